import { manoeuvreLinearTheory, manoeuvreLissajousElements, manoeuvreLissajousOrbit } from '@alidade/api';
import { addSeconds, ASTRONOMICAL_UNIT_M, formatUtc, spanOf } from '@alidade/astro';
import {
  escapeDirectionAt,
  linearTheory,
  lissajousElements,
  lissajousState,
  MASS_RATIO,
  nearerPoint,
  nonEscapeOrbit,
  rotatingToGcrf,
  stateFromEarth,
  stateFromPoint,
} from '@alidade/guidance';
import { attachToFly, modelNewOrbit, modelOrbit, openOrbit } from '@alidade/inputs';
import { DAY, DEGREE, KM, mat3, TURN, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { anchorAt } from '@alidade/trajectory';
import { designedDraft, saveDesigned } from './results.ts';

/** Further from the point than this share of its distance from the Earth, elements describe no motion. */
const LINEAR_REACH = 0.7;

const bearingDeg = ([x, y]: Vec3): number => Math.atan2(y, x) / DEGREE;

export const giveLinearTheory = defineJob(manoeuvreLinearTheory, {
  load: ({ input }) => Promise.resolve(input.librationPoint),
  compute(point) {
    const { distance, k, c1, c2, escapeDirection, nonEscapeDirection, ...rates } = linearTheory(point);
    return {
      ...{ massRatio: MASS_RATIO, distanceAu: distance, distanceKm: (distance * ASTRONOMICAL_UNIT_M) / KM, k, c1, c2 },
      inPlanePeriodDays: TURN / rates.inPlaneRate / DAY,
      outOfPlanePeriodDays: TURN / rates.outOfPlaneRate / DAY,
      escapeRatePerDay: rates.escapeRate * DAY,
      escapeDirection,
      escapeDirectionDeg: bearingDeg(escapeDirection),
      nonEscapeDirection,
      nonEscapeDirectionDeg: bearingDeg(nonEscapeDirection),
    };
  },
  save: (_, result) => Promise.resolve(result),
});

export const giveLissajousElements = defineJob(manoeuvreLissajousElements, {
  async load(job) {
    const epochs = job.input.epochs.map((epoch, i) => job.snapshot.time(epoch, `epochs[${i}]`));
    const stored = await attachToFly(job, job.input.orbit);
    const { start, stop } = spanOf(epochs);
    return { epochs, source: (await modelOrbit(job, stored, start, stop)).input, inherited: stored.inheritedWarnings };
  },

  compute({ epochs, source, inherited }, context) {
    const { sky } = context;
    const { orbit, warnings } = openOrbit(source, context);
    const elements = epochs.map((time) => {
      const { state, warnings: doubts } = anchorAt(orbit, time, sky);
      const point = nearerPoint(vec3.at(state), time, sky);
      const [theory, local] = [linearTheory(point), stateFromPoint(state, point, time, sky)];
      const { escapingM, decayingM, ayM, azM, inPlanePhase, outOfPlanePhase } = lissajousElements(local, point);
      const [epoch, axes] = [formatUtc(time, sky.leapSeconds), rotatingToGcrf(time, sky)];
      warnings.push(...doubts);
      if (vec3.norm(vec3.at(local)) > LINEAR_REACH * theory.distance * ASTRONOMICAL_UNIT_M)
        warnings.push(`at ${epoch} the spacecraft is too far from ${point} for the elements to describe its motion`);
      return {
        ...{ epoch, librationPoint: point, a1Km: escapingM / KM, a2Km: decayingM / KM },
        ...{ axKm: ayM / theory.c2 / KM, ayKm: ayM / KM, azKm: azM / KM },
        inPlanePhaseDeg: inPlanePhase / DEGREE,
        outOfPlanePhaseDeg: outOfPlanePhase / DEGREE,
        positionKm: vec3.scale(vec3.at(local), 1 / KM),
        velocityMps: vec3.at(local, 3),
        escapeDirection: mat3.apply(axes, theory.escapeDirection),
        nonEscapeDirection: mat3.apply(axes, theory.nonEscapeDirection),
      };
    });
    return { elements, warnings: shortList([...warnings, ...inherited]) };
  },

  save: (_, result) => Promise.resolve(result),
});

export const makeLissajousOrbit = defineJob(manoeuvreLissajousOrbit, {
  async load(job) {
    const { input } = job;
    const epoch = job.snapshot.time(input.epoch, 'epoch');
    return { input, epoch, dynamics: (await modelNewOrbit(job, epoch, input.forceModel)).dynamics };
  },

  compute({ input, epoch, dynamics }, { sky }) {
    const point = input.librationPoint;
    const elements = {
      ...{ escapingM: input.a1Km * KM, decayingM: input.a2Km * KM, ayM: input.ayKm * KM, azM: input.azKm * KM },
      inPlanePhase: input.inPlanePhaseDeg * DEGREE,
      outOfPlanePhase: input.outOfPlanePhaseDeg * DEGREE,
    };
    const state = stateFromEarth(lissajousState(elements, point), point, epoch, sky);
    const guess = { ...dynamics, epoch, state, flown: [], pending: [] };
    const { orbit, from } = nonEscapeOrbit(guess, point, addSeconds(epoch, input.durationDays * DAY), sky);
    const escape = escapeDirectionAt(point, epoch, sky);
    const correctionMps = vec3.dot(escape, vec3.sub(vec3.at(from.state, 3), vec3.at(state, 3)));
    return { draft: designedDraft(orbit, [], sky), figures: { librationPoint: point, correctionMps } };
  },

  save: saveDesigned,
});
