// A star catalogue and a low orbit, for rehearsals that have none of their own.
import { addSeconds, formatUtc } from '@alidade/astro';
import type { Instant, LeapSeconds, Star, StarCatalogue } from '@alidade/astro';
import { MessageWriter, oemSegmentStart, oemState } from '@alidade/formats';
import { DEGREE, TURN, vec3 } from '@alidade/math';
import type { Random } from '@alidade/math';
import type { StateHistory } from './motion.ts';

/** Motionless stars spread evenly, by default about as many as the real sky has up to the sixth magnitude. */
export function randomStars(random: Random, count = 5000): StarCatalogue {
  const star = (): Star => ({
    direction: vec3.unit(random.normal3(1)),
    motion: vec3.ZERO,
    parallax: 0,
    magnitude: Math.max(-1, 6 + 2 * Math.log10(1 - random.uniform())),
  });
  return new Map(Array.from({ length: count }, (_, i) => [i + 1, star()]));
}

/** For motionless stars. */
export function starCatalogueCsv(stars: StarCatalogue): string {
  const rows = [...stars].map(([id, { direction, magnitude = '' }]) => {
    const [x, y, z] = direction;
    return `${id},${Math.atan2(y, x) / DEGREE},${Math.asin(z) / DEGREE},0,0,0,${magnitude}\n`;
  });
  return `id,ra_deg,dec_deg,pmra_mas_yr,pmdec_mas_yr,parallax_mas,mag\n${rows.join('')}`;
}

export const randomStarCatalogue = (random: Random): string => starCatalogueCsv(randomStars(random));

/** In m³/s². */
const EARTH_GM = 3.986004418e14;

/** A circle about a point mass. The defaults are ICESat-2's. */
export function circularOrbit(periodS = 5677, inclination = 92 * DEGREE): StateHistory {
  const rate = TURN / periodS;
  const radius = Math.cbrt(EARTH_GM / (rate * rate));
  const inPlane = (size: number, x: number, y: number): number[] =>
    [x, y * Math.cos(inclination), y * Math.sin(inclination)].map((part) => size * part);
  return (t) => {
    const [cos, sin] = [Math.cos(rate * t), Math.sin(rate * t)];
    return [...inPlane(radius, cos, sin), ...inPlane(radius * rate, -sin, cos)];
  };
}

const [STEP_S, MARGIN_STEPS] = [60, 5];

/** An OEM that reaches some minutes past both ends of a run. */
export function orbitMessage(
  name: string,
  stateAt: StateHistory,
  start: Instant,
  durationS: number,
  leapSeconds: LeapSeconds,
): string {
  const seconds = Array.from(
    { length: Math.ceil(durationS / STEP_S) + 2 * MARGIN_STEPS + 1 },
    (_, k) => (k - MARGIN_STEPS) * STEP_S,
  );
  const span = { start: addSeconds(start, seconds[0]), stop: addSeconds(start, seconds[seconds.length - 1]) };
  const identity = {
    createdAt: formatUtc(start, leapSeconds),
    objectName: name,
    objectId: name,
    comments: ['Simulated'],
  };
  const writer = new MessageWriter('OEM');
  const segment = { ...span, frame: 'GCRF', centre: 'earth', samples: seconds.length } as const;
  const lines = seconds.map((t) => oemState(writer, addSeconds(start, t), Float64Array.from(stateAt(t)), leapSeconds));
  return writer.open(identity) + oemSegmentStart(writer, identity, segment, leapSeconds) + lines.join('');
}
