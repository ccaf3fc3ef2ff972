import { pointingSlew } from '@alidade/api';
import type { JobInput, MatrixInput, PointingSummary, SlewEnd, SlewSummary } from '@alidade/api';
import { addSeconds, contains, formatSpan, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { attitudeError, errorMotion, flagNames, solveTracking } from '@alidade/attitude';
import type { TrackingProblem } from '@alidade/attitude';
import { errorInField, quote } from '@alidade/errors';
import { attachOrbit, attitudeChunks, parsedOrbit } from '@alidade/inputs';
import { ARCSEC, DEGREE, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { defineJob, describeSky, shortList } from '@alidade/platform/compute';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { toChunks } from '../products/product.ts';
import { qualityOf } from '../products/quality.ts';
import { openHistory } from './histories.ts';
import { firstUncovered, loadInstruments } from './instrument-frames.ts';
import { towardsSun } from './observer.ts';
import { SlewPlan } from './slew-plan.ts';

type Input = JobInput<typeof pointingSlew>;

/** The pointing product is worth a warning if it strays further than this from the plan. */
const COARSE_ARCSEC = 10;

interface LoadedEnd extends SlewEnd {
  readonly field: 'from' | 'to';
  readonly time: Instant;
  readonly blobIds: readonly string[];
}

async function loadEnd(job: JobContext<Input>, field: LoadedEnd['field'], time: Instant): Promise<LoadedEnd> {
  const { snapshot } = job;
  const end = job.input[field];
  if (end.product === undefined) return { ...end, field, time, blobIds: [] };
  const product = await snapshot.product('pointing', end.product, job.spacecraft);
  if (!contains(product, time)) {
    const message = `it spans ${formatSpan(product, snapshot.leapSeconds)}, and is needed at ${snapshot.utc(time)}`;
    throw errorInField(`${field}.product`, message, 'outside-span');
  }
  const chunks = await attitudeChunks(snapshot.db, product.id, { start: time, stop: time });
  return { ...end, field, time, blobIds: chunks.map(({ blob }) => job.attach(blob)) };
}

function stateOf(end: LoadedEnd, context: TaskContext): { attitude: Quaternion; rate: Vec3; warnings: string[] } {
  const given = end.rateDegPerS && vec3.scale(end.rateDegPerS, DEGREE);
  if (end.quaternion) {
    return {
      attitude: quat.normalise(end.quaternion),
      rate: given ?? vec3.ZERO,
      warnings: [],
    };
  }
  const field = `${end.field}.product`;
  const { attitude, rate, flags } = openHistory(end.blobIds, context).at(end.time);
  if (!attitude) throw errorInField(field, 'it has no attitude at that end of the slew', 'no-data');
  if (!given && Number.isNaN(rate[0])) {
    throw errorInField(field, 'it has no rate at that end of the slew: give rateDegPerS', 'no-data');
  }
  const warnings = flags ? [`${field} is flagged at that end of the slew: ${flagNames(flags).join(', ')}`] : [];
  return { attitude, rate: given ?? rate, warnings };
}

function toMatrix(given: MatrixInput): Mat3 {
  const entries = typeof given === 'number' ? [given, given, given] : given.flat();
  return entries.length === 9 ? entries : [entries[0], 0, 0, 0, entries[1], 0, 0, 0, entries[2]];
}

const errorWeights = ({
  attitude = 0,
  rate = 0,
}: NonNullable<Input['finalWeights']>): { attitude: number; rate: Mat3 } => ({
  attitude,
  rate: toMatrix(rate),
});

export const planSlew = defineJob(pointingSlew, {
  async load(job) {
    const { input, snapshot } = job;
    const start = snapshot.time(input.start, 'start');
    const span = { start, stop: addSeconds(start, input.durationS) };
    const instruments = await loadInstruments(snapshot, job.spacecraft, span);
    for (const [name, alignments] of instruments) {
      const uncovered = firstUncovered(alignments, span);
      if (uncovered === undefined) continue;
      const message = `no alignment of ${quote(name)} holds at ${snapshot.utc(uncovered)}, so its angle to the Sun is not known`;
      throw errorInField('instruments', message, 'missing-configuration');
    }
    return {
      input,
      span,
      instruments,
      ends: [await loadEnd(job, 'from', span.start), await loadEnd(job, 'to', span.stop)],
      orbit: input.orbit === undefined ? undefined : await attachOrbit(job, input.orbit),
    };
  },

  compute({ input, span, instruments, ends, orbit: stored }, context) {
    const { sky } = context;
    const [from, to] = ends.map((end) => stateOf(end, context));
    const durationS = secondsBetween(span.start, span.stop);
    // The target turns at its own rate all along, so as to be where it was asked for at the end.
    const reference = quat.turn(to.attitude, vec3.scale(to.rate, -durationS));
    const error = attitudeError(from.attitude, reference);
    const problem: TrackingProblem = {
      inertia: toMatrix(input.inertiaKgM2),
      durationS,
      definition: input.rateError,
      error,
      rateError: errorMotion(input.rateError, error, from.rate, to.rate).rateError,
      referenceRate: to.rate,
      weights: { ...errorWeights(input.weights ?? {}), torque: toMatrix(input.weights?.torque ?? 1) },
      finalWeights: input.finalWeights && errorWeights(input.finalWeights),
    };
    const solutions = solveTracking(problem, input.way === 'cheaper' ? ['shorter', 'longer'] : [input.way]);
    const [solution] = solutions;
    context.progress(0.7);

    const orbit = stored && parsedOrbit(stored.blobId, context);
    const plan = new SlewPlan(span, problem, solution, reference, (time) => towardsSun(orbit, time, sky));
    const approaches = [...instruments].map(([name, alignments]) => {
      const closest = plan.closestToSun(alignments, sky.leapSeconds);
      const tooClose = input.sunLimitDeg === undefined ? undefined : closest.closestSunDeg < input.sunLimitDeg;
      return { name, ...closest, tooClose };
    });
    const { samples, interpolationErrorArcsec } = plan.sample(input.intervals);

    const notes = approaches
      .filter(({ tooClose }) => tooClose)
      .map(
        ({ name, closestSunDeg, closestAt }) =>
          `${name} comes within ${closestSunDeg.toFixed(2)}° of the Sun at ${closestAt}`,
      );
    if (input.way === 'cheaper' && !solutions.some(({ way }) => way === 'shorter')) {
      notes.push('no optimal slew was found the shorter way round, so this one may not be the cheaper');
    }
    if (instruments.size === 0) notes.push('no instrument is configured, so none was checked against the Sun');
    else if (!orbit)
      notes.push(
        "without an orbit the Sun is seen from the Earth's centre, which is up to 0.04° off for each 100,000 km from there",
      );
    if (interpolationErrorArcsec > COARSE_ARCSEC) {
      notes.push(
        `between its samples the pointing product strays ${interpolationErrorArcsec.toPrecision(3)}″ from the plan: raise intervals`,
      );
    }
    const inherited = [...from.warnings, ...to.warnings, ...(stored?.inheritedWarnings ?? [])];
    const warnings = shortList([...notes, ...inherited, ...describeSky(sky, span, false).warnings]);

    const end = solution.at(durationS);
    const summary: Omit<SlewSummary, 'product'> = {
      way: solution.way,
      cost: solution.cost,
      otherWayCost: solutions.at(1)?.cost,
      startErrorDeg: vec3.norm(quat.toRotationVector(error)) / DEGREE,
      finalErrorArcsec: vec3.norm(quat.toRotationVector(end.error)) / ARCSEC,
      finalRateErrorArcsecPerS: vec3.norm(end.rateError) / ARCSEC,
      ...plan.peaks(),
      interpolationErrorArcsec,
      instruments: approaches,
      warnings,
    };
    const pointing: PointingSummary = { method: 'slew', ...qualityOf(samples), sensors: [], warnings };
    return {
      pointing: { span, summary: pointing, content: toChunks(samples) },
      slew: { span, summary, content: new TextEncoder().encode(plan.table(samples, instruments, sky.leapSeconds)) },
    };
  },

  async save(job, { pointing, slew }) {
    const { utc } = job.snapshot;
    const summary = { product: await job.addProduct('pointing', pointing), ...slew.summary };
    const id = await job.addProduct('slew', { ...slew, summary });
    return { slew: id, start: utc(slew.span.start), stop: utc(slew.span.stop), ...summary };
  },
});
