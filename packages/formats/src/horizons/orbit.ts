// From a Horizons vector table to geometric states.
import {
  addSeconds,
  ASTRONOMICAL_UNIT_M,
  naifId,
  ORBIT_CENTRES,
  secondsBetween,
  SPEED_OF_LIGHT_MPS,
} from '@alidade/astro';
import type { Frame, Instant, Sky } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { DAY, KM, polynomialThrough, vec3 } from '@alidade/math';
import type { Interpolation, SampledSegment } from '@alidade/trajectory';
import { DEFAULT_INTERPOLATION, KNOWN_CENTRES, sampledSegment } from '../orbit-states.ts';
import type { OrbitFile } from '../orbit-states.ts';
import { readTable } from './table.ts';
import type { Header } from './table.ts';

const CENTRES = ORBIT_CENTRES.map((centre) => [new RegExp(`\\(${naifId(centre)}\\)`), centre] as const);
/** Kilometres and seconds in each unit. */
const UNITS: readonly (readonly [RegExp, readonly [number, number]])[] = [
  [/^KM-S/i, [1, 1]],
  [/^KM-D/i, [1, DAY]],
  [/^AU-D/i, [ASTRONOMICAL_UNIT_M / KM, DAY]],
];
const FRAMES: readonly (readonly [RegExp, Frame])[] = [
  [/^Ecliptic (?:of J2000|and Mean Equinox of Reference Epoch)/i, 'ECLIPJ2000'],
  [/^(?:ICRF|Earth Mean Equator and Equinox of Reference Epoch)/i, 'GCRF'],
];
const OF_POSITIONS: Interpolation = { method: 'lagrange', points: 8 };

function frameOf(header: Header): Frame {
  const advice = 'ask Horizons for ICRF or the ecliptic of J2000';
  const frame = header.choose('Reference frame', FRAMES, advice);
  // Older tables name the plane on a line of its own, without which ICRF/J2000.0 could be either.
  const hasPlane = header.find('Coordinate systm') ?? /ICRF\/J2000/i.test(header.find('Reference frame')?.value ?? '');
  return hasPlane ? header.choose('Coordinate systm', FRAMES, advice) : frame;
}

/**
 * A corrected row holds the target when the light left it, less the centre when the light arrives, both about the
 * solar-system barycentre. It becomes a geometric state at the time when the light left.
 */
function withoutLightTime(segment: SampledSegment, sky: Sky): SampledSegment {
  const centreAt = (time: Instant): Float64Array => {
    const barycentre = sky.ephemeris.geocentricState('solar-system-barycentre', time);
    return sky.ephemeris.geocentricState(segment.centre, time).map((value, k) => value - barycentre[k]);
  };
  const states = segment.states.slice();
  const times = segment.times.map((arrival, i) => {
    const departure = addSeconds(arrival, -vec3.norm(vec3.at(states, 6 * i)) / SPEED_OF_LIGHT_MPS);
    const [then, now] = [centreAt(departure), centreAt(arrival)];
    for (let k = 0; k < 6; k++) states[6 * i + k] += now[k] - then[k];
    return departure;
  });
  return { ...segment, times, states, start: times[0], stop: times[times.length - 1] };
}

/** The slope of the polynomial through the nine nearest positions. */
function withVelocities(segment: SampledSegment): SampledSegment {
  const [{ times }, states] = [segment, segment.states.slice()];
  const count = Math.min(OF_POSITIONS.points + 1, times.length);
  times.forEach((time, i) => {
    const first = Math.max(0, Math.min(i - (count >> 1), times.length - count));
    const nodes = Array.from(times.subarray(first, first + count), (each) => secondsBetween(time, each));
    for (let axis = 0; axis < 3; axis++) {
      const offsets = nodes.map((_, k) => states[6 * (first + k) + axis] - states[6 * i + axis]);
      states[6 * i + 3 + axis] = polynomialThrough(nodes, offsets)[1];
    }
  });
  return { ...segment, states, interpolation: OF_POSITIONS };
}

export function readHorizons(text: string, sky: Sky): OrbitFile {
  const { header, entries } = readTable(text, sky);
  const hasLightTime = header.choose(
    'Output type',
    [
      [/^GEOMETRIC cartesian/i, false],
      [/^LT CORRECTED cartesian/i, true],
    ],
    'ask Horizons for state vectors without stellar aberration',
  );
  header.choose(
    'Center-site name',
    [[/^(?:BODY CENTER|GEOCENTRIC)/i, true]],
    "ask Horizons for vectors about a body's centre",
  );
  const centre = header.choose('Center body name', CENTRES, KNOWN_CENTRES);
  const [kilometres, seconds] = header.choose('Output units', UNITS, 'the units are KM-S, KM-D and AU-D');
  const frame = frameOf(header);
  const written = entries();
  const rows = written.map(({ line, time, values }) => ({
    line,
    time,
    state: [0, 1, 2, 3, 4, 5].map((i) => ((values.at(i) ?? 0) * kilometres) / (i < 3 ? 1 : seconds)),
  }));

  const warnings = [];
  let segment = sampledSegment(rows, centre, { frame }, DEFAULT_INTERPOLATION, sky);
  if (hasLightTime) {
    segment = withoutLightTime(segment, sky);
    warnings.push(
      'the table is corrected for light time, which has been undone: each state is at the time when the light left',
    );
  }
  if (written[0].values.length < 6) {
    if (rows.length < OF_POSITIONS.points)
      throw errorAtLine(rows[0].line, `a table without velocities needs ${OF_POSITIONS.points} entries`, 'unsupported');
    segment = withVelocities(segment);
    warnings.push(
      'the table has no velocities, so they are derived from the positions, and are only as good as the step allows',
    );
  }

  const producerEphemeris = /source:\s*(DE\d+)/i.exec(header.find('Center body name')?.value ?? '')?.[1].toUpperCase();
  const target = (header.find('Target body name')?.value ?? '').split('{')[0];
  const names = [target.split('(')[0].trim(), /\((-?\d+)\)/.exec(target)?.[1] ?? ''].filter((name) => name !== '');
  return {
    format: 'Horizons',
    orbit: { segments: [{ ...segment, producerEphemeris }], flown: [], pending: [], vehicle: {} },
    objects: [names],
    usesEarthOrientation: false,
    warnings,
  };
}
