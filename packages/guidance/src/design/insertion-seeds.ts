// A search of all insertions in the linear theory, for the optimiser to start from. In the ecliptic the last burn has
// one free size, along the non-escape direction. Across it, the burns that keep the angle form an interval.
import { addSeconds, ASTRONOMICAL_UNIT_M, secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { DAY, mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { stateIn } from '@alidade/trajectory';
import type { Segment } from '@alidade/trajectory';
import { linearTheory, rotatingToGcrf, sideOf } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';
import { burnShape, costOf } from './burn-shape.ts';
import { BURN_SPACING_S } from './insertion-goal.ts';
import type { InsertionGoal, Seed } from './insertion-goal.ts';
import { lissajousElements, lissajousState, stateFromPoint } from './lissajous.ts';

const TIME_STEP_S = 3 * DAY;
const SAMPLE_STEP_S = 6 * DAY;
/** The in-plane amplitudes that are tried, as shares of the greatest allowed. */
const AMPLITUDE_SHARES = [0.4, 0.55, 0.7, 0.8, 0.9, 0.97];
/** Likewise the distances from the ecliptic to which a first burn may bring the last. */
const HEIGHT_SHARES = [-0.9, -0.75, -0.5, -0.2, 0.2, 0.5, 0.75, 0.9];
/** A first burn does most a quarter period ahead. */
const LEADS_S = [46 * DAY, 65 * DAY];
/** The linear theory is allowed this much more than the limit, lest it miss an insertion that just fits. */
const LENIENCE = 1.04;
/** Insertions further apart than this are on different passes of the Sun's line. */
const PASS_S = 40 * DAY;

interface Candidate {
  readonly cost: number;
  /** The sense in which the orbit goes round the Sun's line. */
  readonly sense: number;
  /** In the rotating frame. */
  readonly burns: readonly { readonly t: number; readonly deltaVMps: Vec3 }[];
}

interface InPlane {
  readonly deltaVMps: Vec3;
  /** At each sample: y, and the greatest z that the angle allows. */
  readonly room: readonly { readonly y: number; readonly maxZ: number }[];
}

/** The burns after which nothing escapes, and the in-plane motion keeps the angle. */
function inPlaneBurns(local: Float64Array, times: number[], point: LibrationPoint, slope: number): InPlane[] {
  const { escapeDirection: u, nonEscapeDirection: s, distance } = linearTheory(point);
  const distanceM = distance * ASTRONOMICAL_UNIT_M;
  const after = (burn: Vec3): ReturnType<typeof lissajousElements> =>
    lissajousElements([...vec3.at(local), ...vec3.add(vec3.at(local, 3), burn)], point);
  const before = after(vec3.ZERO).escapingM;
  const catching = vec3.scale(u, before / (before - after(u).escapingM));
  const burnOf = (mps: number): Vec3 => vec3.add(catching, vec3.scale(s, mps));
  // The amplitude's square is a parabola in the burn's size.
  const [low, middle, high] = [-1, 0, 1].map((mps) => after(burnOf(mps)).ayM ** 2);
  const bend = (low + high) / 2 - middle;
  const smallest = (low - high) / (4 * bend);
  const spreads = AMPLITUDE_SHARES.map((share) => ((share * slope * distanceM) ** 2 - middle) / bend + smallest ** 2);
  const sizes = spreads
    .filter((spread) => spread > 0)
    .map((spread) => smallest - Math.sign(smallest) * Math.sqrt(spread));
  return [0, ...sizes].flatMap((mps) => {
    const elements = { ...after(burnOf(mps)), escapingM: 0 };
    const room = [];
    for (const t of times) {
      const [x, y] = vec3.at(lissajousState(elements, point, t));
      const maxZ = Math.sqrt((slope * (distanceM + sideOf(point) * x)) ** 2 - y * y);
      if (!(maxZ > 0)) return [];
      room.push({ y, maxZ });
    }
    return [{ deltaVMps: burnOf(mps), room }];
  });
}

function candidatesAt(
  t: number,
  local: Float64Array,
  point: LibrationPoint,
  goal: InsertionGoal,
  cost: (burn: Vec3) => number,
): Candidate[] {
  const { outOfPlaneRate: rate, distance } = linearTheory(point);
  const [slope, distanceM] = [LENIENCE * Math.tan(goal.maxAngle), distance * ASTRONOMICAL_UNIT_M];
  const count = Math.ceil((goal.durationS - t - goal.settlingS) / SAMPLE_STEP_S);
  const times = Array.from({ length: count }, (_, k) => goal.settlingS + k * SAMPLE_STEP_S);
  const inPlane = inPlaneBurns(local, times, point, slope);
  if (inPlane.length === 0) return [];
  const [cos, sin] = [Math.cos, Math.sin].map((part) => times.map((time) => part(rate * time)));

  const leads = LEADS_S.map((lead) => Math.min(lead, t - goal.earliestS)).filter((lead) => lead >= 2 * BURN_SPACING_S);
  const arrivals = [
    { z: local[2], vz: local[5], burns: [] as Candidate['burns'] },
    ...(goal.maxBurns < 2 ? [] : HEIGHT_SHARES).flatMap((share) =>
      leads.map((lead) => {
        const z = share * slope * distanceM;
        const mps = ((z - local[2]) * rate) / Math.sin(rate * lead);
        const burns = [{ t: t - lead, deltaVMps: [0, 0, mps] as const }];
        return { z, vz: local[5] + mps * Math.cos(rate * lead), burns };
      }),
    ),
  ];
  return inPlane.flatMap(({ deltaVMps, room }) =>
    arrivals.flatMap(({ z, vz, burns: earlier }) => {
      // z(t) = z cos + swing sin
      let [low, high] = [-Infinity, Infinity];
      for (let k = 0; k < count && low <= high; k++) {
        const [a, b] = [(-room[k].maxZ - z * cos[k]) / sin[k], (room[k].maxZ - z * cos[k]) / sin[k]];
        [low, high] = [Math.max(low, Math.min(a, b)), Math.min(high, Math.max(a, b))];
      }
      if (!(low <= high)) return [];
      return [low, Math.max(low, Math.min(high, vz / rate)), (low + high) / 2, high].flatMap((swing) => {
        const sense = senseOf(room, (k) => z * cos[k] + swing * sin[k], Math.tan(goal.minAngle) * distanceM);
        if (sense === 0) return [];
        const burns = [...earlier, { t, deltaVMps: vec3.add(deltaVMps, [0, 0, swing * rate - vz]) }];
        return [{ sense, burns, cost: burns.reduce((sum, burn) => sum + cost(burn.deltaVMps), 0) }];
      });
    }),
  );
}

/** The sense in which the path first goes round the Sun's line, or 0 if it comes nearer to it than the radius. */
function senseOf(room: InPlane['room'], z: (k: number) => number, radiusM: number): number {
  for (let k = 1; k < room.length; k++) {
    const [y0, z0] = [room[k - 1].y, z(k - 1)];
    const [dy, dz] = [room[k].y - y0, z(k) - z0];
    const share = Math.max(0, Math.min(1, -(y0 * dy + z0 * dz) / (dy * dy + dz * dz)));
    if ((y0 + share * dy) ** 2 + (z0 + share * dz) ** 2 < radiusM * radiusM) return 0;
  }
  return room.length < 2 ? 1 : Math.sign(room[0].y * z(1) - room[1].y * z(0));
}

/** The best of each kind of insertion, cheapest first. Kinds differ in the number of burns, the pass, or the sense. */
export function insertionSeeds(
  transfer: readonly Segment[],
  point: LibrationPoint,
  goal: InsertionGoal,
  sky: Sky,
): { cost: number; seed: Seed }[] {
  const { start } = transfer[0];
  const shape = burnShape(goal.thrusters);
  const cost = ([x, y, z]: Vec3): number => costOf(shape, shape.fit([-x, -y, z]));
  const lastS = Math.min(goal.latestS, secondsBetween(start, transfer[transfer.length - 1].stop));
  const candidates: Candidate[] = [];
  for (let t = goal.earliestS; t <= lastS; t += TIME_STEP_S) {
    const time = addSeconds(start, t);
    const local = stateFromPoint(stateIn(transfer, time, sky), point, time, sky);
    candidates.push(...candidatesAt(t, local, point, goal, cost));
  }

  const lastTime = ({ burns }: Candidate): number => burns[burns.length - 1].t;
  const best: Candidate[] = [];
  for (const a of candidates.sort((a, b) => a.cost - b.cost)) {
    const isAlike = (b: Candidate): boolean =>
      a.burns.length === b.burns.length && a.sense === b.sense && Math.abs(lastTime(a) - lastTime(b)) < PASS_S;
    if (!best.some(isAlike)) best.push(a);
  }
  return best.map(({ cost, burns }) => ({
    cost,
    seed: burns.map(({ t, deltaVMps }) => {
      const epoch = addSeconds(start, t);
      return { epoch, deltaVMps: mat3.apply(rotatingToGcrf(epoch, sky), deltaVMps) };
    }),
  }));
}
