import fc from 'fast-check';
import { expect, test } from 'vitest';
import { thinRows } from './thinning.ts';

const sample = fc.record({
  pause: fc.oneof(fc.integer({ min: 0, max: 3 }), fc.integer({ min: 0, max: 500 })),
  value: fc.oneof(fc.integer({ min: -99, max: 99 }), fc.constant(NaN)),
  state: fc.constantFrom('a', 'a', 'a', 'b', 'c'),
});

test('each bucket keeps its ends, extremes, states and longest pause, and every other row is counted', () => {
  const tables = fc.array(sample, { minLength: 1, maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(tables, fc.integer({ min: 1, max: 9 }), fc.nat(200), (rows, buckets, start) => {
      let time = 0;
      const all = rows.map((each, row) => ({ ...each, row, time: (time += each.pause) }));
      const stop = Math.max(start, time - 100);
      const thinned = thinRows(
        BigInt64Array.from(all, (each) => BigInt(each.time)),
        { start: BigInt(start), stop: BigInt(stop), buckets },
        [(row) => all[row].value],
        (row) => all[row].state,
      );

      const inSpan = all.filter((each) => each.time >= start && each.time <= stop);
      expect(thinned.map(({ skipped }) => skipped)).toEqual(
        thinned.map(({ row }, i) => (i === 0 ? 0 : row - thinned[i - 1].row - 1)),
      );
      expect(thinned.reduce((sum, { skipped }) => sum + skipped + 1, 0)).toBe(inSpan.length);
      const picture = (some) => {
        const values = some.map(({ value }) => value).filter(Number.isFinite);
        const pauses = some.flatMap((each, i) => (some[i - 1]?.row === each.row - 1 ? each.pause : []));
        const states = [...new Set(some.map(({ state }) => state))].sort();
        return [some[0], some.at(-1), Math.min(...values), Math.max(...values), Math.max(0, ...pauses), states];
      };
      for (let bucket = 0; bucket < buckets; bucket++) {
        const isIn = (each) => Math.floor(((each.time - start) * buckets) / (stop - start + 1)) === bucket;
        const kept = thinned.map(({ row }) => all[row]).filter(isIn);
        expect(picture(kept)).toEqual(picture(inSpan.filter(isIn)));
        expect(kept.length).toBeLessThanOrEqual(12);
      }
    }),
    { numRuns: 60 },
  );
});
