import { EarthRotation, secondsBetween, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { readTrajectory } from '../trajectory.ts';
import type { Trajectory } from '../trajectory.ts';
import { displacementOf, positionParameters } from './antenna.ts';
import type { Antenna } from './antenna.ts';
import { Leg } from './leg.ts';
import type { MeasurementModel, ModelContext } from './measurement-model.ts';

/** The way of a signal by the spacecraft. Without one of the antennas, it begins or ends there. */
export interface Link {
  readonly from?: Antenna;
  readonly to?: Antenna;
  readonly taggedAt: 'receive' | 'transmit';
  /** Whether the troposphere delays it. */
  readonly troposphere?: boolean;
}

/** In seconds from a time tag. */
export interface Count {
  readonly startS: number;
  readonly stopS: number;
}

export const legsOf = ({ from, to }: Link): number => (from && to ? 2 : 1);
/** The one under whose name the measurements go. */
export const stationOfLink = ({ from, to }: Link): string => (to ?? from)?.name ?? '';

/** What every model on a link has alike. */
export function linkModel(
  link: Link,
  count: Count = { startS: 0, stopS: 0 },
): Pick<MeasurementModel, 'parameters' | 'reach'> {
  return {
    parameters: [link.from, link.to].flatMap(positionParameters),
    reach(lightTimeS) {
      const [before, after] = link.taggedAt === 'receive' ? [lightTimeS, 0] : [0, lightTimeS];
      return { before: before - count.startS, after: after + count.stopS };
    },
  };
}

/** A light time that moves by less than this needs no new look at the orbit: a straight line is good to a nanometre. */
const LINEAR_S = 1e-5;
/** The same for a velocity. */
const CONSTANT_S = 1e-8;

/** Newtonian light paths in GCRF, for a fixed list of times. Partials leave out terms of order v/c. */
export class LightPaths {
  /** The leg whose antenna has the time tags, and the other one. */
  readonly near?: Leg;
  readonly far?: Leg;
  /** Those that it has. */
  readonly legs: readonly Leg[];
  /** In seconds from the epoch. */
  readonly times: Float64Array;
  /** The spacecraft's state and partials on the path that was last solved. */
  y = new Float64Array(6);

  private readonly earth: EarthRotation;
  /** −1 if the times are those of reception, and 1 if of transmission. */
  private readonly sense: number;
  private readonly share: number;
  private trajectory: Trajectory;
  private farTime = 0;

  constructor(link: Link, tags: BigInt64Array, offsetS: number, epoch: Instant, sky: Sky) {
    this.earth = new EarthRotation(sky.earthOrientation, epoch);
    this.sense = link.taggedAt === 'receive' ? -1 : 1;
    this.share = 1 / legsOf(link);
    this.times = new Float64Array(tags.length).map((_, i) => secondsBetween(epoch, tags[i]) + offsetS);
    this.trajectory = { epoch, arcs: [] };
    [this.near, this.far] = (this.sense < 0 ? [link.to, link.from] : [link.from, link.to]).map(
      (antenna) => antenna && new Leg(this.earth, antenna, tags.length, link.troposphere ?? false),
    );
    this.legs = [this.near, this.far].filter((leg) => leg !== undefined);
  }

  /** Sets the trajectory and the parameters for the calls that follow. */
  use(context: ModelContext): this {
    this.trajectory = context.trajectory;
    this.y = new Float64Array(6 + 6 * context.columns);
    for (const leg of this.legs) leg.displacement = displacementOf(leg.antenna, this.earth, context);
    return this;
  }

  /** The mean length of the legs, in metres. Adds `weight` times its partials to `row`. */
  length(index: number, row: Float64Array, weight: number): number {
    const { near, far, y, share } = this;
    let sum = this.solve(index, LINEAR_S);
    const each = weight * share;
    const ux = each * ((near ? near.direction[0] : 0) + (far ? far.direction[0] : 0));
    const uy = each * ((near ? near.direction[1] : 0) + (far ? far.direction[1] : 0));
    const uz = each * ((near ? near.direction[2] : 0) + (far ? far.direction[2] : 0));
    for (let j = 0, k = 6; k < y.length; j++, k += 6) row[j] += ux * y[k] + uy * y[k + 1] + uz * y[k + 2];
    if (near) sum += near.excess(row, each);
    if (far) sum += far.excess(row, each);
    return share * sum;
  }

  /** The rate of that length by the clock of the time tags, in m/s. */
  rate(index: number, row: Float64Array, weight: number): number {
    const { near, far, y, share, sense } = this;
    this.solve(index, CONSTANT_S);
    const first = near?.rate({ t: this.times[index], sense, atAntenna: true }, y, row, weight * share);
    const second = far?.rate({ t: this.farTime, sense, atAntenna: false }, y, row, weight * share);
    const pace = 1 + (sense * (first?.geometric ?? 0)) / SPEED_OF_LIGHT_MPS;
    return (
      share * ((first ? first.geometric + first.excess : 0) + (second ? pace * second.geometric + second.excess : 0))
    );
  }

  /** Newton's method on the light time of each leg in turn. Returns the sum of their lengths. */
  solve(index: number, slackS = LINEAR_S): number {
    const { near, far, y, sense, trajectory } = this;
    let t = this.times[index];
    let sum = 0;
    let change = 0;
    if (near) {
      for (let tries = 0; tries < 8; tries++) {
        const lightTime = near.lightTimes[index];
        readTrajectory(trajectory, t + sense * lightTime, y, y.length);
        const distance = near.aim(index, t, y[0], y[1], y[2]);
        const rate = sense * near.along(y, 3);
        change = (distance - SPEED_OF_LIGHT_MPS * lightTime) / (SPEED_OF_LIGHT_MPS - rate);
        sum = distance + rate * change;
        near.lightTimes[index] += change;
        if (Math.abs(change) < slackS) break;
      }
      t += sense * near.lightTimes[index];
    } else readTrajectory(trajectory, t, y, y.length);
    if (!far) return sum;

    const moved = sense * change;
    for (let tries = 0; ; tries++) {
      const lightTime = far.lightTimes[index] || sum / SPEED_OF_LIGHT_MPS;
      const distance = far.aim(
        index,
        t + sense * lightTime,
        y[0] + moved * y[3],
        y[1] + moved * y[4],
        y[2] + moved * y[5],
      );
      const rate = -sense * far.antennaSpeedAlong();
      change = (distance - SPEED_OF_LIGHT_MPS * lightTime) / (SPEED_OF_LIGHT_MPS - rate);
      far.lightTimes[index] = lightTime + change;
      this.farTime = t + sense * (lightTime + change);
      // An antenna accelerates far less than a spacecraft may.
      if (!(Math.abs(change) > 100 * slackS) || tries === 8) return sum + distance + rate * change;
    }
  }
}
