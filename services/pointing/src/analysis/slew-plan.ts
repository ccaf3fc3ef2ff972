// What is reported of a solved slew: its samples, its peaks, and its closest approaches to the Sun.
import type { SlewSummary } from '@alidade/api';
import { addSeconds, formatUtc, secondsBetween, valueAt } from '@alidade/astro';
import type { Instant, LeapSeconds, Span, Timeline } from '@alidade/astro';
import { BORESIGHT, SampleWriter, UNKNOWN_COVARIANCE } from '@alidade/attitude';
import type { AttitudeSamples, InstrumentAlignment, TrackingProblem, TrackingSolution } from '@alidade/attitude';
import { csvFixed, csvRow, csvText, quaternionCells } from '@alidade/formats';
import { ARCSEC, DEGREE, findMinimum, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Sample, Vec3 } from '@alidade/math';

/** Each of the integrator's steps is searched in this many parts. Within one, nothing turns back twice. */
const PARTS_OF_A_STEP = 16;
const TIME_TOLERANCE = 1e-8;
const COLUMNS = 'qx,qy,qz,qw,rate_x_deg_s,rate_y_deg_s,rate_z_deg_s,torque_x_nm,torque_y_nm,torque_z_nm,error_deg';

type Alignments = Timeline<InstrumentAlignment>;

export class SlewPlan {
  constructor(
    private readonly span: Span,
    private readonly problem: TrackingProblem,
    private readonly solution: TrackingSolution,
    /** The reference's attitude at the start. */
    private readonly reference: Quaternion,
    private readonly towardsSun: (time: Instant) => Vec3,
  ) {}

  private attitude(t: number): Quaternion {
    return quat.multiply(
      quat.turn(this.reference, vec3.scale(this.problem.referenceRate, t)),
      this.solution.at(t).error,
    );
  }

  private sunAngle(t: number, { instrumentToBody }: InstrumentAlignment): number {
    const boresight = mat3.apply(quat.toMatrix(quat.multiply(this.attitude(t), instrumentToBody)), BORESIGHT);
    return vec3.angle(boresight, this.towardsSun(addSeconds(this.span.start, t)));
  }

  /** The least of a smooth function of the motion: every dip on a fine grid is narrowed down. */
  private least(f: (t: number) => number, from = 0, to = this.problem.durationS): Sample {
    const edges = [from, ...this.solution.edgesS.filter((t) => from < t && t < to), to];
    const grid = edges.flatMap((t, k) =>
      k + 1 < edges.length
        ? Array.from({ length: PARTS_OF_A_STEP }, (_, i) => t + ((edges[k + 1] - t) * i) / PARTS_OF_A_STEP)
        : [t],
    );
    const values = grid.map(f);
    let best = { x: from, value: values[0] };
    values.forEach((value, k) => {
      const [before, after] = [Math.max(0, k - 1), Math.min(grid.length - 1, k + 1)];
      const rise = Math.max(values[before], values[after]) - value;
      if (value > values[before] || value > values[after] || value - 2 * rise >= best.value) return;
      const found = findMinimum(f, grid[before], grid[after], TIME_TOLERANCE * this.problem.durationS);
      if (found.value < best.value) best = found;
    });
    return best;
  }

  peaks(): Pick<SlewSummary, 'peakTorqueNm' | 'peakRateDegPerS' | 'peakMomentumNms'> {
    const { solution, problem } = this;
    const peak = (f: (t: number) => number): number => -this.least((t) => -Math.abs(f(t))).value;
    const byAxis = (f: (t: number) => Vec3): Vec3 => vec3.at([0, 1, 2].map((axis) => peak((t) => f(t)[axis])));
    return {
      peakTorqueNm: byAxis((t) => solution.at(t).torque),
      peakRateDegPerS: byAxis((t) => vec3.scale(solution.at(t).rate, 1 / DEGREE)),
      peakMomentumNms: peak((t) => vec3.norm(mat3.apply(problem.inertia, solution.at(t).rate))),
    };
  }

  /** The alignments must cover the slew. */
  closestToSun(alignments: Alignments, leapSeconds: LeapSeconds): { closestSunDeg: number; closestAt: string } {
    const { start } = this.span;
    const closest = alignments
      .map((era) =>
        this.least(
          (t) => this.sunAngle(t, era.value),
          secondsBetween(start, era.start),
          secondsBetween(start, era.stop),
        ),
      )
      .reduce((a, b) => (b.value < a.value ? b : a));
    return { closestSunDeg: closest.value / DEGREE, closestAt: formatUtc(addSeconds(start, closest.x), leapSeconds) };
  }

  sample(intervals: number): { samples: AttitudeSamples; interpolationErrorArcsec: number } {
    const { start, stop } = this.span;
    const writer = new SampleWriter(0);
    let [worst, before] = [0, 0];
    for (let k = 0; k <= intervals; k++) {
      const time = start + ((stop - start) * BigInt(k)) / BigInt(intervals);
      const t = secondsBetween(start, time);
      writer.add(time, this.attitude(t), UNKNOWN_COVARIANCE, 0, true);
      const midway = quat.slerp(this.attitude(before), this.attitude(t), 0.5);
      worst = Math.max(worst, vec3.norm(quat.difference(midway, this.attitude((before + t) / 2))));
      before = t;
    }
    return { samples: writer.finish(), interpolationErrorArcsec: worst / ARCSEC };
  }

  table(
    { times, quaternions }: AttitudeSamples,
    instruments: ReadonlyMap<string, Alignments>,
    leapSeconds: LeapSeconds,
  ): string {
    const sunColumns = [...instruments.keys()].map((name) => csvText(`sun_${name}_deg`));
    let text = `${['utc', COLUMNS, ...sunColumns, 'tai_ns'].join()}\n`;
    times.forEach((time, i) => {
      const t = secondsBetween(this.span.start, time);
      const { error, rate, torque } = this.solution.at(t);
      const sunAngles = [...instruments.values()].map((alignments) => {
        const alignment = valueAt(alignments, time);
        return alignment ? this.sunAngle(t, alignment) : NaN;
      });
      const cells = [
        ...quaternionCells(quat.at(quaternions, 4 * i)),
        ...rate.map((value) => csvFixed(value / DEGREE, 12)),
        ...torque.map((value) => value.toPrecision(10)),
        ...[vec3.norm(quat.toRotationVector(error)), ...sunAngles].map((angle) => csvFixed(angle / DEGREE, 9)),
      ];
      text += csvRow(time, leapSeconds, cells.join());
    });
    return text;
  }
}
