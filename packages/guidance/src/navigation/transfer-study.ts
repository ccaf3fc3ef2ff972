// The corrections that remove a launcher's dispersion (Hechler and Yáñez 2006, section 4.2).
import { addSeconds, compareInstants, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { DAY, dot, KM, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import type { InitialConditions } from '@alidade/trajectory';
import { nonEscapeBurn } from '../non-escape.ts';
import type { NonEscapeGoal } from '../non-escape.ts';
import { escapeMode, MODE_SETTLES_DAYS } from './escape-mode.ts';
import { Flight } from './flight.ts';
import type { Estimate, Execution } from './flight.ts';
import type { Study } from './monte-carlo.ts';
import {
  coastThrough,
  dailyTimes,
  deviation,
  linearise,
  nonEscapeThrough,
  strideToEnd,
  transitionBetween,
} from './nominal.ts';
import type { Nominal } from './nominal.ts';
import { linearTargeting, singularBetween, targetPosition } from './position-targeting.ts';
import { track } from './tracking.ts';
import type { TrackingSchedule } from './tracking.ts';

export interface TransferCase {
  readonly from: InitialConditions;
  readonly dispersion: Matrix;
  readonly schedule: TrackingSchedule;
  readonly execution: Execution;
  /** Ascending, and after the start. */
  readonly corrections: readonly Instant[];
  /** With it each correction targets the nominal's position then. Without it, each is along the velocity, to a non-escape orbit. */
  readonly target?: Instant;
  readonly isLinear: boolean;
  readonly goal: NonEscapeGoal;
}

export interface TransferFacts {
  readonly trimMps: number;
  readonly measurements: number;
}

/** A transfer has reached the libration point's neighbourhood by then. */
const TRANSFER_DAYS = 100;

type Correction = (estimate: Estimate) => Vec3;

function toPosition(nominal: Nominal, node: number, { isLinear }: TransferCase, sky: Sky): Correction {
  const last = nominal.steps.length;
  const transition = transitionBetween(nominal, node, last);
  return (estimate) => {
    const linear = linearTargeting(transition, deviation(estimate, nominal.nodes[node]));
    return isLinear ? linear : targetPosition(estimate, nominal.nodes[last], linear, sky);
  };
}

function alongVelocity(nominal: Nominal, node: number, { isLinear, goal }: TransferCase, sky: Sky): Correction {
  if (!isLinear) return (estimate) => nonEscapeBurn(estimate, goal, sky).burn.deltaVMps;
  const [row, velocity] = [escapeMode(nominal, sky).rows[node], vec3.at(nominal.nodes[node].state, 3)];
  return (estimate) =>
    vec3.scale(velocity, -dot(row, deviation(estimate, nominal.nodes[node])) / dot(row, velocity, 3));
}

export function transferStudy(given: TransferCase, sky: Sky): Study<TransferFacts> {
  const { from, corrections, target, dispersion, execution } = given;
  const lastBurn = corrections[corrections.length - 1];
  const stop = target ?? addSeconds(lastBurn, (TRANSFER_DAYS + MODE_SETTLES_DAYS) * DAY);
  const days = dailyTimes(from.epoch, Math.floor(secondsBetween(from.epoch, stop) / DAY));
  const times = [...new Set([...days, ...corrections, stop])].sort(compareInstants);
  const { nodes, trimMps } =
    target === undefined
      ? nonEscapeThrough(from, times, given.goal, sky)
      : { nodes: coastThrough(from, times, sky), trimMps: 0 };
  const nominal = linearise(nodes, sky);
  const last = times.indexOf(given.isLinear ? lastBurn : (target ?? lastBurn));
  const stride = target === undefined ? undefined : strideToEnd(nominal, last);
  const tracked = track({ nodes, steps: nominal.steps.slice(0, last) }, given.schedule, sky);
  const laws = new Map(
    corrections
      .map((time) => times.indexOf(time))
      .map((node) => [node, (target === undefined ? alongVelocity : toPosition)(nominal, node, given, sky)]),
  );

  return {
    columns: [
      ...corrections.map((_, k) => `correction_${k + 1}_mps`),
      'total_mps',
      ...(target === undefined ? [] : ['arrival_miss_km', 'arrival_mps']),
    ],
    facts: { trimMps, measurements: tracked.measurements },
    warnings:
      target === undefined
        ? []
        : [...laws.keys()].flatMap((node) => singularBetween(nominal, node, nominal.steps.length)),
    run(random) {
      const flight = new Flight({ nominal, tracked, dispersion, execution }, random, sky);
      const burns: number[] = [];
      while (flight.node < last) {
        // A launcher's errors lie along the curved orbit, and a Cartesian covariance holds them along its tangent. Drawn
        // at the perigee they would gain energy that they do not have, so the first step is always linear.
        flight.advance(given.isLinear || flight.node === 0);
        const law = laws.get(flight.node);
        if (law) burns.push(flight.burn(law(flight.estimate())));
      }
      const off = stride && flight.deviationAfter(stride);
      const arrival = off ? [vec3.norm(vec3.at(off)) / KM, vec3.norm(vec3.at(off, 3))] : [];
      return [...burns, burns.reduce((sum, size) => sum + size, 0), ...arrival];
    },
  };
}
