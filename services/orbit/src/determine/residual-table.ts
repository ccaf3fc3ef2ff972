import { REJECTION_REASONS } from '@alidade/api';
import { compareInstants } from '@alidade/astro';
import { csvRow, csvText, packedFormat } from '@alidade/formats';
import { DEGREE } from '@alidade/math';
import { definePage } from '@alidade/platform/compute';
import type { JudgedResiduals } from './rejections.ts';

export const STORED_RESIDUALS = packedFormat<readonly JudgedResiduals[]>('residuals', 1);
export const RESIDUAL_HEADER = 'utc,type,station,unit,observed,residual,sigma,used,tai_ns,reason\n';
const TEXT = { type: 'string' } as const;
export const RESIDUAL_COLUMNS = {
  type: TEXT,
  station: TEXT,
  unit: TEXT,
  used: { type: 'boolean' },
  reason: TEXT,
} as const;

/** The unit in which a type is reported, and its size in SI. */
export function unitOf(type: string): { unit: string; size: number } {
  if (/range$|^position/.test(type)) return { unit: 'm', size: 1 };
  if (type.endsWith('doppler')) return { unit: 'm/s', size: 1 };
  return type === 'frequency' ? { unit: 'Hz', size: 1 } : { unit: 'deg', size: DEGREE };
}

/** Every measurement of a fit, in order of time. */
function inTimeOrder(sets: readonly JudgedResiduals[]): { set: JudgedResiduals; index: number }[] {
  return sets
    .flatMap((set) => Array.from(set.times, (_, index) => ({ set, index })))
    .sort((a, b) => compareInstants(a.set.times[a.index], b.set.times[b.index]));
}

export const residualRows = definePage(
  'orbit.residual-rows',
  (input: { blobId: string; from: number; count: number }, context): string =>
    context
      .parsed(input.blobId, (bytes) => inTimeOrder(STORED_RESIDUALS.unpack(bytes)))
      .slice(input.from, input.from + input.count)
      .map(({ set, index }) => {
        const { unit, size } = unitOf(set.type);
        const cells = [
          set.type,
          csvText(set.station),
          unit,
          ...[set.observed[index], set.residuals[index], set.sigmas[index]].map((value) => value / size),
          set.used[index],
        ];
        return csvRow(
          set.times[index],
          context.sky.leapSeconds,
          cells.join(),
          ['', ...REJECTION_REASONS][set.reasons[index]],
        );
      })
      .join(''),
);
