// Where a filter's innovations are not the white noise that its sigmas rest on.
import type { Span } from '@alidade/astro';
import { chiSquareQuantile } from '@alidade/math';
import type { SensorReport } from './estimate.ts';
import { KEPT_INNOVATIONS } from './forward-pass.ts';
import { spansWhere } from './samples.ts';
import { OUTCOME } from './sensor.ts';

/** Short blocks find a brief upset, and long ones a small error that lasts. */
const BLOCK_SAMPLES = [50, 800];
const SIGMAS = 5;
const MOST_REJECTED = 0.25;
/** A long block shows even a slight excess of noise, which does the sigmas no harm. */
const NOISY = 1.3;

function isPoor({ outcomes, innovations }: SensorReport, from: number, to: number): boolean {
  const sums = new Float64Array(KEPT_INNOVATIONS);
  let [used, rejected, rows, squares] = [0, 0, 0, 0];
  for (let i = from; i < to; i++) {
    if (outcomes[i] === OUTCOME.rejected) rejected++;
    if (outcomes[i] !== OUTCOME.used) continue;
    used++;
    for (let k = 0; k < KEPT_INNOVATIONS; k++) {
      const value = innovations[KEPT_INNOVATIONS * i + k];
      if (Number.isNaN(value)) continue;
      rows++;
      sums[k] += value;
      squares += value * value;
    }
  }
  if (rejected > MOST_REJECTED * (used + rejected)) return true;
  if (rows === 0) return false;
  const offset = sums.reduce((total, sum) => total + (sum * sum) / used, 0);
  return (
    squares > Math.max(chiSquareQuantile(rows, SIGMAS), NOISY * NOISY * rows) ||
    offset > chiSquareQuantile(rows / used, SIGMAS)
  );
}

/** Blocks of a sensor's samples in which many are rejected, or the innovations are too large or lean to one side. */
export function poorlyFitted(times: BigInt64Array, report: SensorReport): { spans: Span[]; share: number } {
  const poor = new Uint8Array(times.length);
  for (const size of BLOCK_SAMPLES) {
    const blocks = Math.max(1, Math.round(times.length / size));
    for (let block = 0; block < blocks; block++) {
      const [from, to] = [block, block + 1].map((k) => Math.floor((k * times.length) / blocks));
      if (isPoor(report, from, to)) poor.fill(1, from, to);
    }
  }
  const spans = spansWhere(times, (i) => poor[i] === 1);
  return { spans, share: poor.reduce((sum, each) => sum + each, 0) / Math.max(1, times.length) };
}
