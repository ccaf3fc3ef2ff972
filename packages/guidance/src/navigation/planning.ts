// The laws of the studies, for one real burn.
import { secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { DAY, matrix, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { indexOfParameter, noiseProcesses, propagate, transitionOf } from '@alidade/trajectory';
import type { Anchor, InitialConditions } from '@alidade/trajectory';
import { controlLaw, daysAhead } from './control-laws.ts';
import type { Control } from './control-laws.ts';
import { dailyTimes, deviation, linearise, nonEscapeThrough, transitionBetween } from './nominal.ts';
import { linearTargeting, singularWarnings, targetPosition } from './position-targeting.ts';

export type ReferenceAt = (time: Instant) => InitialConditions;

/** Without a reference, the nominal is the non-escape orbit through the present position. */
export function stationKeepingBurn(
  from: Anchor,
  control: Control,
  referenceAt: ReferenceAt | undefined,
  sky: Sky,
): { deltaVMps: Vec3; warnings: string[] } {
  const times = dailyTimes(from.epoch, daysAhead(control));
  const nodes = referenceAt ? times.map(referenceAt) : nonEscapeThrough(from, times, control.goal, sky).nodes;
  // The orbit's estimate of each process, where a filter has made one.
  const { parameters = [], values = [], root = matrix.create(6, 0) } = from.uncertainty ?? {};
  const processes = noiseProcesses(from.forceModel, DAY);
  const places = processes.map(({ parameter }) => indexOfParameter(parameters, parameter));
  const known = matrix.create(6 + places.length, root.columns + places.length, (i, j) => {
    if (i >= 6 && places[i - 6] < 0) return Number(j - root.columns === i - 6);
    return j < root.columns ? matrix.get(root, i < 6 ? i : 6 + places[i - 6], j) : 0;
  });
  const nominal = linearise(nodes, sky);
  const law = controlLaw({ ...control, nominal, firstDay: 0, knowledgeOn: () => known, sky });
  const ahead = daysAhead(control);
  return {
    deltaVMps: law(0, { ...from, noise: Float64Array.from(places, (place) => values[place] ?? 0) }),
    warnings: control.method === 'position' ? singularWarnings(transitionBetween(nominal, 0, ahead), ahead * DAY) : [],
  };
}

/** The burn that meets a reference's position at a later time, and how far the velocity is from the reference's there. */
export function burnToMeet(
  from: InitialConditions,
  referenceAt: ReferenceAt,
  time: Instant,
  sky: Sky,
): { deltaVMps: Vec3; arrivalMps: number; warnings: string[] } {
  const [now, target] = [from.epoch, time].map(referenceAt);
  const { partials, end } = propagate(now, time, sky, { sensitivities: [] });
  const guess = linearTargeting(transitionOf(partials), deviation(from, now));
  const deltaVMps = targetPosition(from, target, guess, sky);
  const burn = { epoch: from.epoch, frame: 'GCRF', deltaVMps, deltaMassKg: 0 } as const;
  // Both ends are before a burn that falls at that very time.
  const arrival = propagate({ ...from, pending: [burn, ...from.pending] }, time, sky).end;
  return {
    deltaVMps,
    arrivalMps: vec3.norm(vec3.at(deviation(arrival, end), 3)),
    warnings: singularWarnings(transitionOf(partials), secondsBetween(from.epoch, time)),
  };
}
