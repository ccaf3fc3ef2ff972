// What a fit is made to: tracking and GNSS fixes, or another orbit's positions.
import { formatSpan } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { parsedOrbit } from '@alidade/inputs';
import type { TaskContext } from '@alidade/platform/compute';
import { ephemerisPositions, orbitCaveats, positionModels } from '@alidade/trajectory';
import type { MeasurementModel } from '@alidade/trajectory';
import { excludes } from './excluded.ts';
import type { Excluded } from './excluded.ts';
import type { Fixes } from './gnss.ts';
import { noTracking } from './tracking-arc.ts';
import type { TrackingArc } from './tracking-arc.ts';
import { trackingModels } from './tracks.ts';

export type Observations =
  | { readonly tracking: TrackingArc; readonly fixes: Fixes; readonly exclusions: readonly Excluded[] }
  | { readonly ephemerisBlobId: string; readonly sigmaM: number };

export function modelsOf(
  observations: Observations,
  arc: Span,
  context: TaskContext,
): { models: MeasurementModel[]; excluded: number; warnings: string[] } {
  const where = `from ${formatSpan(arc, context.sky.leapSeconds)}`;
  if ('tracking' in observations) {
    const { fixes, exclusions } = observations;
    const { models, warnings, excluded: ofTracking } = trackingModels(observations.tracking, exclusions);
    let excluded = ofTracking;
    const isExcluded = excludes(exclusions, 'gnss');
    for (const { times, positions, ...set } of fixes.sets) {
      const keep = (_: unknown, i: number): boolean => !isExcluded(times[i]);
      models.push(...positionModels({ ...set, times: times.filter(keep), positions: positions.filter(keep) }));
      excluded += times.filter(isExcluded).length;
    }
    warnings.push(...fixes.warnings);
    if (models.length > 0) return { models, warnings, excluded };
    throw noTracking(where, excluded > 0 ? [`${excluded} measurements are excluded`, ...warnings] : warnings);
  }
  const ephemeris = parsedOrbit(observations.ephemerisBlobId, context);
  const models = positionModels(ephemerisPositions(ephemeris, arc, observations.sigmaM, context.sky));
  if (models.length === 0) throw new AlidadeError('no-data', `the ephemeris has no sample ${where}`);
  return { models, excluded: 0, warnings: orbitCaveats(ephemeris, context.sky) };
}
