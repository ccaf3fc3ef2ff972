import { SPEED_OF_LIGHT_MPS, zenithOf } from '@alidade/astro';
import type { EarthRotation, Geodetic } from '@alidade/astro';
import { mat3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { readTrajectory } from '../trajectory.ts';
import type { Trajectory } from '../trajectory.ts';
import { slantFactor, zenithDelayM } from './troposphere.ts';

/** A light time that moves by less than this needs no new look at the orbit: a straight line is good to a nanometre. */
const LINEAR_S = 1e-5;

/**
 * Newtonian light paths in GCRF from a station to the spacecraft and back, for a fixed list of times at the station.
 * Each path's light times are kept as the next iteration's first guess.
 */
export class RoundTrips {
  /** The station's state at each tagged time. */
  private readonly tagged: Float64Array;
  /** The station's state near the other end of each path, and the time of that state. */
  private readonly other: Float64Array;
  private readonly otherTimes: Float64Array;
  private readonly lightTimes: Float64Array;
  private readonly direction = new Float64Array(3);
  /** The zenith at each tagged time, if there is a troposphere. */
  private readonly zeniths = new Float64Array(0);
  private readonly zenithDelayM: number = 0;

  constructor(
    private readonly earth: EarthRotation,
    private readonly stationItrf: Vec3,
    private readonly times: Float64Array,
    /** −1 if the times are those of reception, and 1 if of transmission. */
    private readonly sense: number,
    troposphere?: Geodetic,
  ) {
    this.tagged = new Float64Array(6 * times.length);
    this.other = new Float64Array(6 * times.length);
    this.otherTimes = new Float64Array(times.length).fill(NaN);
    this.lightTimes = new Float64Array(times.length);
    times.forEach((t, i) => earth.stateOf(stationItrf, t, this.tagged, 6 * i));
    if (!troposphere) return;
    this.zenithDelayM = zenithDelayM(troposphere);
    this.zeniths = new Float64Array(3 * times.length);
    times.forEach((t, i) => this.zeniths.set(mat3.apply(earth.itrfToGcrf(t), zenithOf(troposphere)), 3 * i));
  }

  /**
   * Half the length of one round trip, in metres. Adds `weight` times its partials to `row`, leaving out terms of
   * order v/c. `y` is room for the state and its partials.
   */
  halfLength(index: number, trajectory: Trajectory, y: Float64Array, row: Float64Array, weight: number): number {
    const { tagged, other, sense, direction } = this;
    const at = 6 * index;
    const t = this.times[index];

    // The leg between the tagged time and the spacecraft, by Newton's method on its light time.
    let lightTime = this.lightTimes[index];
    let change = 0;
    let firstLeg = 0;
    for (let tries = 0; tries < 8; tries++) {
      readTrajectory(trajectory, t + sense * lightTime, y, y.length);
      firstLeg = this.aim(y[0] - tagged[at], y[1] - tagged[at + 1], y[2] - tagged[at + 2]);
      const rate = sense * (direction[0] * y[3] + direction[1] * y[4] + direction[2] * y[5]);
      change = (firstLeg - SPEED_OF_LIGHT_MPS * lightTime) / (SPEED_OF_LIGHT_MPS - rate);
      firstLeg += rate * change;
      lightTime += change;
      if (Math.abs(change) < LINEAR_S) break;
    }
    this.lightTimes[index] = lightTime;
    const firstX = direction[0];
    const firstY = direction[1];
    const firstZ = direction[2];

    // The other leg, with the station moving in a straight line about a time that is right to a millisecond.
    const guess = t + 2 * sense * lightTime;
    if (!(Math.abs(guess - this.otherTimes[index]) < 1e-3)) {
      this.otherTimes[index] = guess;
      this.earth.stateOf(this.stationItrf, guess, other, at);
    }
    const late = guess - this.otherTimes[index];
    const moved = sense * change;
    let secondLeg = this.aim(
      y[0] + moved * y[3] - other[at] - late * other[at + 3],
      y[1] + moved * y[4] - other[at + 1] - late * other[at + 4],
      y[2] + moved * y[5] - other[at + 2] - late * other[at + 5],
    );
    const rate = -sense * (direction[0] * other[at + 3] + direction[1] * other[at + 4] + direction[2] * other[at + 5]);
    secondLeg += (rate * (secondLeg - SPEED_OF_LIGHT_MPS * lightTime)) / (SPEED_OF_LIGHT_MPS - rate);

    const ux = (weight * (firstX + direction[0])) / 2;
    const uy = (weight * (firstY + direction[1])) / 2;
    const uz = (weight * (firstZ + direction[2])) / 2;
    for (let j = 0, k = 6; k < y.length; j++, k += 6) row[j] += ux * y[k] + uy * y[k + 1] + uz * y[k + 2];
    if (this.zenithDelayM === 0) return (firstLeg + secondLeg) / 2;
    // Both legs take the elevation at the tagged time.
    const { zeniths } = this;
    const sinElevation =
      firstX * zeniths[3 * index] + firstY * zeniths[3 * index + 1] + firstZ * zeniths[3 * index + 2];
    return (firstLeg + secondLeg) / 2 + this.zenithDelayM * slantFactor(sinElevation);
  }

  /** Returns a vector's length, and leaves its unit vector in `direction`. */
  private aim(x: number, y: number, z: number): number {
    const length = Math.sqrt(x * x + y * y + z * z);
    this.direction[0] = x / length;
    this.direction[1] = y / length;
    this.direction[2] = z / length;
    return length;
  }
}
