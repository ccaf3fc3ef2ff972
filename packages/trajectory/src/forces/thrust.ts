import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import { axesOfBurn, burnParameters, spanOfBurn, thrustProfile } from '../burns.ts';
import type { Burn } from '../burns.ts';
import { indexOfParameter } from '../parameters.ts';
import type { Parameter } from '../parameters.ts';
import type { Force, ForceState } from './force.ts';

interface Firing {
  readonly burn: Burn;
  readonly ignitionS: number;
  readonly profile: (elapsedS: number) => number;
  readonly columns: readonly number[];
}

/** Finite burns, each of constant thrust and mass flow. It must come before the forces that need the mass. */
export class Thrust implements Force {
  private firing: readonly Firing[] = [];
  private mass = { t: 0, kg: NaN, flow: 0 };

  constructor(
    private readonly epoch: Instant,
    private readonly parameters: readonly Parameter[],
  ) {}

  /** Sets the burns, each with the mass at its ignition, that fire from t on, in whichever direction time runs. */
  fire(burns: readonly { burn: Burn; massKg?: number }[], t: number, state: ForceState): void {
    for (const column of this.firing.flatMap(({ columns }) => columns))
      if (column >= 0) state.partials.fill(0, 3 * column, 3 * column + 3);
    this.firing = burns.map(({ burn, massKg }) => ({
      burn,
      ignitionS: secondsBetween(this.epoch, spanOfBurn(burn).start),
      profile: thrustProfile(burn, massKg),
      columns: burnParameters(burn).map((parameter) => indexOfParameter(this.parameters, parameter)),
    }));
    const flow = burns.reduce((sum, { burn }) => sum + burn.deltaMassKg / (burn.durationS ?? Infinity), 0);
    this.mass = { t, kg: state.massKg, flow };
    const isSteered = burns.some(({ burn }) => burn.frame !== 'GCRF');
    state.velocityGradient = isSteered && state.wantsPartials ? new Float64Array(9) : undefined;
  }

  add(state: ForceState): void {
    const { t, y, acceleration, partials, gradient, velocityGradient } = state;
    state.massKg = this.mass.kg + this.mass.flow * (t - this.mass.t);
    velocityGradient?.fill(0);
    for (const { burn, ignitionS, profile, columns } of this.firing) {
      const [share, axes] = [profile(t - ignitionS), axesOfBurn(burn, y)];
      const inOwnAxes = vec3.scale(burn.deltaVMps, share);
      mat3.apply(axes, inOwnAxes).forEach((push, i) => {
        acceleration[i] += push;
        for (let axis = 0; axis < 3; axis++)
          if (columns[axis] >= 0) partials[3 * columns[axis] + i] = share * axes[3 * i + axis];
      });
      for (let j = 0; velocityGradient && j < 6; j++) {
        // Local axes turn with the state.
        const step = 1e-5 * vec3.norm(vec3.at(y, j < 3 ? 0 : 3));
        const [ahead, behind] = [step, -step].map((h) =>
          mat3.apply(axesOfBurn(burn, y.slice(0, 6).with(j, y[j] + h)), inOwnAxes),
        );
        for (let i = 0; i < 3; i++)
          (j < 3 ? gradient : velocityGradient)[3 * i + (j % 3)] += (ahead[i] - behind[i]) / (2 * step);
      }
    }
  }
}
