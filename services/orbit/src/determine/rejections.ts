// Why each rejected measurement was.
import { REJECTION_REASONS } from '@alidade/api';
import type { Rejection } from '@alidade/api';
import { formatUtc, timeOrder } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { indicesWhere, lastAtOrBefore } from '@alidade/math';
import { passStarts, RUN_LENGTH } from '@alidade/trajectory';
import type { Residuals } from '@alidade/trajectory';

/** For each measurement, 0 if it is in use, and else one more than the place of its reason. */
export type JudgedResiduals = Residuals & { readonly reasons: Uint8Array };

const MOST_LISTED = 500;

/** Those of one type from one station. */
export function byTypeAndStation<R extends Residuals>(sets: readonly R[]): R[][] {
  const groups = new Map<string, R[]>();
  for (const set of sets)
    groups.set(`${set.type} ${set.station}`, [...(groups.get(`${set.type} ${set.station}`) ?? []), set]);
  return [...groups.keys()].sort().map((key) => groups.get(key) ?? []);
}

/** Cuts a list wherever the key changes. */
function stretches<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const all: T[][] = [];
  items.forEach((item, i) =>
    i > 0 && keyOf(item) === keyOf(items[i - 1]) ? all[all.length - 1].push(item) : all.push([item]),
  );
  return all;
}

export function judgeRejections(
  residuals: readonly Residuals[],
  passGapS: number,
  sky: Sky,
): { sets: JudgedResiduals[]; rejections: Rejection[] } {
  const sets = residuals.map((set) => ({ ...set, reasons: new Uint8Array(set.used.length) }));
  const groups = byTypeAndStation(sets).filter((group) => group.some(({ used }) => used.includes(0)));
  const passes = passStarts(groups.length > 0 ? sets : [], passGapS);
  const rejections = groups.flatMap((group) => {
    const [{ type, station }] = group;
    const passOf = (time: bigint): number => lastAtOrBefore(passes.get(station) ?? [], time);
    // Most passes have no rejection, and are not looked at.
    const touched = new Set(
      group.flatMap(({ times, used }) => indicesWhere(used, (i) => !used[i]).map((i) => passOf(times[i]))),
    );
    const all = group.flatMap((set) =>
      indicesWhere(set.used, (i) => touched.has(passOf(set.times[i]))).map((i) => ({
        set,
        i,
        time: set.times[i],
        isUsed: set.used[i] === 1,
      })),
    );
    const inOrder = Array.from(timeOrder(BigInt64Array.from(all, ({ time }) => time)), (k) => all[k]);
    return stretches(inOrder, ({ time }) => passOf(time)).flatMap((pass) => {
      const rejected = pass.filter(({ isUsed }) => !isUsed);
      const isBad = rejected.length >= RUN_LENGTH && 2 * rejected.length > pass.length;
      const runs = isBad ? [rejected] : stretches(pass, ({ isUsed }) => isUsed).filter(([{ isUsed }]) => !isUsed);
      return runs.map((run): Rejection => {
        const reason = isBad ? 'bad-pass' : run.length >= RUN_LENGTH ? 'run' : 'outlier';
        for (const { set, i } of run) set.reasons[i] = REJECTION_REASONS.indexOf(reason) + 1;
        const [start, stop] = [run[0], run[run.length - 1]].map(({ time }) => formatUtc(time, sky.leapSeconds));
        const worstSigmas = run
          .map(({ set, i }) => set.residuals[i] / set.sigmas[i])
          .reduce((a, b) => (Math.abs(a) > Math.abs(b) ? a : b));
        return { type, station: station || null, reason, start, stop, count: run.length, worstSigmas };
      });
    });
  });
  return { sets, rejections: rejections.sort((a, b) => a.start.localeCompare(b.start)).slice(0, MOST_LISTED) };
}
