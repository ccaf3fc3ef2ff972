import { conflictIn, CURRENT, JOB_SPECS } from '@alidade/api';
import type { JobSpec, Spacecraft } from '@alidade/api';
import { secondsBetween } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { checkUnitLength } from '@alidade/math';
import { validator } from '@alidade/platform';
import type { Snapshot } from '@alidade/platform';
import type { ProductKind } from '@alidade/store';
import { checkForceModel } from '../checks/force-model.ts';
import { allowingReferences, isReference, referencesIn } from './references.ts';

interface Annotated {
  readonly properties?: Readonly<Record<string, Annotated>>;
  readonly items?: Annotated;
  readonly 'x-time'?: boolean;
  readonly 'x-unit-length'?: boolean;
  readonly 'x-product'?: ProductKind;
}

export function specOf(type: string, field: string): JobSpec {
  const spec = JOB_SPECS.find((each) => each.type === type);
  if (!spec) throw errorInField(field, `there is no job of the type ${quote(type)}`);
  return spec;
}

const openSchemas = new Map<JobSpec, object>();

/** `place` begins the name of the field in an error. */
export function checkJobSchema(spec: JobSpec, input: object, place = ''): void {
  if (!openSchemas.has(spec)) openSchemas.set(spec, allowingReferences(spec.input));
  validator(referencesIn(input).length > 0 ? openSchemas.get(spec) : spec.input, 'body', `${place}input`)(input);
}

/**
 * Checks what the schema can only mark: that times are times, that quaternions are of unit length, that ids name this
 * spacecraft's products, that options go together, and the size. For a job that `waits`, references and the current orbit
 * are left until its turn comes.
 */
export async function checkJobInput(
  spec: JobSpec,
  input: Record<string, unknown>,
  spacecraft: string,
  snapshot: Snapshot,
  {
    place = '',
    waits = false,
    field: root = `${place}input`,
  }: { place?: string; waits?: boolean; field?: string } = {},
): Promise<void> {
  const visit = async (schema: Annotated, value: unknown, field: string): Promise<void> => {
    if (value === undefined || isReference(value)) return;
    if (waits && schema['x-product'] === 'orbit' && value === CURRENT) return;
    try {
      if (schema['x-time']) snapshot.time(value as string, field);
      if (schema['x-unit-length'] && referencesIn(value).length === 0) checkUnitLength(value as number[], field);
      if (schema['x-product']) await snapshot.product(schema['x-product'], value as string, spacecraft);
    } catch (error) {
      if (!(error instanceof AlidadeError) || error.retryable || error.extras.members) throw error;
      throw errorInField(field, error.message, error.code === 'withdrawn' ? 'withdrawn' : 'invalid-input');
    }
    for (const [name, property] of Object.entries(schema.properties ?? {}))
      await visit(property, (value as Record<string, unknown>)[name], `${field}.${name}`);
    if (schema.items)
      for (const [i, item] of (value as unknown[]).entries()) await visit(schema.items, item, `${field}[${i}]`);
  };
  await visit(spec.input, input, root);
  if (referencesIn(input.forceModel).length === 0)
    checkForceModel(input.forceModel as Spacecraft['forceModel'], `${place}input.forceModel`);

  const seconds = (start: string, stop: string): number =>
    secondsBetween(snapshot.time(start, root), snapshot.time(stop, root));
  if (referencesIn(input).length === 0) {
    const whole = { ...spec.defaults, ...input };
    const conflict = conflictIn(root, spec.conflict?.(whole, seconds));
    if (conflict) throw errorInField(...conflict);
    const excess = conflictIn(root, spec.excess?.(whole, seconds));
    if (excess) throw errorInField(...excess, 'too-large');
  }

  const [start, stop] = ['start', 'stop'].map((name) =>
    typeof input[name] === 'string' ? snapshot.time(input[name], `${place}input.${name}`) : undefined,
  );
  if (start === undefined || stop === undefined) return;
  if (stop === start || (stop < start && !spec.runsBackwards))
    throw errorInField(`${place}input.stop`, 'it must be after input.start');
}
