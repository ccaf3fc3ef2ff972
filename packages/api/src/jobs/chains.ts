import { LIMITS } from '@alidade/errors';
import Type from 'typebox';
import type { Static } from 'typebox';
import { Id, optional, Strict } from '../common.ts';

export const JobName = Type.String({ ...Id, description: 'Up to 64 letters, digits, _ and -' });

export const ResultReference = Strict(
  {
    $job: Type.String({ ...Id, description: "A job's id, or its name in the same chain" }),
    field: Type.String({
      pattern: '^[\\w-]+(?:\\.[\\w-]+)*$',
      maxLength: 200,
      description: "A path in that job's result, such as orbit or manoeuvres.0.epoch",
    }),
  },
  { description: "Stands for a value of another job's result, and makes this job wait for that one" },
);
export type ResultReference = Static<typeof ResultReference>;

export const After = optional(
  Type.Array(ResultReference.properties.$job, {
    maxItems: LIMITS.chainJobs,
    description: 'Jobs of the same spacecraft that must succeed first',
  }),
);

/** Checked against its job's own schema once the references in it have been set aside. */
export const OpenInput = optional(
  Type.Unsafe<Record<string, unknown>>({
    type: 'object',
    additionalProperties: true,
    description: 'As for POST /v1/jobs. Any value in it may be {"$job": …, "field": …}',
  }),
);
