import { addSeconds, formatUtc, hull, overlaps, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError, errorInField, required } from '@alidade/errors';
import { indicesWhere, informationRoot, matrix, vec3 } from '@alidade/math';
import type { Considered, Prior, Vec3 } from '@alidade/math';
import { burnsOnTheWay, mapBurns } from '../burn-history.ts';
import { burnParameters, keyOf, spanOfBurn } from '../burns.ts';
import { hasDrag, hasPlates } from '../dynamics.ts';
import { empiricalParameters } from '../forces/empirical.ts';
import { indexOfParameter, isBrief, isDynamic, parameterKey, STATE_NAMES, STATE_ROWS } from '../parameters.ts';
import type { Parameter, PriorValue } from '../parameters.ts';
import type { InitialConditions } from '../propagate.ts';
import type { FitProblem } from './fit.ts';

export interface SolveFor {
  /** Whether Cr, or the factor on plates, is estimated, if there is solar pressure, and its a priori sigma if it has one. */
  readonly cr: boolean;
  readonly crSigma?: number;
  /** Likewise for Cd, if there is drag. */
  readonly cd?: boolean;
  readonly cdSigma?: number;
  /** Parameters of these kinds are not estimated, but their a priori sigmas widen the covariance. */
  readonly consider?: readonly Parameter['kind'][];
  /** For a rough fit: biases by pass and off-loadings are taken as exact. */
  readonly omitsBrief?: boolean;
  /** The a priori sigma of each component of a burn in the arc, as a fraction of its size. With 0, burns are taken as exact. */
  readonly burnSigmaFraction: number;
}

/** The vector that a fit solves for: the state, then the parameters, the dynamic ones first. */
export interface Unknowns {
  readonly parameters: readonly Parameter[];
  readonly names: readonly string[];
  readonly guess: Float64Array;
  readonly prior: Prior;
  readonly usesAprioriCovariance: boolean;
  readonly considered: readonly Considered[];
  /** For each parameter: its own a priori sigma, and when it acts if that is not all the time. */
  readonly nominal: readonly Nominal[];
}

interface Nominal {
  readonly parameter: Parameter;
  readonly value: number;
  /** Of its a priori, if that is not at its value. */
  readonly centre?: number;
  readonly sigma?: number;
  readonly acts?: Span;
}

/** A burn that nobody announced has next to no a priori: these shares of its size, and of the arc's length. */
const [FOUND_BURN_FRACTION, FOUND_DELAY_FRACTION] = [10, 0.2];

function nameOf(parameter: Parameter, sky: Sky): string {
  const utc = (time: Instant): string => formatUtc(time, sky.leapSeconds);
  const letter = (axis: number, frame = 'GCRF'): string => (frame === 'GCRF' ? 'xyz' : frame.toLowerCase())[axis];
  if (parameter.kind === 'noise') return parameter.name;
  if (parameter.kind === 'burn-delay') return `burn ${utc(parameter.epoch)} delay`;
  if ('epoch' in parameter)
    return `${parameter.kind} ${utc(parameter.epoch)} ${letter(parameter.axis, parameter.frame)}`;
  if (parameter.kind === 'acceleration')
    return `acceleration${parameter.order ? ' rate' : ''} ${letter(parameter.axis, parameter.frame)}`;
  if (parameter.kind === 'station-position') return `position ${parameter.station} ${letter(parameter.axis)}`;
  if (!('type' in parameter)) return parameter.kind.replace('-', ' ');
  return `${parameter.type} bias ${parameter.station}${parameter.pass === undefined ? '' : ` ${utc(parameter.pass)}`}`;
}

/** Whether the job's `consider` names it. */
const isNamed = ({ kind }: Parameter, named: Parameter['kind']): boolean =>
  (kind === 'solar-scale' ? 'cr' : kind) === named;

function dynamicUnknowns({ apriori, solveFor, stop }: FitProblem): Nominal[] {
  const { vehicle, forceModel } = apriori;
  const { consider = [], crSigma, cdSigma } = solveFor;
  const list: Nominal[] = [];
  // An earlier fit's estimate as the centre would count that fit's data again, a little more with every fit.
  const centreOf = (parameter: Parameter, value: number): number =>
    consider.some((kind) => isNamed(parameter, kind))
      ? value
      : (apriori.priorValues?.find(({ key, estimate }) => key === parameterKey(parameter) && estimate === value)
          ?.centre ?? value);
  const add = (
    parameters: readonly Parameter[],
    values: readonly number[] | undefined,
    sigma?: number,
    acts?: Span,
  ): void =>
    parameters.forEach((parameter, k) => {
      const value = values?.[k] ?? 0;
      list.push({ parameter, value, centre: centreOf(parameter, value), sigma, acts });
    });
  if ((solveFor.cr || consider.includes('cr')) && forceModel.solarPressure) {
    if (hasPlates(forceModel)) add([{ kind: 'solar-scale' }], [vehicle.solarScale ?? 1], crSigma);
    else add([{ kind: 'cr' }], [required(vehicle.cr, 'cr', 'solar pressure')], crSigma);
  }
  if ((solveFor.cd || consider.includes('cd')) && hasDrag(forceModel))
    add([{ kind: 'cd' }], [required(vehicle.cd, 'cd', 'drag')], cdSigma);
  const { empirical } = forceModel;
  if (empirical?.sigmaMps2) add(empiricalParameters(empirical, 0), empirical.accelerationMps2, empirical.sigmaMps2);
  if (empirical?.rateSigmaMps3) add(empiricalParameters(empirical, 1), empirical.rateMps3, empirical.rateSigmaMps3);
  for (const burn of burnsOnTheWay(apriori, stop)) {
    const [epoch, isFound] = [keyOf(burn), burn.nominalEpoch !== undefined];
    const announced = vec3.at(burnParameters(burn).map((each, axis) => centreOf(each, burn.deltaVMps[axis])));
    const sigma =
      burn.offLoadingSigmaMps ?? (isFound ? FOUND_BURN_FRACTION : solveFor.burnSigmaFraction) * vec3.norm(announced);
    if (sigma > 0) add(burnParameters(burn), burn.deltaVMps, sigma, isFound ? undefined : spanOfBurn(burn));
    if (isFound)
      add(
        [{ kind: 'burn-delay', epoch }],
        [secondsBetween(epoch, burn.epoch)],
        FOUND_DELAY_FRACTION * secondsBetween(apriori.epoch, stop),
      );
  }
  return list;
}

/** Each once, however many models share it. */
function measurementUnknowns({ models }: FitProblem): Nominal[] {
  const byKey = new Map<string, Nominal>();
  for (const { parameter, sigma, tags } of models.flatMap((model) => model.parameters)) {
    const other = byKey.get(parameterKey(parameter));
    byKey.set(parameterKey(parameter), {
      parameter,
      value: 0,
      sigma: other?.sigma ?? sigma,
      acts: tags && hull(tags, other?.acts ?? tags),
    });
  }
  return [...byKey.values()];
}

/**
 * The impulses before `stop` must be in GCRF, one to an epoch. `measured` runs from the first to the last measurement of
 * the fit. The `noise` parameters lead the others.
 */
export function chooseUnknowns(
  problem: FitProblem,
  measured: Span,
  sky: Sky,
  noise: readonly Parameter[] = [],
): Unknowns {
  const { apriori, solveFor } = problem;
  const { consider = [] } = solveFor;
  // A covariance that rests on any of this arc's measurements would count them twice. Otherwise it is taken whole, with
  // its parameters, or their a priori would be counted twice in the same way. That goes for the biases of a station that
  // has no data in this arc too, as it may come back in the next.
  const isUnfit = (apriori.measured && overlaps(apriori.measured, measured)) || apriori.uncertainty?.omitsBurnErrors;
  const known = isUnfit ? undefined : apriori.uncertainty;
  const observed = measurementUnknowns(problem);
  const observedKeys = new Set(observed.map(({ parameter }) => parameterKey(parameter)));
  const carried = (known?.parameters ?? [])
    .filter((parameter) => !isDynamic(parameter) && !isBrief(parameter) && !observedKeys.has(parameterKey(parameter)))
    .map((parameter): Nominal => ({ parameter, value: 0 }));
  const nominal = [
    ...noise.map((parameter): Nominal => ({ parameter, value: 0, sigma: 1 })),
    ...dynamicUnknowns(problem),
    ...observed,
    ...carried,
  ].filter(({ parameter }) => !(solveFor.omitsBrief && isBrief(parameter)));
  const parameters = nominal.map(({ parameter }) => parameter);

  const knownRows = parameters.map((parameter) =>
    isBrief(parameter) ? -1 : indexOfParameter(known?.parameters ?? [], parameter),
  );
  const vector = (own: (each: Nominal) => number): Float64Array =>
    Float64Array.from([
      ...apriori.state,
      ...nominal.map((each, k) => (known && knownRows[k] >= 0 ? known.values[knownRows[k]] : own(each))),
    ]);
  const mean = vector(({ value, centre = value }) => centre);

  const considered = indicesWhere(parameters, (k) => consider.some((kind) => isNamed(parameters[k], kind)));
  for (const kind of consider) {
    const own = considered.filter((k) => isNamed(parameters[k], kind));
    if (own.length === 0 || own.some((k) => nominal[k].sigma === undefined && knownRows[k] < 0))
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
    const shared = indicesWhere(knownRows, (k) => knownRows[k] >= 0);
    const columns = [...STATE_ROWS, ...shared.map((k) => 6 + k)];
    const weights = informationRoot(
      matrix.selectRows(known.root, [...STATE_ROWS, ...shared.map((k) => 6 + knownRows[k])]),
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
  const guess = vector(({ value }) => value);
  if (problem.firstGuess) guess.set(problem.firstGuess);
  parameters.forEach((parameter, k) => {
    if (!considered.includes(k)) guess[6 + k] = problem.firstValues?.get(parameterKey(parameter)) ?? guess[6 + k];
  });
  return {
    parameters,
    names: [...STATE_NAMES, ...parameters.map((parameter) => nameOf(parameter, sky))],
    guess,
    prior: { mean, weights: matrix.create(equations.length, mean.length, (i, j) => equations[i].get(j) ?? 0) },
    usesAprioriCovariance: known !== undefined,
    considered: considered.map((k) => ({ index: 6 + k, sigma: nominal[k].sigma ?? 0 })),
    nominal,
  };
}

/** What a solution passes on about the centres of its a priori, and of those before it. */
export function priorValuesOf(
  { nominal }: Unknowns,
  values: Float64Array,
  before: readonly PriorValue[] = [],
): PriorValue[] {
  const own = nominal.flatMap(({ parameter, centre, sigma }, k) =>
    centre === undefined || sigma === undefined || isBrief(parameter)
      ? []
      : [{ key: parameterKey(parameter), estimate: values[6 + k], centre }],
  );
  // Of those that this fit left alone, the newest is the one that it flew with.
  return [...new Map([...before, ...own].map((each) => [each.key, each])).values()];
}

/** The initial conditions with the values of a vector of unknowns. */
export function withUnknowns(
  conditions: InitialConditions,
  parameters: readonly Parameter[],
  values: Float64Array,
): InitialConditions {
  const byKey = new Map(parameters.map((parameter, k) => [parameterKey(parameter), values[6 + k]]));
  const valueOf = (parameter: Parameter): number | undefined => byKey.get(parameterKey(parameter));
  const { vehicle, forceModel } = conditions;
  const { empirical } = forceModel;
  const term = (order: 0 | 1): Vec3 | undefined => {
    const components = empirical ? empiricalParameters(empirical, order).flatMap((each) => valueOf(each) ?? []) : [];
    return components.length > 0 ? vec3.at(components) : undefined;
  };
  const burns = mapBurns(conditions, (burn) => {
    const delayS = valueOf({ kind: 'burn-delay', epoch: keyOf(burn) });
    const epoch = delayS === undefined ? burn.epoch : addSeconds(keyOf(burn), delayS);
    if (delayS !== undefined && epoch < conditions.epoch)
      throw new AlidadeError('no-convergence', "a burn's estimated time has left the arc");
    return {
      ...burn,
      epoch,
      deltaVMps: vec3.at(burnParameters(burn).map((each, axis) => valueOf(each) ?? burn.deltaVMps[axis])),
    };
  });
  return {
    ...burns,
    state: values.slice(0, 6),
    vehicle: {
      ...vehicle,
      cr: valueOf({ kind: 'cr' }) ?? vehicle.cr,
      solarScale: valueOf({ kind: 'solar-scale' }) ?? vehicle.solarScale,
      cd: valueOf({ kind: 'cd' }) ?? vehicle.cd,
    },
    forceModel: {
      ...forceModel,
      empirical: empirical && {
        ...empirical,
        accelerationMps2: term(0) ?? empirical.accelerationMps2,
        rateMps3: term(1) ?? empirical.rateMps3,
      },
    },
  };
}
