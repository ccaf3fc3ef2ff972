// The numbers of the rows at any times, in the order of the columns.
import { secondsBetween, SPEED_OF_LIGHT_MPS, valueAt } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { ATTITUDE_FLAGS, AttitudeHistory, instrumentPointing, NO_BEAM } from '@alidade/attitude';
import type { AttitudeSamples, BeamPoint, InstrumentPointing } from '@alidade/attitude';
import { halvesOf } from '@alidade/formats';
import { parsedOrbit, parsedSamples } from '@alidade/inputs';
import { ARCSEC, DEGREE, KM, quat, vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';
import type { TaskContext } from '@alidade/platform/compute';
import { evaluateSamples, orbitGap, segmentAt, segmentState } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';
import { beamReader } from '../lasers/beam-table.ts';
import { AttitudeReader, setNoAttitude } from './attitude-values.ts';
import { OBSERVER_VALUES } from './columns.ts';
import type { Layout, Subject } from './columns.ts';
import type { Cell } from './source.ts';
import { groupRows, spanOfEach } from './time-index.ts';

/** The caller sees to it that the orbit and an instrument's alignments cover the times. */
export interface Lookup {
  readonly subject: Subject;
  readonly layout: Layout;
  readonly orbitBlobId?: string;
  readonly cells: readonly Cell[];
  readonly times: BigInt64Array;
}

/** As in an ephemeris's flags. */
const DOUBTFUL = 2;
const INSTRUMENT_VALUES = 25;

/** Relative to the solar system's barycentre, on ICRF axes. */
function setObservers({ times, layout }: Lookup, orbit: Orbit, values: Float64Array, sky: Sky): void {
  const { width, rowsPerTime } = layout;
  // A time gets the same numbers whichever others it comes with.
  const epoch = orbit.segments[0].start;
  const barycentre = sky.ephemeris.track(['solar-system-barycentre'], epoch);
  times.forEach((time, i) => {
    const segment = segmentAt(orbit, time);
    if (!segment) throw orbitGap(time, sky);
    const { state, doubtful } =
      segment.kind === 'sampled'
        ? evaluateSamples(segment, time, sky)
        : { state: segmentState(segment, time, sky), doubtful: false };
    const [at, t] = [(i * rowsPerTime + 1) * width - 1 - OBSERVER_VALUES, secondsBetween(epoch, time)];
    const position = barycentre.positions(t);
    for (let k = 0; k < 3; k++) values[at + k] = (state[k] - position[k]) / KM;
    const velocity = barycentre.velocities(t);
    for (let k = 0; k < 3; k++) values[at + 3 + k] = (state[3 + k] - velocity[k]) / KM;
    values[at + 6] = doubtful ? DOUBTFUL : 0;
    for (let row = 1; row < rowsPerTime; row++) values.copyWithin(at + row * width, at, at + OBSERVER_VALUES);
  });
}

function setRate(values: Float64Array, at: number, rate: Vec3): void {
  for (let k = 0; k < 3; k++) values[at + k] = rate[k] * (1 / ARCSEC);
}

const CROSS_TERMS = [1, 2, 5];

function setCovariance(values: Float64Array, at: number, p: Mat3): void {
  for (let k = 0; k < 3; k++) {
    values[at + k] = Math.sqrt(p[4 * k]) / ARCSEC;
    values[at + 3 + k] = p[CROSS_TERMS[k]] / (ARCSEC * ARCSEC);
  }
}

function setInstrument(values: Float64Array, at: number, pointing: InstrumentPointing): void {
  values[at] = pointing.rightAscension / DEGREE;
  values[at + 1] = pointing.declination / DEGREE;
  values[at + 2] = pointing.positionAngle / DEGREE;
  setRate(values, at + 3, pointing.skyRate);
  setCovariance(values, at + 6, pointing.skyCovariance);
  values.set(pointing.instrumentToIcrf, at + 12);
  setRate(values, at + 16, pointing.rate);
  setCovariance(values, at + 19, pointing.covariance);
}

/** Makes what sets the values of a time's rows, from `at` on. Without chunks, there is no attitude. */
type Setter = (chunks: readonly AttitudeSamples[], sign: number) => (time: Instant, at: number) => void;

function instrumentSetter(
  { alignments, aberration }: Extract<Subject, { table: 'instrument' }>,
  values: Float64Array,
): Setter {
  return (chunks, sign) => {
    const history = chunks.length > 0 ? new AttitudeHistory(chunks) : undefined;
    return (time, at) => {
      const alignment = valueAt(alignments, time);
      if (!alignment) throw new Error(`no alignment was loaded for ${time}`);
      const motion = history?.at(time);
      if (motion?.attitude) {
        const attitude = quat.at(motion.attitude.map((part) => sign * part));
        const velocityAt = at + INSTRUMENT_VALUES + 5;
        const beta = aberration ? vec3.scale(vec3.at(values, velocityAt), KM / SPEED_OF_LIGHT_MPS) : undefined;
        setInstrument(values, at, instrumentPointing({ ...motion, attitude }, alignment, beta));
      } else values.fill(NaN, at, at + INSTRUMENT_VALUES);
      values[at + INSTRUMENT_VALUES] = motion?.flags ?? ATTITUDE_FLAGS.noSolution;
      values[at + INSTRUMENT_VALUES + 1] = alignment.version;
    };
  };
}

function beamSetter(count: number, values: Float64Array, width: number): Setter {
  return (chunks) => {
    const samples = chunks.at(-1);
    const read = samples ? beamReader(samples, count) : (): BeamPoint[] => Array<BeamPoint>(count).fill(NO_BEAM);
    return (time, at) =>
      read(time).forEach(({ direction = [NaN, NaN, NaN], sigma, flags }, beam) =>
        values.set([beam + 1, ...direction, sigma / ARCSEC, flags], at + beam * width),
      );
  };
}

/** By rows, as the layout has them. */
export function valuesAt(lookup: Lookup, context: TaskContext): Float64Array {
  const { subject, layout, orbitBlobId, cells, times } = lookup;
  const { width, rowsPerTime } = layout;
  const stride = width * rowsPerTime;
  const values = new Float64Array(times.length * stride);
  if (orbitBlobId) setObservers(lookup, parsedOrbit(orbitBlobId, context), values, context.sky);
  const setter =
    subject.table === 'instrument'
      ? instrumentSetter(subject, values)
      : subject.table === 'beams'
        ? beamSetter(subject.count, values, width)
        : undefined;

  const grouped = groupRows(spanOfEach(times, cells), cells.length);
  for (const [k, cell] of [undefined, ...cells].entries()) {
    const rows = grouped.rows.subarray(grouped.starts[k], grouped.starts[k + 1]);
    if (rows.length === 0) continue;
    const chunks = cell?.seam ? [cell.seam] : (cell?.blobIds.map((id) => parsedSamples(id, context)) ?? []);
    if (setter) {
      const set = setter(chunks, cell?.sign ?? 1);
      for (const row of rows) set(times[row], row * stride);
    } else if (cell) new AttitudeReader(chunks[chunks.length - 1], cell.sign).set(halvesOf(times), rows, values, width);
    else for (const row of rows) setNoAttitude(values, row * width);
    const piece = cell?.piece ?? -1;
    for (let n = 0; n < rows.length; n++)
      for (let at = width - 1; at < stride; at += width) values[rows[n] * stride + at] = piece;
  }
  return values;
}
