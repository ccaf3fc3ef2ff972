// Whole eclipses along years of an orbit far from the Earth, where they are rare.
import { addSeconds, EARTH_RADIUS_M, earlier, MOON_RADIUS_M, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { DAY, vec3 } from '@alidade/math';
import {
  contactRateBound,
  discsSeenFrom,
  eclipseEvents,
  litFraction,
  outerContact,
  segmentState,
} from '@alidade/trajectory';
import type { Segment } from '@alidade/trajectory';

export interface Eclipse extends Span {
  /** The greatest share of the Sun's disc that is hidden. */
  readonly depth: number;
}

/** For a rate that grows during a stride. */
const RATE_MARGIN = 1.6;
const LONGEST_STRIDE_S = 3 * DAY;
/** A stride takes no longer than the spacecraft needs for this share of its distance from the body. */
const STRIDE_SHARE = 0.15;
/** Where the shadow might be reached within this share of such a stride, the event search takes over. */
const NEAR_SHARE = 0.05;

/** An eclipse that is under way at either end of the segments, or at a gap, is cut off there. */
export function findEclipses(segments: readonly Segment[], body: 'earth' | 'moon', sky: Sky): Eclipse[] {
  const { start } = segments[0];
  const radiusM = body === 'earth' ? EARTH_RADIUS_M : MOON_RADIUS_M;
  const [sun, centre] = (['sun', body] as const).map((each) => sky.ephemeris.track([each], start));
  const look = (segment: Segment, time: Instant): { clearS: number; strideS: number; depth: number } => {
    const t = secondsBetween(start, time);
    const origin = [...vec3.at(centre.positions(t)), ...vec3.at(centre.velocities(t))];
    const state = segmentState(segment, time, sky).map((value, i) => value - origin[i]);
    const discs = discsSeenFrom(vec3.at(state), vec3.sub(vec3.at(sun.positions(t)), vec3.at(origin)), radiusM);
    const strideS = (STRIDE_SHARE * vec3.norm(vec3.at(state))) / vec3.norm(vec3.at(state, 3));
    return {
      clearS: outerContact(discs) / (RATE_MARGIN * contactRateBound(state, radiusM)),
      strideS: Math.min(LONGEST_STRIDE_S, strideS),
      depth: 1 - litFraction(discs),
    };
  };

  const nearShadow = (segment: Segment): Segment[] => {
    const near: Span[] = [];
    for (let time = segment.start; time < segment.stop;) {
      const { clearS, strideS } = look(segment, time);
      const next = earlier(segment.stop, addSeconds(time, Math.max(NEAR_SHARE * strideS, Math.min(clearS, strideS))));
      if (clearS < NEAR_SHARE * strideS)
        near.push({ start: near.at(-1)?.stop === time ? near.splice(-1)[0].start : time, stop: next });
      time = next;
    }
    return near.map((span) => ({ ...segment, ...span }));
  };

  // Segment by segment, since the state may jump across the shadow's edge at a seam.
  const parts = segments.flatMap(nearShadow).flatMap((segment) => {
    const [first, last] = [segment.start, segment.stop].map((time) => ({ time, depth: look(segment, time).depth }));
    const edges = [
      ...(first.depth > 0 ? [first] : []),
      ...eclipseEvents([segment], body, sky).filter(({ type }) => type.includes('penumbra')),
      ...(last.depth > 0 ? [last] : []),
    ];
    return Array.from({ length: Math.floor(edges.length / 2) }, (_, k) => {
      const [entry, exit] = [edges[2 * k], edges[2 * k + 1]];
      return { start: entry.time, stop: exit.time, depth: Math.max(entry.depth ?? 0, exit.depth ?? 0) };
    });
  });

  const eclipses: Eclipse[] = [];
  for (const part of parts) {
    const last = eclipses.at(-1);
    if (last?.stop !== part.start) eclipses.push(part);
    else eclipses[eclipses.length - 1] = { ...last, stop: part.stop, depth: Math.max(last.depth, part.depth) };
  }
  return eclipses;
}

/** An eclipse is too much if it is longer or deeper than allowed. With neither limit, every eclipse is. */
export interface EclipseLimit {
  readonly maxDurationS?: number;
  readonly maxDepth?: number;
}

export function breaksLimit({ start, stop, depth }: Eclipse, { maxDurationS, maxDepth }: EclipseLimit): boolean {
  if (maxDurationS === undefined && maxDepth === undefined) return true;
  return secondsBetween(start, stop) > (maxDurationS ?? Infinity) || depth > (maxDepth ?? Infinity);
}
