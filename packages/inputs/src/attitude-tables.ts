// A pointing product, made small enough to turn a spacecraft's plates during an integration.
import { ALL_TIME } from '@alidade/astro';
import { LINK } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { DEGREE, quat, vec3 } from '@alidade/math';
import { attitudeBlobId, defineTask, SENT_ATTITUDE } from '@alidade/platform/compute';
import type { Blob, Snapshot } from '@alidade/platform/compute';
import { attitudeChunks, parsedSamples } from './attitudes.ts';

/** It changes a force by a thousandth at most. */
const TOLERANCE = 0.05 * DEGREE;

/** The samples between two that are needed as well, by the method of Douglas and Peucker. */
function neededBetween({ times, quaternions }: AttitudeSamples, first: number, last: number): number[] {
  const needed = [];
  for (const open = [[first, last]]; open.length > 0;) {
    const [from, to] = open.pop() ?? [];
    const [start, stop] = [quat.at(quaternions, 4 * from), quat.at(quaternions, 4 * to)];
    let worst = { index: -1, error: TOLERANCE };
    for (let index = from + 1; index < to; index++) {
      const even = quat.slerp(start, stop, Number(times[index] - times[from]) / Number(times[to] - times[from]));
      const error = vec3.norm(quat.difference(even, quat.at(quaternions, 4 * index)));
      if (error > worst.error) worst = { index, error };
    }
    if (worst.index < 0) continue;
    needed.push(worst.index);
    open.push([from, worst.index], [worst.index, to]);
  }
  return needed;
}

export const thinAttitude = defineTask('inputs.thin-attitude', (blobId: string, context) => {
  const samples = parsedSamples(blobId, context);
  const { times, quaternions, links } = samples;
  const kept = new Set<number>();
  for (let first = 0, last = 0; last < times.length; last++) {
    if (last + 1 < times.length && links[last] !== LINK.none) continue;
    if (!Number.isNaN(quaternions[4 * first]))
      for (const index of [first, ...neededBetween(samples, first, last), last]) kept.add(index);
    first = last + 1;
  }
  return [...kept]
    .sort((a, b) => a - b)
    .map((i) => ({ time: times[i], quaternion: quat.at(quaternions, 4 * i), continues: links[i] !== LINK.none }));
});

export async function attitudeTableBlob(snapshot: Snapshot, id: string, spacecraft: string): Promise<Blob> {
  await snapshot.product('pointing', id, spacecraft);
  const knots: ReturnType<typeof thinAttitude.run> = [];
  for (const { blob } of await attitudeChunks(snapshot.db, id, ALL_TIME))
    for (const knot of await snapshot.compute(thinAttitude, blob.id, { blobs: [blob] })) {
      // Of a sample that two chunks share, only the later knows what follows.
      if (knot.time === knots.at(-1)?.time) knots.pop();
      knots.push(knot);
    }
  const bytes = SENT_ATTITUDE.pack({
    times: BigInt64Array.from(knots, ({ time }) => time),
    quaternions: Float64Array.from(knots.flatMap(({ quaternion }) => quaternion)),
    continues: Uint8Array.from(knots, ({ continues }, i) => Number(continues && i + 1 < knots.length)),
  });
  return { id: attitudeBlobId(id), load: () => Promise.resolve(bytes) };
}
