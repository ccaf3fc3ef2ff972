import { BODIES } from '@alidade/astro';
import type { BodyTrack } from '@alidade/astro';
import type { OdeSystem } from '@alidade/math';
import { ForceState } from './forces/force.ts';
import type { Force } from './forces/force.ts';
import type { Parameter } from './parameters.ts';

/**
 * The equations of motion in GCRF and TT, with their variational equations if `sensitivities` is given. The state is
 * then followed by its partials, six numbers each: by the six components of the initial state, then by each parameter.
 */
export class EquationsOfMotion implements OdeSystem {
  readonly dimension: number;
  readonly controlled = 6;
  readonly state: ForceState;

  constructor(
    private readonly forces: readonly Force[],
    private readonly bodies: BodyTrack,
    private readonly tolerance: number,
    sensitivities?: readonly Parameter[],
  ) {
    this.dimension = sensitivities ? 6 * (7 + sensitivities.length) : 6;
    this.state = new ForceState(sensitivities !== undefined, sensitivities?.length ?? 0);
  }

  derivative(t: number, y: Float64Array, out: Float64Array): void {
    const { state, forces, dimension } = this;
    const { acceleration, gradient: g, partials } = state;
    state.t = t;
    state.y = y;
    state.bodies = this.bodies.positions(t);
    acceleration[0] = acceleration[1] = acceleration[2] = 0;
    if (dimension > 6) for (let i = 0; i < 9; i++) g[i] = 0;
    for (let i = 0; i < forces.length; i++) forces[i].add(state);

    for (let i = 0; i < 3; i++) {
      out[i] = y[3 + i];
      out[3 + i] = acceleration[i];
    }
    for (let at = 6; at < dimension; at += 6) {
      const x0 = y[at];
      const x1 = y[at + 1];
      const x2 = y[at + 2];
      out[at] = y[at + 3];
      out[at + 1] = y[at + 4];
      out[at + 2] = y[at + 5];
      out[at + 3] = g[0] * x0 + g[1] * x1 + g[2] * x2;
      out[at + 4] = g[3] * x0 + g[4] * x1 + g[5] * x2;
      out[at + 5] = g[6] * x0 + g[7] * x1 + g[8] * x2;
    }
    const h = state.velocityGradient;
    for (let at = 9; h && at < dimension; at += 6)
      for (let i = 0; i < 3; i++) out[at + i] += h[3 * i] * y[at] + h[3 * i + 1] * y[at + 1] + h[3 * i + 2] * y[at + 2];
    for (let k = 0, at = 45; k < partials.length; k += 3, at += 6) {
      out[at] += partials[k];
      out[at + 1] += partials[k + 1];
      out[at + 2] += partials[k + 2];
    }
  }

  /** Velocity is held to the same fraction of the local circular speed as position is of the distance. */
  tolerances(y: Float64Array, out: Float64Array): void {
    const distance = Math.sqrt(y[0] * y[0] + y[1] * y[1] + y[2] * y[2]);
    const speed = Math.sqrt(Math.max(BODIES.earth.gm / distance, 1e-4 * (y[3] * y[3] + y[4] * y[4] + y[5] * y[5])));
    out[0] = out[1] = out[2] = this.tolerance * distance;
    out[3] = out[4] = out[5] = this.tolerance * speed;
  }
}
