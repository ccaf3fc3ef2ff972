import { Choice, Id, nonNegative, optional, Reference, Strict, Time, Utc } from '../common.ts';
import { PointingSummary } from '../pointing-products.ts';
import { jobSpec } from './spec.ts';

export const pointingReconstruct = jobSpec({
  type: 'pointing.reconstruct',
  service: 'pointing',
  summary: 'Makes an attitude history from the stored telemetry',
  input: Strict({
    orbit: optional(
      Reference('orbit', 'Recorded with the product. Star trackers that report quaternions, and gyros, need no orbit'),
    ),
    start: optional(Time()),
    stop: optional(Time()),
    method: optional(
      Choice(['smoother', 'filter', 'onboard'], {
        description: "By default the smoother if there is a star tracker, and else the spacecraft's own attitude",
      }),
    ),
    maxGapS: nonNegative('Gaps up to this long are interpolated and flagged. Longer ones get no values', {
      maximum: 86400,
    }),
  }),
  defaults: { maxGapS: 60 },
  result: Strict({ product: Id, start: Utc, stop: Utc, ...PointingSummary.properties }),
  example: {},
});
