import { addSeconds, EARTH_RADIUS_M, MOON_RADIUS_M, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { findMinimum, vec3 } from '@alidade/math';
import { contactRateBound, discsSeenFrom, litFraction, outerContact } from '../forces/shadow.ts';
import type { Discs } from '../forces/shadow.ts';
import type { Segment } from '../orbit/orbit.ts';
import { stateIn } from '../orbit/state-at.ts';
import { findCrossings } from './search.ts';
import type { OrbitEvent, Switch } from './search.ts';

/** Negative while the Sun is wholly hidden. It never is where the body looks smaller than the Sun. */
const totality = (discs: Discs): number => discs.separation - discs.bodyRadius + discs.sunRadius;

/** How closely the time of an eclipse's greatest depth is found. */
const DEEPEST_S = 0.01;

/** Entries and exits of the conical shadow of a sphere, with the Sun at its geometric position. */
export function eclipseEvents(segments: readonly Segment[], body: 'earth' | 'moon', sky: Sky): OrbitEvent[] {
  const epoch = segments[0].start;
  const [radiusM, prefix] = body === 'earth' ? [EARTH_RADIUS_M, ''] : [MOON_RADIUS_M, 'moon-'];
  const track = sky.ephemeris.track(['sun', body], epoch);
  const discsAt = (state: Float64Array, time: Instant): Discs => {
    const positions = track.positions(secondsBetween(epoch, time));
    const centre = vec3.at(positions, 3);
    return discsSeenFrom(vec3.sub(vec3.at(state), centre), vec3.sub(vec3.at(positions), centre), radiusM);
  };
  const rateBound: Switch['rateBound'] = (state, time) => {
    const centre = sky.ephemeris.geocentricState(body, time);
    const relative = state.map((value, i) => value - centre[i]);
    return contactRateBound(relative, radiusM) + passingRate(relative, radiusM);
  };
  const edges = (contact: (discs: Discs) => number): ReturnType<typeof findCrossings> =>
    findCrossings(segments, { value: (state, time) => contact(discsAt(state, time)), rateBound }, sky);

  const penumbra = edges(outerContact);
  const last = segments[segments.length - 1].stop;
  /** Undefined if the eclipse may be deeper beyond an end of the span. */
  const depthOver = (start: Instant, stop: Instant): number | undefined => {
    const discs = (x: number): Discs => discsAt(stateIn(segments, addSeconds(start, x), sky), addSeconds(start, x));
    const lengthS = secondsBetween(start, stop);
    const { x } = findMinimum((at) => outerContact(discs(at)), 0, lengthS, DEEPEST_S);
    const depth = 1 - litFraction(discs(x));
    const isCutOff = (start === epoch && x < 10 * DEEPEST_S) || (stop === last && x > lengthS - 10 * DEEPEST_S);
    return isCutOff && depth < 1 ? undefined : depth;
  };
  return [
    ...penumbra.map(({ time, rising }, i) => ({
      type: `${prefix}penumbra-${rising ? 'exit' : 'entry'}`,
      time,
      depth: rising
        ? depthOver(i > 0 ? penumbra[i - 1].time : epoch, time)
        : depthOver(time, penumbra.at(i + 1)?.time ?? last),
    })),
    ...edges(totality).map(({ time, rising }) => ({ type: `${prefix}umbra-${rising ? 'exit' : 'entry'}`, time })),
  ];
}

/** Within a few radii of the body, a fly-by can come and go in one look, so the rate at its surface is allowed for. */
function passingRate(relative: Float64Array, radiusM: number): number {
  return vec3.norm(vec3.at(relative)) < 5 * radiusM ? vec3.norm(vec3.at(relative, 3)) / radiusM : 0;
}
