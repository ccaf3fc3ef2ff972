import { hull, nanoseconds } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';
import type { BiasKind } from '../parameters.ts';
import type { MeasurementModel, Measurements, MeasurementType, ModelParameter } from './measurement-model.ts';

const kindOf = (type: MeasurementType): BiasKind =>
  type.endsWith('range')
    ? 'range-bias'
    : type.endsWith('doppler')
      ? 'doppler-bias'
      : type === 'frequency'
        ? 'frequency-bias'
        : 'angle-bias';

/** For each station, when each of its passes begins. A pass ends at a longer gap than `gapS` in all that the station measured. */
export function passStarts(
  sets: readonly Pick<Measurements, 'station' | 'times'>[],
  gapS: number,
): Map<string, BigInt64Array> {
  const gap = nanoseconds(gapS);
  return new Map(
    [...new Set(sets.map(({ station }) => station))].map((name) => {
      const own = sets.filter(({ station }) => station === name);
      const all = new BigInt64Array(own.reduce((sum, { times }) => sum + times.length, 0));
      own.reduce((at, { times }) => (all.set(times, at), at + times.length), 0);
      return [name, all.sort().filter((time, i) => i === 0 || time - all[i - 1] > gap)];
    }),
  );
}

/** Adds unknowns of which `choose` names, for each measurement, the one that is added to it. */
function withOffsets(
  model: MeasurementModel,
  offsets: readonly ModelParameter[],
  choose: (index: number) => number,
): MeasurementModel {
  return {
    ...model,
    parameters: [...model.parameters, ...offsets],
    prepare(epoch, sky) {
      const prepared = model.prepare(epoch, sky);
      return (context) => {
        const compute = prepared(context);
        let [chosen, bias] = [-1, undefined as ReturnType<typeof context.own>];
        return (index, row) => {
          if (choose(index) !== chosen) bias = context.own(offsets[(chosen = choose(index))].parameter);
          if (!bias) return compute(index, row);
          row[bias.column] = 1;
          return compute(index, row) - bias.value;
        };
      };
    },
  };
}

/** Has the station's constant bias in this type of measurement estimated, unless its a priori sigma is zero. */
export function withBias(model: MeasurementModel, sigma: number): MeasurementModel {
  const { type, station } = model.measurements;
  return sigma > 0 ? withOffsets(model, [{ parameter: { kind: kindOf(type), type, station }, sigma }], () => 0) : model;
}

/** Likewise, with a new bias for each pass. */
export function withPassBiases(model: MeasurementModel, sigma: number, starts: BigInt64Array): MeasurementModel {
  const { type, station, times } = model.measurements;
  const passes = new Map<Instant, { place: number; tags: Span }>();
  const places = Uint32Array.from(times, (time) => {
    const [pass, tag] = [starts[lastAtOrBefore(starts, time)], { start: time, stop: time }];
    const { place, tags } = passes.get(pass) ?? { place: passes.size, tags: tag };
    passes.set(pass, { place, tags: hull(tags, tag) });
    return place;
  });
  const offsets = [...passes].map(([pass, { tags }]) => ({
    parameter: { kind: kindOf(type), type, station, pass },
    sigma,
    tags,
  }));
  return withOffsets(model, offsets, (index) => places[index]);
}
