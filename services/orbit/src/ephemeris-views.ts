// The columns of an ephemeris in CSV, between its time and its flags.
import type { EphemerisView } from '@alidade/api';
import { BODIES } from '@alidade/astro';
import { csvFixed, csvSigma, stateCells } from '@alidade/formats';
import { DEGREE, KM, matrix, vec3 } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { keplerianElements } from '@alidade/trajectory';

interface Columns {
  readonly names: readonly string[];
  readonly sigmaNames: readonly string[];
  cells(state: Float64Array): string[];
  /** From a square root of the covariance, whose first six rows are the state's. */
  sigmasM(state: Float64Array, root: Matrix): number[];
}

const { gm } = BODIES.earth;

const CARTESIAN: Columns = {
  names: ['x_km', 'y_km', 'z_km', 'vx_km_s', 'vy_km_s', 'vz_km_s'],
  sigmaNames: ['sigma_x_km', 'sigma_y_km', 'sigma_z_km'],
  cells: stateCells,
  sigmasM: (_, root) => [0, 1, 2].map((axis) => matrix.rowNorm(root, axis)),
};

const KEPLERIAN: Columns = {
  names: ['a_km', 'e', 'i_deg', 'raan_deg', 'argp_deg', 'true_anomaly_deg'],
  sigmaNames: ['sigma_a_km'],
  cells(state) {
    const elements = keplerianElements(state, gm);
    const angles = [elements.inclination, elements.ascendingNode, elements.argumentOfPericentre, elements.trueAnomaly];
    return [
      csvFixed(elements.semiMajorAxisM / KM, 9),
      csvFixed(elements.eccentricity, 13),
      ...angles.map((angle) => csvFixed(angle / DEGREE, 11)),
    ];
  },
  sigmasM(state, root) {
    const [a, r] = [keplerianElements(state, gm).semiMajorAxisM, vec3.norm(vec3.at(state))];
    return [
      matrix.sigmaAlong(
        root,
        state.map((value, j) => (2 * a * a * value) / (j < 3 ? r * r * r : gm)),
      ),
    ];
  },
};

const columnsOf = (view: EphemerisView): Columns => (view === 'keplerian' ? KEPLERIAN : CARTESIAN);

export function ephemerisHeader(view: EphemerisView, withSigmas: boolean): string {
  const { names, sigmaNames } = columnsOf(view);
  return `utc,${[...names, ...(withSigmas ? sigmaNames : [])].join()},tai_ns,flags\n`;
}

/** What is not known is left empty. */
export function ephemerisCells(
  view: EphemerisView,
  withSigmas: boolean,
  point?: { state: Float64Array; root?: Matrix },
): string {
  const columns = columnsOf(view);
  const values = point ? columns.cells(point.state) : columns.names.map(() => '');
  if (!withSigmas) return values.join();
  const sigmas = point?.root
    ? columns.sigmasM(point.state, point.root).map((sigma) => csvSigma(sigma / KM))
    : columns.sigmaNames.map(() => '');
  return [...values, ...sigmas].join();
}
