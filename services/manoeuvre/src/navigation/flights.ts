// What the studies of a transfer and of station-keeping load alike: the orbit, its dispersion, the tracking and the burns' errors.
import { TRACKING_DEFAULTS } from '@alidade/api';
import type { FlightInput, Spacecraft } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError, errorInField, required } from '@alidade/errors';
import type { Execution, TrackingSchedule } from '@alidade/guidance';
import { attachToFly, loadStations, modelOrbit, openOrbit, siteOf, stationVersions } from '@alidade/inputs';
import type { OrbitInput } from '@alidade/inputs';
import { DAY, DEGREE, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { anchorAt, hasProcessNoise, localToGcrf, STATE_ROWS } from '@alidade/trajectory';
import type { Anchor, InitialConditions, LocalFrame } from '@alidade/trajectory';

export interface LoadedFlight {
  readonly source: OrbitInput;
  readonly span: Span;
  readonly given?: { readonly frame: 'GCRF' | LocalFrame; readonly root: Matrix };
  readonly schedule: TrackingSchedule;
  readonly execution: Execution;
  readonly inherited: readonly string[];
}

export function givenDispersion({
  initialSigmas,
  initialCovariance,
}: Pick<FlightInput, 'initialSigmas' | 'initialCovariance'>): LoadedFlight['given'] {
  if (initialSigmas && initialCovariance) throw errorInField('initialSigmas', 'give either it or initialCovariance');
  if (initialSigmas) {
    const { positionM, velocityMps } = initialSigmas;
    return { frame: 'GCRF', root: matrix.create(6, 6, (i, j) => (i !== j ? 0 : i < 3 ? positionM : velocityMps)) };
  }
  if (!initialCovariance) return undefined;
  const { frame, rows } = initialCovariance;
  const isSymmetric = rows.every((row, i) =>
    row.every((value, j) => Math.abs(value - rows[j][i]) <= 1e-9 * Math.sqrt(Math.abs(rows[i][i] * rows[j][j]))),
  );
  const root =
    isSymmetric &&
    matrix.cholesky(
      matrix.create(6, 6, (i, j) => rows[i][j]),
      1e-6,
    );
  if (!root)
    throw errorInField('initialCovariance.rows', `it is not ${isSymmetric ? 'positive semidefinite' : 'symmetric'}`);
  return { frame, root };
}

async function loadSchedule(
  { input, snapshot }: JobContext<FlightInput>,
  { tracking = {} }: Spacecraft,
  start: Instant,
): Promise<TrackingSchedule> {
  const { stations: names, passHours, dopplerIntervalS, rangesPerPass } = { ...TRACKING_DEFAULTS, ...input.tracking };
  const stations = await loadStations(snapshot);
  const sites = names.map((given, i) => {
    const { name, document } = snapshot.versionAt(stationVersions(stations, given, `tracking.stations[${i}]`), start);
    return siteOf(name, document);
  });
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

/** A square root of the state's covariance in GCRF: the given one, or else the orbit's own. */
export function dispersionAt(
  { state, uncertainty }: Pick<Anchor, 'state' | 'uncertainty'>,
  given: LoadedFlight['given'],
): Matrix {
  let dispersion = given?.root ?? (uncertainty && matrix.selectRows(uncertainty.root, STATE_ROWS));
  if (!dispersion)
    throw new AlidadeError(
      'missing-configuration',
      'the orbit has no covariance at the start: give initialSigmas or initialCovariance',
    );
  if (given && given.frame !== 'GCRF') {
    const axes = localToGcrf(given.frame, state);
    const both = matrix.create(6, 6, (i, j) => (i < 3 === j < 3 ? axes[3 * (i % 3) + (j % 3)] : 0));
    dispersion = matrix.multiply(both, dispersion);
  }
  return dispersion;
}

export function openFlight(
  { source, span, given, schedule, execution, inherited }: LoadedFlight,
  context: TaskContext,
): {
  flight: { from: InitialConditions; dispersion: Matrix; schedule: TrackingSchedule; execution: Execution };
  warnings: string[];
} {
  const { orbit, warnings } = openOrbit(source, context);
  const { epoch, state, vehicle, forceModel, flown, pending, uncertainty, ...anchor } = anchorAt(
    orbit,
    span.start,
    context.sky,
  );
  const dispersion = dispersionAt({ state, uncertainty }, given);
  warnings.push(...anchor.warnings, ...inherited);
  if (!hasProcessNoise(forceModel))
    warnings.push('the force model has no processNoise, so the forces are taken as perfectly known');
  else if (!forceModel.solarPressure && forceModel.processNoise?.some(({ type }) => type === 'solar-pressure'))
    warnings.push('the force model has no solar pressure, so the noise of that is left out');
  if (pending.some((burn) => burn.epoch < span.stop))
    warnings.push('the burns that the orbit carries are flown without errors, and are not charged');
  return {
    flight: { from: { epoch, state, vehicle, forceModel, flown, pending }, dispersion, schedule, execution },
    warnings,
  };
}
