// The ways of keeping station: the five of Hechler and Yáñez 2006, section 4.4.1, and a dead band.
import { byDay } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, dot, matrix, sumOfSquares, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { historyAt, propagate, pushed, renewed } from '@alidade/trajectory';
import { nonEscapeBurn } from '../non-escape.ts';
import type { NonEscapeGoal } from '../non-escape.ts';
import { deadBands } from './dead-band.ts';
import { escapeMode, growthBetween, linearEscapeRow, MODE_SETTLES_DAYS } from './escape-mode.ts';
import type { Estimate } from './flight.ts';
import { multipleShooting } from './multiple-shooting.ts';
import { deviation, transitionBetween } from './nominal.ts';
import type { Nominal } from './nominal.ts';
import { linearTargeting, targetPosition } from './position-targeting.ts';

export interface Control {
  readonly method: 'position' | 'linear-quadratic' | 'linear-escape' | 'multiple-shooting' | 'non-escape' | 'dead-band';
  /** From one chance to burn to the next. */
  readonly intervalDays: number;
  readonly lookAheadDays?: number;
  /** For the linear-quadratic method, a deviation weighs as much as the speed that covers it in this time. */
  readonly weightDays: number;
  readonly goal: NonEscapeGoal;
}

export interface ControlSetting extends Control {
  /** With a node each day. */
  readonly nominal: Nominal;
  /** The first chance to burn. */
  readonly firstDay: number;
  /** A square root of the covariance of the estimated state and noise processes on a day. */
  readonly knowledgeOn: (day: number) => Matrix;
  readonly sky: Sky;
}

export type ControlLaw = (day: number, estimate: Estimate) => Vec3;

const SHOOTING_STEP_DAYS = 10;
/** An error of the linear measure counts for a fiftieth when that is taken so much later. */
const PROBE_DAYS = 90;

/** How many days of the nominal a method reads beyond the burn. */
export function daysAhead({ method, intervalDays, lookAheadDays }: Control): number {
  if (method === 'linear-escape') return 0;
  if (method === 'non-escape') return MODE_SETTLES_DAYS;
  if (method === 'dead-band') return Math.max(PROBE_DAYS, 2 * intervalDays) + MODE_SETTLES_DAYS;
  return lookAheadDays ?? Math.max(method === 'position' ? 30 : 180, intervalDays);
}

// What depends on the nominal alone is the same in every run of a study, so the laws keep it by day.

function position(setting: ControlSetting): ControlLaw {
  const { nominal, sky } = setting;
  const ahead = daysAhead(setting);
  const transition = byDay((day) => transitionBetween(nominal, day, day + ahead));
  return (day, estimate) => {
    const guess = linearTargeting(transition(day), deviation(estimate, nominal.nodes[day]));
    return targetPosition(estimate, nominal.nodes[day + ahead], guess, sky);
  };
}

/** Bellman's recursion for the least sum of the squared burns and weighted deviations, at the chances that lie ahead. */
function linearQuadratic(setting: ControlSetting): ControlLaw {
  const { nominal, intervalDays, weightDays } = setting;
  const ahead = daysAhead(setting);
  const weight = 1 / (weightDays * DAY * weightDays * DAY);
  const gain = byDay((day) => {
    let [cost, gains] = [matrix.create(6, 6), matrix.create(3, 6)];
    for (let stage = Math.ceil(ahead / intervalDays) - 1; stage >= 0; stage--) {
      const [from, to] = [stage, stage + 1].map((n) => day + Math.min(ahead, n * intervalDays));
      const transition = transitionBetween(nominal, from, to);
      for (let i = 0; i < 3; i++) cost.values[7 * i] += weight;
      const after = matrix.multiply(matrix.transpose(transition), matrix.multiply(cost, transition));
      const byBurn = matrix.selectRows(after, [3, 4, 5]);
      const curvature = matrix.create(3, 3, (i, j) => matrix.get(byBurn, i, 3 + j) + Number(i === j));
      gains = matrix.multiply(matrix.invert(curvature), byBurn);
      const saved = matrix.multiply(matrix.transpose(byBurn), gains);
      const left = (i: number, j: number): number => matrix.get(after, i, j) - matrix.get(saved, i, j);
      cost = matrix.create(6, 6, (i, j) => (left(i, j) + left(j, i)) / 2);
    }
    return gains;
  });
  return (day, estimate) => vec3.scale(vec3.at(matrix.apply(gain(day), deviation(estimate, nominal.nodes[day]))), -1);
}

function linearEscape({ nominal, sky }: ControlSetting): ControlLaw {
  const row = byDay((day) => linearEscapeRow(nominal.nodes[day], sky));
  return (day, estimate) => vec3.scale(vec3.at(row(day), 3), -dot(row(day), deviation(estimate, nominal.nodes[day])));
}

function newNominal(setting: ControlSetting): ControlLaw {
  const ahead = daysAhead(setting);
  return (day, estimate) => {
    const later = Array.from({ length: Math.ceil(ahead / SHOOTING_STEP_DAYS) }, (_, k) => {
      const { epoch, state } = setting.nominal.nodes[day + Math.min(ahead, (k + 1) * SHOOTING_STEP_DAYS)];
      return { ...estimate, ...historyAt(estimate, epoch), state };
    });
    return vec3.at(deviation(multipleShooting([estimate, ...later], setting.sky)[0], estimate), 3);
  };
}

/** The search starts from the linear answer, and ends within 0.1 mm/s, which is far less than tracking can tell. */
function freeOrbit({ nominal, goal, sky }: ControlSetting): ControlLaw {
  const { rows } = escapeMode(nominal, sky);
  const direction = byDay((day) => vec3.at(linearEscapeRow(nominal.nodes[day], sky), 3));
  const rough = { ...goal, horizonS: Math.min(goal.horizonS, 400 * DAY) };
  return (day, estimate) => {
    const size = -dot(rows[day], deviation(estimate, nominal.nodes[day])) / dot(rows[day], direction(day), 3);
    const guess = vec3.scale(direction(day), size);
    const forceModel = { ...estimate.forceModel, tolerance: Math.max(estimate.forceModel.tolerance, 1e-9) };
    return vec3.add(guess, nonEscapeBurn(pushed({ ...estimate, forceModel }, guess), rough, sky).burn.deltaVMps);
  };
}

/**
 * Burns along the direction in which the nominal's own escape is cheapest to change, counts what the estimated noise has still
 * to do, and leaves the share that `deadBands` finds not worth removing.
 */
function deadBand({ nominal, firstDay, intervalDays, knowledgeOn, sky }: ControlSetting): ControlLaw {
  const { nodes, steps } = nominal;
  const mode = escapeMode(nominal, sky);
  const unknown = (day: number): number => matrix.sigmaAlong(knowledgeOn(day), mode.rows[day]);
  const waits = Array.from({ length: Math.floor((steps.length - firstDay) / intervalDays) }, (_, n) => {
    const [from, to] = [n, n + 1].map((chance) => firstDay + chance * intervalDays);
    // The estimate moves by what is unknown now and what the noise adds, less what is still unknown then.
    let sigma = unknown(from);
    for (let k = from; k < to; k++) {
      const added = steps[k].processes.map((process, i) => renewed(process) * mode.rows[k + 1][6 + i]);
      sigma = Math.hypot(mode.growths[k] * sigma, Math.sqrt(sumOfSquares(added)));
    }
    const sigmaMps = Math.sqrt(Math.max(0, (sigma - unknown(to)) * (sigma + unknown(to))));
    return { growth: growthBetween(mode, from, to), sigmaMps };
  });
  const bands = deadBands(waits);

  /** The escape of a coasting orbit, free of the errors of linearising. */
  const escapeOf = (day: number, estimate: Estimate): number => {
    const [row, probe] = [mode.rows[day], day + PROBE_DAYS];
    let escape = dot(row, deviation(estimate, nodes[day]));
    for (let trial = 0; trial < 20; trial++) {
      const { end } = propagate(pushed(estimate, vec3.scale(vec3.at(row, 3), -escape)), nodes[probe].epoch, sky);
      const left = dot(mode.rows[probe], deviation(end, nodes[probe])) / growthBetween(mode, day, probe);
      escape += left;
      if (Math.abs(left) < 5e-3) return escape;
    }
    throw new AlidadeError('no-solution', 'the orbit is too far from a non-escape orbit for a dead band');
  };
  return (day, estimate) => {
    const escape = escapeOf(day, estimate) + dot(mode.rows[day], estimate.noise, 6);
    const excess = Math.abs(escape) - bands[(day - firstDay) / intervalDays];
    return excess > 0 ? vec3.scale(vec3.at(mode.rows[day], 3), -Math.sign(escape) * excess) : vec3.ZERO;
  };
}

const LAWS: Record<Control['method'], (setting: ControlSetting) => ControlLaw> = {
  position,
  'linear-quadratic': linearQuadratic,
  'linear-escape': linearEscape,
  'multiple-shooting': newNominal,
  'non-escape': freeOrbit,
  'dead-band': deadBand,
};

export const controlLaw = (setting: ControlSetting): ControlLaw => LAWS[setting.method](setting);
