import { randomBytes } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { PIECE_BYTES, Pieces, whole } from '@alidade/store';
import { expect, onTestFinished, test } from 'vitest';
import { Spool } from '../spool.ts';
import { ChannelClosed, separate, SideChannel } from './side-channel.ts';

test('pieces of any size arrive in their places, through a spool that holds only the first in memory', async () => {
  const values = [0, 1, PIECE_BYTES - 1, 1, 5 * PIECE_BYTES + 7, 0, 70_001].map((length) => randomBytes(length));
  const message = { list: values.map((bytes, n) => ({ n, data: Pieces.of(bytes) })), plain: Uint8Array.of(1, 2) };
  const [channel, spool] = [new SideChannel(new PassThrough()), new Spool()];
  onTestFinished(() => spool.close());

  const { envelope, pieces } = separate(message);
  const [{ list, plain }] = await Promise.all([
    channel.receive(structuredClone(envelope), (once) => spool.keep(once.read())),
    channel.send(pieces),
  ]);
  expect([...plain]).toEqual([1, 2]);
  expect(list.map(({ data }) => data instanceof Pieces)).toEqual([false, false, false, true, true, false, true]);
  for (const { n, data } of [...list, ...list.toReversed(), ...message.list])
    expect(values[n].equals(await whole(data)), `value ${n}`).toBe(true);
});

test('a value that is cut short is never taken for whole', async () => {
  const { envelope } = separate({ file: Pieces.of(new Uint8Array(100)) });
  const channel = new SideChannel(new PassThrough().end(new Uint8Array(99)));
  await expect(channel.receive(envelope, whole)).rejects.toThrow(ChannelClosed);
});
