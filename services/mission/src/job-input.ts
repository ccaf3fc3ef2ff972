import type { JobSpec, Spacecraft } from '@alidade/api';
import { AlidadeError, errorInField } from '@alidade/errors';
import type { Snapshot } from '@alidade/platform';
import type { ProductKind } from '@alidade/store';
import { checkForceModel } from './force-model-checks.ts';

interface Annotated {
  readonly properties?: Readonly<Record<string, Annotated>>;
  readonly items?: Annotated;
  readonly 'x-time'?: boolean;
  readonly 'x-product'?: ProductKind;
}

/** Checks what the schema can only mark: that times are times, and that ids name this spacecraft's products. */
export async function checkJobInput(
  spec: JobSpec,
  input: Record<string, unknown>,
  spacecraft: string,
  snapshot: Snapshot,
): Promise<void> {
  const visit = async (schema: Annotated, value: unknown, field: string): Promise<void> => {
    if (value === undefined) return;
    try {
      if (schema['x-time']) snapshot.time(value as string, field);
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
  await visit(spec.input, input, 'input');
  checkForceModel(input.forceModel as Spacecraft['forceModel'], 'input.forceModel');

  const [start, stop] = ['start', 'stop'].map((name) =>
    snapshot.time(input[name] as string | undefined, `input.${name}`),
  );
  if (start === undefined || stop === undefined) return;
  if (stop === start || (stop < start && !spec.runsBackwards))
    throw errorInField('input.stop', 'it must be after input.start');
}
