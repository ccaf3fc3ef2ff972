// The measurements of all models as the rows of one problem.
import { addSeconds, hull, spanOf } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { wrapSigned } from '@alidade/math';
import { MEASUREMENT_TYPES } from '../measurements/measurement-model.ts';
import type { MeasurementModel, MeasurementType, ModelContext } from '../measurements/measurement-model.ts';
import { parameterKey } from '../parameters.ts';
import type { Parameter } from '../parameters.ts';

/** One model's measurements after a fit, in SI units. */
export interface Residuals {
  readonly type: MeasurementType;
  readonly station: string;
  readonly times: BigInt64Array;
  readonly observed: Float64Array;
  /** Observed minus computed. */
  readonly residuals: Float64Array;
  readonly sigmas: Float64Array;
  readonly used: Uint8Array;
}

/** For every row. The residuals are in sigmas. */
export interface Evaluated {
  readonly residuals: Float64Array;
  readonly sigmas: Float64Array;
}

/** Some measurements of one model. */
export interface Part {
  readonly model: number;
  readonly indices: ArrayLike<number>;
}

/** The lookup that models use, for parameters that follow the state in a row. */
export function ownValues(parameters: readonly Parameter[], valueOf: (k: number) => number): ModelContext['own'] {
  const byKey = new Map(
    parameters.map((parameter, k) => [parameterKey(parameter), { column: 6 + k, value: valueOf(k) }]),
  );
  return (parameter) => byKey.get(parameterKey(parameter));
}

/** The times at which a model needs the orbit for these time tags. */
export function spanNeeded(model: MeasurementModel, tags: Span, lightTimeS: number): Span {
  const { before, after } = model.reach(lightTimeS);
  const margin = (seconds: number): number => (seconds > 0 ? seconds + 1e-3 : 0);
  return { start: addSeconds(tags.start, -margin(before)), stop: addSeconds(tags.stop, margin(after)) };
}

export class Rows {
  readonly count: number;
  /** Each row's type, by which it is edited. */
  readonly groups: Uint8Array;
  /** Each model's first row. */
  readonly firstRows = [0];
  /** From the first to the last time tag. */
  readonly measured: Span;
  private readonly prepared: {
    compute: ReturnType<MeasurementModel['prepare']>;
    noise?: ReturnType<NonNullable<MeasurementModel['prepareNoise']>>;
  }[];

  /** Trajectories count seconds from `epoch`. */
  constructor(
    readonly models: readonly MeasurementModel[],
    epoch: Instant,
    sky: Sky,
  ) {
    const { firstRows } = this;
    models.forEach(({ measurements }, m) => firstRows.push(firstRows[m] + measurements.times.length));
    this.count = firstRows[models.length];
    this.groups = new Uint8Array(this.count);
    models.forEach(({ measurements }, m) =>
      this.groups.fill(MEASUREMENT_TYPES.indexOf(measurements.type), firstRows[m], firstRows[m + 1]),
    );
    this.measured = models.map((model) => spanOf(model.measurements.times)).reduce(hull);
    this.prepared = models.map((model) => ({
      compute: model.prepare(epoch, sky),
      noise: model.prepareNoise?.(epoch, sky),
    }));
  }

  all(): Part[] {
    return this.models.map(({ measurements }, model) => ({
      model,
      indices: new Uint32Array(measurements.times.length).map((_, i) => i),
    }));
  }

  allocate = (): Evaluated => ({ residuals: new Float64Array(this.count), sigmas: new Float64Array(this.count) });

  /** Writes the parts' residuals and sigmas into `out`, and returns their rows of the Jacobian, in the parts' order. */
  linearise(parts: readonly Part[], context: ModelContext, size: number, out: Evaluated): Float64Array {
    const jacobian = new Float64Array(size * parts.reduce((sum, { indices }) => sum + indices.length, 0));
    const row = new Float64Array(size);
    let at = 0;
    for (const { model, indices } of parts) {
      const { sigma, period } = this.models[model].measurements;
      const [compute, noise, first] = [
        this.prepared[model].compute(context),
        this.prepared[model].noise,
        this.firstRows[model],
      ];
      for (let k = 0; k < indices.length; k++) {
        const i = indices[k];
        const weight = 1 / (out.sigmas[first + i] = noise ? sigma * noise(context.trajectory, i) : sigma);
        const residual = compute(i, row);
        out.residuals[first + i] = weight * (period ? wrapSigned(residual, period) : residual);
        for (let j = 0; j < size; j++) {
          jacobian[at++] = weight * row[j];
          row[j] = 0;
        }
      }
    }
    return jacobian;
  }

  residuals({ residuals, sigmas }: Evaluated, used: Uint8Array): Residuals[] {
    return this.models.map(({ measurements: { type, station, times, values } }, m) => {
      const [from, to] = [this.firstRows[m], this.firstRows[m + 1]];
      return {
        ...{ type, station, times, observed: values },
        residuals: residuals.slice(from, to).map((residual, i) => residual * sigmas[from + i]),
        sigmas: sigmas.slice(from, to),
        used: used.slice(from, to),
      };
    });
  }
}
