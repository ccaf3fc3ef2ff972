import { formatUtc, nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { DAY, TURN } from '@alidade/math';
import type { Interpolation, SampledSegment } from '@alidade/trajectory';
import { checkForDecay, json2satrec, SatRecError, sgp4 } from 'satellite.js';
import type { SatRec } from 'satellite.js';
import { sampledSegment } from '../orbit-states.ts';
import type { StateRow } from '../orbit-states.ts';
import type { ElementSet } from './element-sets.ts';

/** Not Hermite's: SGP4's velocity is not quite the derivative of its position. */
const INTERPOLATION: Interpolation = { method: 'lagrange', points: 8 };
/** Samples beyond each end of the span, so that the interpolation is centred everywhere. */
const MARGIN = INTERPOLATION.points / 2;

/** Every step divides this. Slow orbits get no longer one, as SGP4's deep-space part has corners that steps round off. */
export const LONGEST_STEP_S = 120;
const STEPS_S = [LONGEST_STEP_S, 60, 30, 20];
/** The most that the satellite may move about the Earth in one step, at perigee, in radians. */
const STEP_ANGLE = 0.08;

export function stepOf({ elements: { revolutionsPerDay, eccentricity: e } }: ElementSet): number {
  const perigeeRate = ((revolutionsPerDay * TURN) / DAY) * Math.sqrt((1 + e) / (1 - e) ** 3);
  return STEPS_S.find((step) => step * perigeeRate <= STEP_ANGLE) ?? STEPS_S[STEPS_S.length - 1];
}

export function recordOf({ epoch, elements }: Pick<ElementSet, 'epoch' | 'elements'>, sky: Sky): SatRec {
  return json2satrec({
    OBJECT_NAME: '',
    OBJECT_ID: '',
    ELEMENT_SET_NO: 0,
    NORAD_CAT_ID: 0,
    EPOCH: formatUtc(epoch, sky.leapSeconds),
    MEAN_MOTION: elements.revolutionsPerDay,
    ECCENTRICITY: elements.eccentricity,
    INCLINATION: elements.inclinationDeg,
    RA_OF_ASC_NODE: elements.nodeDeg,
    ARG_OF_PERICENTER: elements.perigeeDeg,
    MEAN_ANOMALY: elements.meanAnomalyDeg,
    BSTAR: elements.bStarPerEarthRadius,
    // SGP4 reads neither.
    MEAN_MOTION_DOT: 0,
    MEAN_MOTION_DDOT: 0,
  });
}

/** In TEME, km and km/s, or else why there is none. Time runs in elapsed seconds, also across a leap second. */
export function stateAt(record: SatRec, epoch: Instant, time: Instant): number[] | string {
  const result = sgp4(record, secondsBetween(epoch, time) / 60);
  if (record.error === SatRecError.Decayed || (result && checkForDecay(record))) return 'the satellite has come down';
  const state = result ? [result.position, result.velocity].flatMap(({ x, y, z }) => [x, y, z]) : [NaN];
  return state.every(Number.isFinite) ? state : 'the elements are no longer those of an orbit';
}

const EIGHTH_DIFFERENCE = [1, -8, 28, -56, 70, -56, 28, -8, 1];
/** The largest eighth difference that a step of one unit makes. */
const STEP_RESPONSE = 35;
const NOTABLE_JUMP_M = 10;

/** SGP4 changes its formulas at certain inclinations and nodes, and its position can jump there. */
function jumpWarnings({ times, states }: SampledSegment, sky: Sky): string[] {
  let [largestM, where] = [0, 0];
  for (let i = MARGIN; i < times.length - MARGIN; i++) {
    const difference = [0, 1, 2].map((axis) =>
      EIGHTH_DIFFERENCE.reduce((sum, weight, k) => sum + weight * states[6 * (i + k - MARGIN) + axis], 0),
    );
    const jumpM = Math.hypot(...difference) / STEP_RESPONSE;
    if (jumpM > largestM) [largestM, where] = [jumpM, i];
  }
  if (largestM < NOTABLE_JUMP_M) return [];
  return [
    `SGP4's own position jumps, by up to about ${Math.round(largestM)} m near ${formatUtc(times[where], sky.leapSeconds)}; states within four samples of a jump are blurred by it`,
  ];
}

/**
 * Samples one set over a span that is a whole number of `LONGEST_STEP_S` long. Where SGP4 fails, going out from the
 * epoch, the segment ends early, with a warning: what it gives beyond a failure means nothing.
 */
export function sgp4Segment(set: ElementSet, span: Span, sky: Sky): { segment: SampledSegment; warnings: string[] } {
  const { line, epoch } = set;
  const record = recordOf(set, sky);
  const step = nanoseconds(stepOf(set));
  const overhang = BigInt(MARGIN) * step;
  const failures: string[] = [];
  const walk = (from: Instant, by: bigint): StateRow[] => {
    const rows = [];
    for (let time = from; time >= span.start - overhang && time <= span.stop + overhang; time += by) {
      const state = stateAt(record, epoch, time);
      if (typeof state === 'string') {
        failures.push(`SGP4 fails at ${formatUtc(time, sky.leapSeconds)}, where ${state}`);
        break;
      }
      rows.push({ line, time, state });
    }
    return rows;
  };
  const nearest = epoch < span.start ? span.start : epoch > span.stop ? span.stop : epoch;
  const middle = nearest - ((nearest - span.start) % step);
  const rows = [...walk(middle, -step).reverse(), ...walk(middle + step, step)];
  if (rows.length < 2 * MARGIN + 2 || rows[0].time > middle)
    throw errorAtLine(line, `this element set gives no orbit: ${failures[0]}`);
  const segment = sampledSegment(rows, 'earth', { frame: 'TEME' }, INTERPOLATION, sky);
  return {
    segment: { ...segment, start: segment.start + overhang, stop: segment.stop - overhang },
    warnings: [
      ...failures.map((failure) => `${failure}, so this set's span stops short of that`),
      ...jumpWarnings(segment, sky),
    ].map((warning) => `line ${line}: ${warning}`),
  };
}
