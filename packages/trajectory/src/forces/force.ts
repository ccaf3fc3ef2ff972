/** What the forces read and add to at one evaluation. Everything is in GCRF and SI units, about the Earth's centre. */
export class ForceState {
  /** Seconds from the propagation's epoch. */
  t = 0.5;
  massKg = NaN;
  /** Position and velocity lead it. */
  y: Float64Array = new Float64Array(6);
  /** The positions of the bodies, three numbers each. */
  bodies: Float64Array = new Float64Array(0);
  readonly acceleration = new Float64Array(3);
  /** ∂acceleration/∂position, by rows. */
  readonly gradient = new Float64Array(9);
  /** ∂acceleration/∂velocity likewise, while a force has one that counts. */
  velocityGradient?: Float64Array;
  /** The shares of the acceleration that process noise can scale. */
  readonly sunlight = new Float64Array(3);
  readonly drag = new Float64Array(3);
  /** ∂acceleration/∂parameter, three numbers for each. */
  readonly partials: Float64Array;

  constructor(
    readonly wantsPartials: boolean,
    parameterCount: number,
  ) {
    this.partials = new Float64Array(3 * parameterCount);
  }
}

export interface Force {
  add(state: ForceState): void;
}

/** Adds `diagonal × I + outer × v vᵀ`, the form that the gradient of every central force has. */
export function addCentralGradient(
  gradient: Float64Array,
  diagonal: number,
  outer: number,
  x: number,
  y: number,
  z: number,
): void {
  const xy = outer * x * y;
  const xz = outer * x * z;
  const yz = outer * y * z;
  gradient[0] += diagonal + outer * x * x;
  gradient[1] += xy;
  gradient[2] += xz;
  gradient[3] += xy;
  gradient[4] += diagonal + outer * y * y;
  gradient[5] += yz;
  gradient[6] += xz;
  gradient[7] += yz;
  gradient[8] += diagonal + outer * z * z;
}
