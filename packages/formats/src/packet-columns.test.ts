import { ALL_TIME, parseTime } from '@alidade/astro';
import { bundledSky } from '@alidade/platform/compute';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { correlate, NO_TIME, PacketTable, placeReadings, readNumber, UNSTATED } from './index.ts';

const sky = bundledSky();
const field = (name, bitOffset, bits, kind = 'unsigned', littleEndian = false) => ({
  bitOffset,
  parameter: { name, path: `/${name}`, encoding: { kind, bits, littleEndian } },
});
const container = (name, fields, condition = { kind: 'all', of: [] }) => ({
  ...{ name, fields, condition, concrete: true, derived: [] },
  bytes: Math.max(...fields.map(({ bitOffset, parameter }) => Math.ceil((bitOffset + parameter.encoding.bits) / 8))),
});
const packet = (data) => Buffer.from([8, 5, 0xc0, 0, 0, data.length - 1, ...data]);
const chunk = (packets) => ({ bytes: Buffer.concat(packets), arrivals: Uint32Array.from(packets.keys()) });
const tableOf = (chunks, roots, clock) =>
  PacketTable.of(chunks.map(chunk), [{ ...ALL_TIME, value: { definition: { roots }, clock } }], sky);
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });

test('a column holds what the bit-by-bit reader gives, for every encoding at every place', () => {
  const kinds = fc.constantFrom('unsigned', 'twos-complement', 'ones-complement', 'sign-magnitude', 'float');
  const cases = [fc.array(bytes(10), { minLength: 1, maxLength: 9 }), kinds, fc.integer({ min: 1, max: 64 })];
  fc.assert(
    fc.property(...cases, fc.boolean(), fc.nat(64), fc.boolean(), (data, kind, size, little, place, aligned) => {
      const bits = kind === 'float' ? 32 << (size % 2) : little ? 8 * Math.ceil(size / 8) : size;
      const own = field('A', aligned ? 8 * (place >> 3) : place, bits, kind, little);
      const packets = data.map(packet);
      const table = tableOf([packets], [container('C', [own])]);
      const expected = packets.map((each) => readNumber(own, each, 0));
      expect([[...table.numbers('A')], [...table.columns(['A'])[0]]]).toEqual([expected, expected]);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('packets of several containers and chunks come in order of time, and equal times in order of arrival', () => {
  const [time, kind, serial] = [field('T', 48, 8), field('KIND', 61, 2), field('N', 64, 16)];
  const is = (value) => ({ kind: 'compare', field: kind, calibrated: false, operator: '==', value });
  const roots = [
    container('A', [time, serial], is(0)),
    container('B', [time, serial, field('B', 80, 8)], is(1)),
    container('C', [serial], is(2)),
  ];
  const clock = { scale: 'TAI', epoch: '2020-01-01', fields: [{ parameter: 'T', unit: 's' }] };
  const rows = fc.array(fc.record({ t: fc.nat(9), bits: fc.nat(255) }), { minLength: 1, maxLength: 1500, size: 'max' });
  fc.assert(
    fc.property(fc.array(rows, { minLength: 1, maxLength: 3 }), (lists) => {
      let count = 0;
      const all = lists.map((list) =>
        list.map(({ t, bits }, at) => ({ t, bits, at, kind: (bits >> 1) & 3, n: count++ })),
      );
      const table = tableOf(
        all.map((list) => list.map(({ t, bits, n }) => packet([t, bits, n >> 8, n & 255, 7]))),
        roots,
        clock,
      );
      const timed = all
        .flat()
        .filter(({ kind }) => kind < 2)
        .sort((a, b) => a.t - b.t);
      const untimed = all
        .flat()
        .filter(({ kind }) => kind === 2)
        .sort((a, b) => a.at - b.at);
      expect([...table.numbers('N')]).toEqual([...timed, ...untimed].map(({ n }) => n));
      expect([...table.columns(['B'])[0]]).toEqual([...timed, ...untimed].map(({ kind }) => (kind === 1 ? 7 : NaN)));
      expect([...table.times]).toEqual([
        ...timed.map(({ t }) => parseTime(`2020-01-01T00:00:0${t}`, 'TAI', sky)),
        ...untimed.map(() => NO_TIME),
      ]);
      expect(table.having(['B']).values('N')).toEqual(timed.filter(({ kind }) => kind === 1).map(({ n }) => n));
    }),
    { seed: 1, numRuns: 15 },
  );
});

test('packets of any length are decoded across the blocks in which they are read', () => {
  const lengths = Array.from({ length: 3000 }, (_, i) => (i % 500 < 3 ? 65536 : 2 + ((i * 37) % 300)));
  const packets = lengths.map((length, i) => {
    const whole = Buffer.alloc(6 + length, 0xff);
    whole.set([8, 5, 0xc0, 0, (length - 1) >> 8, (length - 1) & 255, i >> 8, i & 255]);
    return whole;
  });
  expect([...tableOf([packets], [container('C', [field('N', 48, 16)])]).numbers('N')]).toEqual([...lengths.keys()]);
});

test("a packet's time is exact to the nanosecond in every scale", () => {
  const roots = [container('C', [field('S', 48, 32), field('NS', 80, 32)])];
  const fields = [
    { parameter: 'S', unit: 's' },
    { parameter: 'NS', unit: 'ns' },
  ];
  // Half of the times lie about the leap second at the end of 2016.
  const seconds = fc.oneof(
    fc.integer({ min: 1e8, max: 2 ** 32 - 1 }),
    fc.integer({ min: 1483228795, max: 1483228802 }),
  );
  const counts = fc.array(fc.tuple(seconds, fc.integer({ min: 0, max: 2 ** 32 - 1 })), { minLength: 1 });
  fc.assert(
    fc.property(fc.constantFrom('TAI', 'UTC', 'GPS', 'TT'), counts, (scale, list) => {
      const packets = list.map((pair) => packet(Buffer.from(Uint32Array.from(pair).buffer).swap32()));
      const expected = list.map(([s, ns]) => {
        const text = new Date(1000 * (s + Math.floor(ns / 1e9))).toISOString().slice(0, 20);
        return parseTime(text + String(ns % 1e9).padStart(9, '0'), scale, sky);
      });
      expect([...tableOf([packets], roots).timesBy({ scale, epoch: '1970-01-01', fields }, sky)]).toEqual(expected);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('however a clock is reset, a reading gets its true time or none, and a reason that includes its true time', () => {
  const run = fc.record({
    firstS: fc.nat(3000),
    lengthS: fc.integer({ min: 100, max: 1000 }),
    ppm: fc.integer({ min: -900, max: 900 }),
    pairs: fc.array(fc.nat(99), { maxLength: 3 }),
  });
  const evidence = fc.constantFrom('none', 'counter', 'span');
  const timed = { none: 0, counter: 0, span: 0 };
  fc.assert(
    fc.property(fc.array(run, { minLength: 1, maxLength: 4 }), evidence, (runs, said) => {
      let startS = 2e9;
      const truth = runs.map(({ firstS, lengthS, ppm }, partition) => {
        startS += lengthS;
        return Array.from({ length: 100 }, (_, k) => ({
          ...{ partition, line: 1, time: BigInt(startS - lengthS) * 10n ** 9n + BigInt(k * lengthS * 1e7) },
          reading: BigInt(firstS * 1e9 + k * lengthS * (1e7 + 10 * ppm)),
        }));
      });
      // A reset before all pairs or after them leaves no trace, so the first and last runs have some.
      const places = runs.map(({ pairs }, k) => (k === 0 || k === runs.length - 1 ? [50, ...pairs] : pairs));
      const correlation = correlate([
        { source: 'a', pairs: places.flatMap((list, k) => list.map((i) => truth[k][i])) },
      ]);
      truth.forEach((samples, k) => {
        const [times, failures] = [BigInt64Array.from(samples, ({ reading }) => reading), []];
        const taken = said === 'span' ? { start: samples[0].time, stop: samples[99].time } : ALL_TIME;
        placeReadings(times, said === 'counter' ? k : UNSTATED, taken, correlation, failures);
        samples.forEach(({ time }, i) => {
          const isEnclosed = Math.min(...places[k]) <= i && i <= Math.max(...places[k]);
          if (said === 'counter') expect(times[i] !== NO_TIME).toBe(isEnclosed);
          if (times[i] === NO_TIME)
            return expect(failures.some(({ during }) => during.start <= time && time <= during.stop)).toBe(true);
          expect(times[i]).toBe(time);
          timed[said]++;
        });
      });
    }),
    { seed: 1, numRuns: 150 },
  );
  expect(timed.span).toBeGreaterThan(timed.none);
  expect(timed.none).toBeGreaterThan(500);
});
