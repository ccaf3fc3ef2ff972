import { EARTH_ROTATION_RATE, geodeticToItrf, SPEED_OF_LIGHT_MPS, zenithOf } from '@alidade/astro';
import type { EarthRotation } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { Antenna, Displacement } from './antenna.ts';
import { slantFactor, zenithDelayM } from './troposphere.ts';

/** The way between an antenna and the spacecraft, for each of a list of measurements, one at a time. */
export class Leg {
  /** Kept as the next iteration's first guess. */
  readonly lightTimes: Float64Array;
  /** Of the measurement that was last aimed at: the unit vector to the spacecraft, and the distance. */
  readonly direction = new Float64Array(3);
  distance = 0;
  displacement?: Displacement;

  /** The antenna's state and zenith, and the times that they hold for. */
  private readonly states: Float64Array;
  private readonly zeniths: Float64Array;
  private readonly times: Float64Array;
  private readonly site: Vec3;
  private readonly zenithDelayM: number;
  private index = 0;

  constructor(
    private readonly earth: EarthRotation,
    readonly antenna: Antenna,
    count: number,
    hasTroposphere: boolean,
  ) {
    this.site = geodeticToItrf(antenna);
    this.zenithDelayM = hasTroposphere ? zenithDelayM(antenna) : 0;
    this.lightTimes = new Float64Array(count);
    this.states = new Float64Array(6 * count);
    this.zeniths = new Float64Array(hasTroposphere ? 3 * count : 0);
    this.times = new Float64Array(count).fill(NaN);
  }

  /** From the antenna at time t to a place. Within a millisecond of the last time, the antenna moves in a straight line. */
  aim(index: number, t: number, x: number, y: number, z: number): number {
    const { states, direction } = this;
    const at = 6 * index;
    if (!(Math.abs(t - this.times[index]) < 1e-3)) {
      this.times[index] = t;
      this.earth.stateOf(this.site, t, states, at);
      if (this.zenithDelayM > 0)
        this.zeniths.set(mat3.apply(this.earth.itrfToGcrf(t), zenithOf(this.antenna)), 3 * index);
    }
    const late = t - this.times[index];
    const dx = x - states[at] - late * states[at + 3];
    const dy = y - states[at + 1] - late * states[at + 4];
    const dz = z - states[at + 2] - late * states[at + 5];
    const distance = Math.sqrt(dx * dx + dy * dy + dz * dz);
    direction[0] = dx / distance;
    direction[1] = dy / distance;
    direction[2] = dz / distance;
    this.index = index;
    return (this.distance = distance);
  }

  /** A vector's component towards the spacecraft. */
  along(values: ArrayLike<number>, at: number): number {
    const { direction } = this;
    return direction[0] * values[at] + direction[1] * values[at + 1] + direction[2] * values[at + 2];
  }

  antennaSpeedAlong = (): number => this.along(this.states, 6 * this.index + 3);
  antennaState = (): Float64Array => this.states.subarray(6 * this.index, 6 * this.index + 6);

  /** What the troposphere and the error of the antenna's place add to the distance. */
  excess(row: Float64Array, weight: number): number {
    const { index, zenithDelayM: delayM, displacement } = this;
    const air = delayM > 0 ? delayM * slantFactor(this.along(this.zeniths, 3 * index)) : 0;
    return displacement
      ? air + displacement(this.times[index], vec3.scale(vec3.at(this.direction), -1), row, weight)
      : air;
  }

  /**
   * The rate of the distance and its excess, by the clock at the end of the leg at which it is timed. `sense` is 1 if the
   * signal is at the other end later, and −1 if earlier. Adds `weight` times its partials to `row`.
   */
  rate(
    timing: { readonly t: number; readonly sense: number; readonly atAntenna: boolean },
    y: Float64Array,
    row: Float64Array,
    weight: number,
  ): { geometric: number; excess: number } {
    const { t, sense, atAntenna } = timing;
    const [direction, position] = [vec3.at(this.direction), vec3.at(this.antennaState())];
    // A difference also holds precession and the length of day, which are worth 0.03 mm/s.
    const [before, after] = [-0.5, 0.5].map((dt) => mat3.apply(this.earth.itrfToGcrf(t + dt), this.site));
    const velocity = vec3.sub(after, before);
    const relative = vec3.sub(vec3.at(y, 3), velocity);
    const closing = vec3.dot(direction, relative);
    const turning = vec3.scale(vec3.sub(relative, vec3.scale(direction, closing)), 1 / this.distance);
    for (let j = 0, k = 6; k < y.length; j++, k += 6)
      row[j] += weight * (vec3.dot(turning, vec3.at(y, k)) + this.along(y, k + 3));

    let excess = 0;
    if (this.zenithDelayM > 0) {
      const zenith = vec3.at(this.zeniths, 3 * this.index);
      const rising = vec3.dot(turning, zenith) + vec3.dot(direction, velocity) / vec3.norm(position);
      const slantAt = (dt: number): number => slantFactor(vec3.dot(direction, zenith) + dt * rising);
      excess = (this.zenithDelayM * (slantAt(0.01) - slantAt(-0.01))) / 0.02;
    }
    if (this.displacement) {
      const spin = mat3.apply(this.earth.itrfToGcrf(t), [0, 0, EARTH_ROTATION_RATE]);
      excess += this.displacement(t, vec3.sub(vec3.cross(spin, direction), turning), row, weight);
    }
    const otherEnd = atAntenna ? this.along(y, 3) : -vec3.dot(direction, velocity);
    return { geometric: closing / (1 - (sense * otherEnd) / SPEED_OF_LIGHT_MPS), excess };
  }
}
