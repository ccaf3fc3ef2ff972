import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Id, Name, Nullable, optional, Problem, Strict, Timestamp } from '../common.ts';
import { pointingCompare, pointingSlew } from './attitude-analysis.ts';
import { pointingCalibrateGyro, pointingChooseProcessNoise } from './calibration.ts';
import { After, JobName } from './chains.ts';
import { stationKeeping, transferCorrection } from './manoeuvre.ts';
import { MISSION_DESIGN_JOBS } from './mission-design.ts';
import { pointingMeasureJitter, pointingMeasureNoise } from './monitoring.ts';
import { orbitAccept, orbitCovariance, orbitDetermine, orbitEvents, orbitPropagate, orbitRefresh } from './orbit.ts';
import { NAVIGATION_JOBS } from './navigation.ts';
import { manoeuvreEnter, manoeuvreTarget } from './plans.ts';
import { pointingCalibrateDistortion, pointingReconstruct, pointingReviewCatalogue } from './pointing.ts';
import { pointingSimulate } from './simulation.ts';
import type { JobSpec } from './spec.ts';
import { orbitFitTle } from './tle.ts';

export const JOB_SPECS: readonly JobSpec[] = [
  orbitPropagate,
  orbitDetermine,
  orbitAccept,
  orbitRefresh,
  orbitCovariance,
  orbitEvents,
  orbitFitTle,
  ...MISSION_DESIGN_JOBS,
  stationKeeping,
  transferCorrection,
  ...NAVIGATION_JOBS,
  manoeuvreTarget,
  manoeuvreEnter,
  pointingReconstruct,
  pointingCalibrateDistortion,
  pointingReviewCatalogue,
  pointingCompare,
  pointingSlew,
  pointingMeasureJitter,
  pointingMeasureNoise,
  pointingCalibrateGyro,
  pointingChooseProcessNoise,
  pointingSimulate,
];

export const JobType = Choice(JOB_SPECS.map((spec) => spec.type));
export const JobState = Choice(['queued', 'running', 'succeeded', 'failed', 'cancelled']);

export const JobSubmission = Type.Unsafe<{
  type: string;
  spacecraft: string;
  input?: Record<string, unknown>;
  after?: string[];
}>({
  type: 'object',
  required: ['type'],
  discriminator: { propertyName: 'type' },
  oneOf: JOB_SPECS.map(({ type, summary, input, example }) => {
    const needsInput = ((input.required as string[] | undefined) ?? []).length > 0;
    const examples = [{ type, spacecraft: 'l2sat', input: example }];
    return Strict(
      { type: Type.Literal(type), spacecraft: Name, input: needsInput ? input : optional(input), after: After },
      { title: type, description: summary, examples },
    );
  }),
});

export const Job = Strict({
  id: Id,
  type: JobType,
  spacecraft: Name,
  state: JobState,
  progress: Type.Number({ description: 'From 0 to 1' }),
  input: Type.Unknown({ description: 'With its defaults filled in, and its references too once it waits no longer' }),
  result: Type.Unsafe<unknown>({
    anyOf: [...JOB_SPECS.map(({ type, result }) => ({ ...result, title: type })), { type: 'null' }],
  }),
  error: Nullable(Problem),
  chain: Nullable(Id),
  name: Nullable(JobName),
  after: Type.Array(Id, { description: 'The jobs that must succeed first, those that its input refers to included' }),
  waitingFor: Type.Array(Id, { description: 'Those of them that a queued job still waits for' }),
  attempts: Type.Integer(),
  requestId: Type.String(),
  createdBy: Type.String(),
  createdAt: Timestamp,
  startedAt: Nullable(Timestamp),
  endedAt: Nullable(Timestamp),
});
export type Job = Static<typeof Job>;
