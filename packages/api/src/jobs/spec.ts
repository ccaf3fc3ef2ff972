import type { Static, TObject } from 'typebox';
import type { ServiceName } from '../common.ts';

/** A field of a job's input, and why it is refused. An empty field means the whole. */
export type Conflict = readonly [field: string, reason: string];

/** From one of an input's times to another. */
export type Seconds = (start: string, stop: string) => number;

/** The first conflict within the part of an input that stands at `place`, named from the whole input. */
export const conflictIn = (place: string, conflict: Conflict | undefined): Conflict | undefined =>
  conflict && [conflict[0] ? `${place}.${conflict[0]}` : place, conflict[1]];

/** The first conflict among a list's items. */
export const conflictAmong = <Item>(
  place: string,
  items: readonly Item[] | undefined,
  conflictOf: (item: Item, index: number) => Conflict | undefined,
): Conflict | undefined => items?.map((item, i) => conflictIn(`${place}[${i}]`, conflictOf(item, i))).find(Boolean);

type WithDefaults<Input extends TObject, Defaults> = NoInfer<
  Static<Input> & Required<Pick<Static<Input>, keyof Defaults & keyof Static<Input>>>
>;

export interface JobSpec<
  Input extends TObject = TObject,
  Result extends TObject = TObject,
  Defaults extends object = object,
> {
  readonly type: string;
  readonly service: ServiceName;
  readonly summary: string;
  readonly input: Input;
  /** Filled in on submission, so that the job's row keeps them even if a later release changes them. */
  readonly defaults: Defaults;
  readonly result: Result;
  /** Whether its `stop` may be before its `start`. */
  readonly runsBackwards?: boolean;
  /** Whether it has a queue and workers apart from its service's other jobs, so that it never waits for those. */
  readonly isUrgent?: boolean;
  readonly example: object;
  /** What the input alone shows to be too large, so that the job is not queued. */
  excess?(input: WithDefaults<Input, Defaults>, seconds: Seconds): Conflict | undefined;
  /** Options that cannot go together. A rule's input is judged too, so required fields may be missing. */
  conflict?(input: WithDefaults<Input, Defaults>, seconds: Seconds): Conflict | undefined;
}

export type JobInput<S extends JobSpec> = Static<S['input']> &
  Required<Pick<Static<S['input']>, keyof S['defaults'] & keyof Static<S['input']>>>;
export type JobResult<S extends JobSpec> = Static<S['result']>;

export function jobSpec<
  Input extends TObject,
  Result extends TObject,
  const Defaults extends Partial<Static<Input>>,
  Name extends string,
>(
  spec: JobSpec<Input, Result, Defaults> & { readonly type: Name; readonly example: Static<Input> },
): Omit<JobSpec<Input, Result, Defaults>, 'type'> & { readonly type: Name } {
  // The document shows each default beside its field.
  const defaults: Record<string, unknown> = spec.defaults;
  const properties = Object.entries(spec.input.properties).map(
    ([name, schema]) => [name, name in defaults ? { ...schema, default: defaults[name] } : schema] as const,
  );
  return { ...spec, input: { ...spec.input, properties: Object.fromEntries(properties) } };
}

export const EXAMPLE_ID = '3f2b8c1e-7a54-4c0d-9e16-5b8a2d7c4f90';
