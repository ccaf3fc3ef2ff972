import { addSeconds, formatUtc, overlaps, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError, errorInField, required } from '@alidade/errors';
import { informationRoot, matrix, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { keyOf } from '../burns.ts';
import { hasDrag } from '../dynamics.ts';
import { empiricalParameters } from '../forces/empirical.ts';
import type { Anchor } from '../orbit/anchor.ts';
import { indexOfParameter, STATE_NAMES } from '../parameters.ts';
import type { Parameter } from '../parameters.ts';
import type { InitialConditions } from '../propagate.ts';
import type { MeasurementModel } from './measurement-model.ts';

export interface SolveFor {
  /** Whether Cr is estimated, if there is solar pressure, and its a priori sigma if it has one. */
  readonly cr: boolean;
  readonly crSigma?: number;
  /** Likewise for Cd, if there is drag. */
  readonly cd?: boolean;
  readonly cdSigma?: number;
  /** Parameters of these kinds are not estimated, but their a priori sigmas widen the covariance. */
  readonly consider?: readonly Parameter['kind'][];
  /** The a priori sigma of each component of a burn in the arc, as a fraction of its size. With 0, burns are taken as exact. */
  readonly burnSigmaFraction: number;
}

/** The vector that a fit solves for: the state, then the parameters, the dynamic ones first. */
export interface Unknowns {
  readonly parameters: readonly Parameter[];
  readonly names: readonly string[];
  readonly guess: Float64Array;
  readonly prior: { readonly mean: Float64Array; readonly weights: Matrix };
  readonly usesAprioriCovariance: boolean;
  /** The places in the vector of those that are only considered. */
  readonly considered: readonly number[];
}

/** A burn that nobody announced has next to no a priori: these shares of its size, and of the arc's length. */
const [FOUND_BURN_FRACTION, FOUND_DELAY_FRACTION] = [10, 0.2];

function nameOf(parameter: Parameter, sky: Sky): string {
  if (parameter.kind === 'burn') return `burn ${formatUtc(parameter.epoch, sky.leapSeconds)} ${'xyz'[parameter.axis]}`;
  if (parameter.kind === 'burn-delay') return `burn ${formatUtc(parameter.epoch, sky.leapSeconds)} delay`;
  if (parameter.kind === 'acceleration')
    return `acceleration${parameter.order ? ' rate' : ''} ${(parameter.frame === 'RTN' ? 'rtn' : 'xyz')[parameter.axis]}`;
  return 'station' in parameter
    ? `${'angle' in parameter ? parameter.angle : 'range'} bias ${parameter.station}`
    : parameter.kind.replace('-', ' ');
}

/** The burns before `stop` must be in GCRF, one to an epoch. `measured` runs from the first to the last measurement of the fit. */
export function chooseUnknowns(
  {
    apriori,
    models,
    solveFor,
    stop,
  }: { apriori: Anchor; models: readonly MeasurementModel[]; solveFor: SolveFor; stop: Instant },
  measured: Span,
  sky: Sky,
): Unknowns {
  const parameters: Parameter[] = [];
  const nominal: { value: number; sigma?: number }[] = [];
  const add = (parameter: Parameter, value: number, sigma?: number): void => {
    if (indexOfParameter(parameters, parameter) >= 0) return;
    parameters.push(parameter);
    nominal.push({ value, sigma });
  };
  const { consider = [] } = solveFor;
  if ((solveFor.cr || consider.includes('cr')) && apriori.forceModel.solarPressure)
    add({ kind: 'cr' }, required(apriori.vehicle.cr, 'cr', 'solar pressure'), solveFor.crSigma);
  if ((solveFor.cd || consider.includes('cd')) && hasDrag(apriori.forceModel))
    add({ kind: 'cd' }, required(apriori.vehicle.cd, 'cd', 'drag'), solveFor.cdSigma);
  const { empirical } = apriori.forceModel;
  if (empirical?.sigmaMps2)
    empiricalParameters(empirical, 0).forEach((each, axis) =>
      add(each, empirical.accelerationMps2?.[axis] ?? 0, empirical.sigmaMps2),
    );
  if (empirical?.rateSigmaMps3)
    empiricalParameters(empirical, 1).forEach((each, axis) =>
      add(each, empirical.rateMps3?.[axis] ?? 0, empirical.rateSigmaMps3),
    );
  for (const burn of apriori.pending.filter(({ epoch }) => epoch < stop)) {
    const [epoch, isFound] = [keyOf(burn), burn.nominalEpoch !== undefined];
    const sigma = (isFound ? FOUND_BURN_FRACTION : solveFor.burnSigmaFraction) * vec3.norm(burn.deltaVMps);
    if (sigma > 0) burn.deltaVMps.forEach((value, axis) => add({ kind: 'burn', epoch, axis }, value, sigma));
    if (isFound)
      add(
        { kind: 'burn-delay', epoch },
        secondsBetween(epoch, burn.epoch),
        FOUND_DELAY_FRACTION * secondsBetween(apriori.epoch, stop),
      );
  }
  for (const model of models) for (const { parameter, sigma } of model.parameters) add(parameter, 0, sigma);

  // A covariance that rests on any of this arc's measurements would count them twice. Otherwise it is taken whole, with
  // the parameters that it shares with this fit, or their a priori would be counted twice in the same way.
  const isUnfit = (apriori.measured && overlaps(apriori.measured, measured)) || apriori.uncertainty?.omitsBurnErrors;
  const known = isUnfit ? undefined : apriori.uncertainty;
  const knownRows = parameters.map((parameter) => indexOfParameter(known?.parameters ?? [], parameter));
  const guess = Float64Array.from([
    ...apriori.state,
    ...nominal.map(({ value }, k) => (known && knownRows[k] >= 0 ? known.values[knownRows[k]] : value)),
  ]);

  const considered = [...parameters.keys()].filter((k) => consider.includes(parameters[k].kind));
  for (const kind of consider) {
    const own = considered.filter((k) => parameters[k].kind === kind);
    if (own.length === 0 || own.some((k) => nominal[k].sigma === undefined))
      throw errorInField('consider', `the fit has no ${kind} with an a priori sigma`, 'missing-configuration');
    if (own.some((k) => knownRows[k] >= 0))
      throw errorInField(
        'consider',
        `the a priori's covariance is correlated with its ${kind}, which can therefore only be solved for`,
        'unsupported',
      );
  }

  const equations: Map<number, number>[] = [];
  if (known) {
    const shared = [...knownRows.keys()].filter((k) => knownRows[k] >= 0);
    const columns = [0, 1, 2, 3, 4, 5, ...shared.map((k) => 6 + k)];
    const weights = informationRoot(
      matrix.selectRows(known.root, [0, 1, 2, 3, 4, 5, ...shared.map((k) => 6 + knownRows[k])]),
    );
    if (!weights)
      throw new AlidadeError(
        'unobservable',
        'the a priori covariance is singular: give every direction some uncertainty, or leave the covariance out',
      );
    equations.push(...matrix.toRows(weights).map((row) => new Map(row.map((weight, j) => [columns[j], weight]))));
  }
  nominal.forEach(({ sigma }, k) => {
    if (sigma !== undefined && knownRows[k] < 0) equations.push(new Map([[6 + k, 1 / sigma]]));
  });
  return {
    parameters,
    names: [...STATE_NAMES, ...parameters.map((parameter) => nameOf(parameter, sky))],
    guess,
    prior: { mean: guess, weights: matrix.create(equations.length, guess.length, (i, j) => equations[i].get(j) ?? 0) },
    usesAprioriCovariance: known !== undefined,
    considered: considered.map((k) => 6 + k),
  };
}

/** The initial conditions with the values of a vector of unknowns. */
export function withUnknowns(
  conditions: InitialConditions,
  parameters: readonly Parameter[],
  values: Float64Array,
): InitialConditions {
  const valueOf = (parameter: Parameter): number | undefined => {
    const index = indexOfParameter(parameters, parameter);
    return index < 0 ? undefined : values[6 + index];
  };
  const { vehicle, forceModel } = conditions;
  const { empirical } = forceModel;
  const term = (order: 0 | 1): Vec3 | undefined => {
    const components = empirical ? empiricalParameters(empirical, order).flatMap((each) => valueOf(each) ?? []) : [];
    return components.length > 0 ? vec3.at(components) : undefined;
  };
  return {
    ...conditions,
    state: values.slice(0, 6),
    vehicle: { ...vehicle, cr: valueOf({ kind: 'cr' }) ?? vehicle.cr, cd: valueOf({ kind: 'cd' }) ?? vehicle.cd },
    forceModel: {
      ...forceModel,
      empirical: empirical && {
        ...empirical,
        accelerationMps2: term(0) ?? empirical.accelerationMps2,
        rateMps3: term(1) ?? empirical.rateMps3,
      },
    },
    pending: conditions.pending.map((burn) => {
      const delayS = valueOf({ kind: 'burn-delay', epoch: keyOf(burn) });
      const epoch = delayS === undefined ? burn.epoch : addSeconds(keyOf(burn), delayS);
      if (epoch < conditions.epoch)
        throw new AlidadeError('no-convergence', "a burn's estimated time has left the arc");
      return {
        ...burn,
        epoch,
        deltaVMps: vec3.at(
          burn.deltaVMps.map((value, axis) => valueOf({ kind: 'burn', epoch: keyOf(burn), axis }) ?? value),
        ),
      };
    }),
  };
}
