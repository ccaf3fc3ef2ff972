import type { PointingSummary } from '@alidade/api';
import { addSeconds, spanOf } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { GAP_INTERVALS, SampleWriter, UNKNOWN_COVARIANCE } from '@alidade/attitude';
import type { BeamTrack } from '@alidade/attitude';
import { quat } from '@alidade/math';
import type { ProductDraft } from '@alidade/platform/compute';
import type { Simulation } from '@alidade/simulator';
import { toChunks } from '../products/product.ts';
import { qualityOf } from '../products/quality.ts';

/** The true attitude and beams, from the start to the end of a run. Like an uploaded attitude, they have no sigmas. */
export function truthProduct(
  { attitude, instruments }: Simulation,
  start: Instant,
  durationS: number,
  stepS: number,
): ProductDraft<PointingSummary> {
  const seconds = new Float64Array(Math.ceil(durationS / stepS - 1e-6) + 1).map((_, i) =>
    Math.min(durationS, i * stepS),
  );
  const writer = new SampleWriter(0);
  seconds.forEach((t, i) => writer.add(addSeconds(start, t), attitude(t), UNKNOWN_COVARIANCE, 0, i > 0));
  const samples = writer.finish();

  const beams = instruments.flatMap((laser): BeamTrack[] => {
    if (laser.type !== 'laser-tracker') return [];
    const { beams: count, sensorToBody } = laser.sensor;
    const tangents = new Float32Array(2 * count * seconds.length);
    seconds.forEach((t, i) => tangents.set(laser.beamsAt(t), 2 * count * i));
    const [variances, flags] = [
      new Float32Array(count * seconds.length).fill(NaN),
      new Uint8Array(count * seconds.length),
    ];
    const spacing = { continuityS: GAP_INTERVALS * stepS, maxGapS: 0 };
    return [
      {
        times: samples.times,
        count,
        sensorToBody: quat.normalise(sensorToBody),
        tangents,
        variances,
        flags,
        ...spacing,
      },
    ];
  });
  const summary = { method: 'simulation', ...qualityOf(samples), beams: beams.at(0)?.count, sensors: [], warnings: [] };
  return { span: spanOf(samples.times), summary, content: toChunks(samples, { beams }) };
}
