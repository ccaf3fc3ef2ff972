import { describe, expect, test } from 'vitest';
import { packet } from '../../../test/support/packet-definitions.ts';
import { Framer, SegmentJoiner } from './index.ts';

function frame(parts, batchBytes = Infinity) {
  const [file, framer, starts] = [Buffer.concat(parts), new Framer(), []];
  while (framer.position < file.length) {
    const { position } = framer;
    for (const start of framer.frame(
      file.subarray(position, position + batchBytes),
      position + batchBytes < file.length,
    ))
      starts.push(position + start);
  }
  return { starts, padding: framer.paddingBytes, garbage: framer.garbageBytes, tail: framer.pendingBytes };
}

let state = 1;
const random = (below) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * below);
const noise = (length) => Buffer.from(Array.from({ length }, () => random(256)));
/** Two APIDs of fixed length and one whose length varies, with many zeros in their data. */
const stream = (count) =>
  Array.from({ length: count }, (_, i) =>
    packet(
      100 + (i % 3),
      noise([58, 20, 5 + random(300)][i % 3]).map((byte) => (byte < 100 ? 0 : byte)),
      { count: (16000 + Math.floor(i / 3)) % 16384, secondary: true },
    ),
  );

/** Whatever is not in `good` must be skipped. */
function expectJust(good, parts, batchBytes) {
  const [isGood, starts] = [new Set(good), []];
  parts.reduce((at, part) => (isGood.has(part) && starts.push(at), at + part.length), 0);
  const found = frame(parts, batchBytes);
  expect(found.starts).toEqual(starts);
  expect(found.garbage + found.padding + found.tail).toBe(Buffer.concat(parts).length - Buffer.concat(good).length);
}

describe('framing', () => {
  const [a, b] = [packet(5, [1, 2, 3], { secondary: true }), packet(6, [4], { secondary: true })];

  test('keeps what comes before a cut or damaged tail', () => {
    expect(frame([a, b, a.subarray(0, 7)])).toEqual({ starts: [0, 9], padding: 0, garbage: 0, tail: 7 });
    expect(frame([a, Buffer.from('junk')])).toEqual({ starts: [0], padding: 0, garbage: 0, tail: 4 });
  });

  test('does not read zero padding as packets, even before a packet that begins with a zero', () => {
    expect(frame([a, Buffer.alloc(20), packet(7, [9]), b, Buffer.alloc(3)])).toEqual({
      starts: [0, 29, 36],
      padding: 23,
      garbage: 0,
      tail: 0,
    });
  });

  test('skips random bytes wherever they stand, across batches too', () => {
    const good = stream(9000);
    const parts = good.flatMap((each, i) =>
      i % 23 === 0 ? [noise(i === 4600 ? 400_000 : 1 + random(200)), each] : [each],
    );
    expectJust(good, parts);
    expectJust(good, parts, 300_000);
  });

  test.each(['1acffc1d', '00000130', '60f06060'])('skips the prefix %s before every packet', (prefix) => {
    const good = stream(30).filter((_, i) => i % 3 === 2);
    expectJust(
      good,
      good.flatMap((each) => [Buffer.from(prefix, 'hex'), each]),
    );
  });

  test('takes a count that wraps for the next one', () => {
    const good = [16383, 0].map((count, i) => packet(100, Buffer.alloc(20 + i, 0xff), { count, secondary: true }));
    const garbage = Buffer.alloc(4, 0xff);
    expectJust(good, [garbage, good[0], garbage, good[1], garbage]);
  });

  test('drops a packet that was cut short, or whose length is false, and keeps those that it would cover', () => {
    const all = stream(300);
    const parts = all.map((each, i) => (i % 20 === 10 ? each.subarray(0, 7 + random(each.length - 8)) : each));
    parts[99] = Buffer.from(all[99]);
    parts[99].writeUInt16BE(all[99].length + all[100].length + all[101].length + all[102].length - 7, 4);
    expectJust(
      all.filter((each, i) => parts[i] === each),
      parts,
    );
  });

  test('keeps a packet of a new APID that follows garbage', () => {
    const good = [...stream(12), packet(900, [1, 2, 3]), ...stream(3)];
    expectJust(good, good.toSpliced(12, 0, Buffer.from('garbage')));
  });
});

describe('segments', () => {
  const segment = (flags, count, data, secondary = false) => packet(5, data, { flags, count, secondary });
  const group = [segment(1, 16383, [1, 2]), segment(0, 0, [3]), segment(2, 1, [4])];
  const whole = packet(5, [1, 2, 3, 4], { count: 16383 });

  function join(segments, earlier = [], segmentation = {}) {
    const joiner = new SegmentJoiner({ roots: [], segments: segmentation });
    const joined = segments.flatMap((each, i) => joiner.add(each, i) ?? []);
    for (const own of joiner.finish().values()) joined.push(...joiner.joinLoose(own, earlier));
    return [joined.map(({ bytes }) => Buffer.from(bytes)), joiner.looseCounts.get(5) ?? 0];
  }

  test('are joined across the wrap of their count, in any order, and however often they come', () => {
    for (const order of [
      [0, 1, 2],
      [2, 0, 1],
      [0, 1, 1, 0, 2],
    ])
      expect(join(order.map((i) => group[i]))).toEqual([[whole], 0]);
    expect(join([group[1]], [group[0], group[2]])).toEqual([[whole], 0]);
  });

  test('stay loose if one is missing, or if two could be meant', () => {
    expect(join([group[0], group[2]])).toEqual([[], 2]);
    expect(join([group[2]], [group[0], group[1], segment(0, 0, [9])])).toEqual([[], 1]);
  });

  test('lose their repeated secondary headers, whose length is never guessed', () => {
    const headed = [segment(1, 7, [9, 1], true), segment(2, 8, [9, 2], true)];
    expect(join(headed)[0]).toEqual([]);
    expect(join(headed, [], { secondaryHeaderBytes: 1 })[0]).toEqual([
      packet(5, [9, 1, 2], { count: 7, secondary: true }),
    ]);
  });
});
