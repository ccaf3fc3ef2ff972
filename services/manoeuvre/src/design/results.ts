// What the design jobs say alike.
import type { OrbitSummary, Perigee } from '@alidade/api';
import { BODIES, formatUtc, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { escapeSpeed, osculatingPerigee } from '@alidade/guidance';
import { orbitDraft, usesEarthOrientation } from '@alidade/inputs';
import { KM } from '@alidade/math';
import type { ProductDraft, SaveContext } from '@alidade/platform/compute';
import { keplerianElements } from '@alidade/trajectory';
import type { InitialConditions, Orbit } from '@alidade/trajectory';

export function designedDraft(
  orbit: Orbit,
  warnings: readonly string[],
  sky: Sky,
  isLaunched = false,
): ProductDraft<OrbitSummary> {
  const turnsWithEarth = isLaunched || (orbit.forceModel !== undefined && usesEarthOrientation(orbit.forceModel));
  return orbitDraft(orbit, 'design', { warnings, usesEarthOrientation: turnsWithEarth }, sky);
}

export async function saveDesigned<Figures extends object>(
  job: SaveContext<unknown>,
  { draft, figures }: { draft: ProductDraft<OrbitSummary>; figures: Figures },
): Promise<Figures & Pick<OrbitSummary, 'earthOrientation' | 'warnings'> & Record<'orbit' | 'start' | 'stop', string>> {
  const { earthOrientation, warnings } = draft.summary;
  const [start, stop] = [job.snapshot.utc(draft.span.start), job.snapshot.utc(draft.span.stop)];
  return { orbit: await job.addProduct('orbit', draft), start, stop, ...figures, earthOrientation, warnings };
}

export function describePerigee({ state, epoch }: InitialConditions, sky: Sky): Perigee {
  const { radiusM, speedMps, ...perigee } = osculatingPerigee(state, epoch);
  return {
    epoch: formatUtc(perigee.epoch, sky.leapSeconds),
    radiusKm: radiusM / KM,
    speedMps,
    aboveEscapeMps: speedMps - escapeSpeed(radiusM),
    apogeeRadiusKm: (2 * keplerianElements(state, BODIES.earth.gm).semiMajorAxisM - radiusM) / KM,
  };
}

type Extremes<Time> = Record<'min' | 'max', { value: number; time: Time }>;

export function describeRange(
  range: Extremes<Instant>,
  convert: (value: number) => number,
  sky: Sky,
): Extremes<string> {
  const [min, max] = [range.min, range.max].map(({ value, time }) => ({
    value: convert(value),
    time: formatUtc(time, sky.leapSeconds),
  }));
  return { min, max };
}

export const describeInterval = ({ start, stop }: Span, sky: Sky): { start: string; stop: string; hours: number } => ({
  start: formatUtc(start, sky.leapSeconds),
  stop: formatUtc(stop, sky.leapSeconds),
  hours: secondsBetween(start, stop) / 3600,
});
