// What the studies of a transfer and of station-keeping load alike: the orbit, its dispersion, the tracking and the burns' errors.
import { TRACKING_DEFAULTS } from '@alidade/api';
import type { FlightInput, Spacecraft } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { errorInField, required } from '@alidade/errors';
import type { Execution, TrackingSchedule } from '@alidade/guidance';
import { attachToFly, loadSitesAt, modelOrbit, openOrbit } from '@alidade/inputs';
import type { OrbitInput } from '@alidade/inputs';
import { DAY, DEGREE } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { anchorAt, conditionsOf, hasProcessNoise } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { dispersionAt, givenDispersion } from './dispersion.ts';
import type { GivenDispersion } from './dispersion.ts';

export interface LoadedFlight {
  readonly source: OrbitInput;
  readonly span: Span;
  readonly given?: GivenDispersion;
  readonly schedule: TrackingSchedule;
  readonly execution: Execution;
  readonly inherited: readonly string[];
}

async function loadSchedule(
  { input, snapshot }: JobContext<FlightInput>,
  { tracking = {} }: Spacecraft,
  start: Instant,
): Promise<TrackingSchedule> {
  const { stations: names, passHours, dopplerIntervalS, rangesPerPass } = { ...TRACKING_DEFAULTS, ...input.tracking };
  const sites = await loadSitesAt(snapshot, names, 'tracking.stations', start);
  const twice = sites.findIndex(({ name }, i) => sites.findIndex((site) => site.name === name) < i);
  if (twice >= 0)
    throw errorInField(`tracking.stations[${twice}]`, 'it is named twice, so its measurements would count twice');
  const purpose = 'simulated tracking';
  return {
    ...{ sites, passS: 3600 * passHours, dopplerIntervalS, rangesPerPass },
    range: {
      sigma: rangesPerPass > 0 ? required(tracking.rangeSigmaM, 'tracking.rangeSigmaM', purpose) : 1,
      biasSigma: tracking.rangeBiasSigmaM ?? 0,
      passBiasSigma: tracking.rangePassBiasSigmaM ?? 0,
    },
    doppler: {
      sigma: required(tracking.dopplerSigmaMps, 'tracking.dopplerSigmaMps', purpose),
      biasSigma: tracking.dopplerBiasSigmaMps ?? 0,
      passBiasSigma: tracking.dopplerPassBiasSigmaMps ?? 0,
    },
    noiseSteps: (tracking.noiseByElevation ?? [])
      .map(({ belowDeg, factor }) => ({ below: belowDeg * DEGREE, factor }))
      .sort((a, b) => a.below - b.below),
  };
}

export async function loadFlight(job: JobContext<FlightInput>, days: number): Promise<LoadedFlight> {
  const { input, snapshot } = job;
  const stored = await attachToFly(job, input.orbit);
  const start = snapshot.time(input.start, 'start') ?? stored.start;
  const span = { start, stop: addSeconds(start, days * DAY) };
  const { input: source, spacecraft } = await modelOrbit(job, stored, start, span.stop);
  return {
    ...{ source, span, given: givenDispersion(input), inherited: stored.inheritedWarnings },
    schedule: await loadSchedule(job, spacecraft, start),
    execution: { ...required(source.burnErrors, 'burnErrors', 'a simulated burn'), large: input.largeBurns },
  };
}

export function openFlight(
  { source, span, given, schedule, execution, inherited }: LoadedFlight,
  context: TaskContext,
): {
  flight: { from: InitialConditions; dispersion: Matrix; schedule: TrackingSchedule; execution: Execution };
  warnings: string[];
} {
  const { orbit, warnings } = openOrbit(source, context);
  const anchor = anchorAt(orbit, span.start, context.sky);
  const { forceModel, pending } = anchor;
  const dispersion = dispersionAt(anchor, given);
  warnings.push(...anchor.warnings, ...inherited);
  if (!hasProcessNoise(forceModel))
    warnings.push('the force model has no processNoise, so the forces are taken as perfectly known');
  else if (!forceModel.solarPressure && forceModel.processNoise?.some(({ type }) => type === 'solar-pressure'))
    warnings.push('the force model has no solar pressure, so the noise of that is left out');
  if (pending.some((burn) => burn.epoch < span.stop))
    warnings.push('the burns that the orbit carries are flown without errors, and are not charged');
  return { flight: { from: conditionsOf(anchor), dispersion, schedule, execution }, warnings };
}
