// A hundred clients read jobs and ephemerides, from an instance that is idle and from one that is as busy as it can be.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '@alidade/math';
import { send, withClient } from '../instance.ts';
import type { Running } from '../instance.ts';
import { CONFIGURATION, repeatedFile, XTCE } from '../jpss1.ts';
import { afterDays, inLowOrbit } from '../low-orbit.ts';
import { elapsedMs, percentile, short } from '../timing.ts';
import { AS_SHIPPED, duringStudy } from './work.ts';

const CLIENTS = 100;
const SECONDS = 15;
const PAUSES_MS = { 'a second apart': 1000, 'without a pause': 0 };

/** The times of all requests. Pauses are exponential, so that the clients are independent. */
async function read(running: Running, paths: readonly string[], pauseMs: number, seconds: number): Promise<number[]> {
  const end = performance.now() + 1000 * seconds;
  const times: number[] = [];
  const reader = async (_: unknown, n: number): Promise<void> => {
    const random = seededRandom(1, n);
    for (let i = n; ; i++) {
      const waitMs = -pauseMs * Math.log(1 - random.uniform());
      if (performance.now() + waitMs > end) return;
      if (waitMs > 0) await sleep(waitMs);
      times.push(await elapsedMs(() => send(running, paths[i % paths.length])));
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, reader));
  return times;
}

/** Works while files of new packets come in one after the other, as fast as they are taken. */
async function duringUploads<T>(running: Running, file: Buffer, work: () => Promise<T>): Promise<[T, number]> {
  const { client } = running;
  const over = new AbortController();
  const uploading = async (): Promise<number> => {
    const start = performance.now();
    let bytes = 0;
    for (; !over.signal.aborted; bytes += file.length) {
      const sc = `jpss1-${Date.now()}`;
      await client.put('/v1/spacecraft/{sc}', { sc }, CONFIGURATION);
      await client.put('/v1/spacecraft/{sc}/packet-definition', { sc }, XTCE);
      await send(running, `/v1/spacecraft/${sc}/telemetry`, file);
    }
    return bytes / 1000 / (performance.now() - start);
  };
  return Promise.all([work().finally(() => over.abort()), uploading()]);
}

const describe = (times: readonly number[]): string =>
  `${short(times.length / SECONDS)} requests/s, median ${short(percentile(times, 50))} ms, p99 ${short(percentile(times, 99))} ms`;

export async function benchReaders(folder: string): Promise<void> {
  const file = repeatedFile();
  await withClient(
    join(folder, 'readers'),
    availableParallelism(),
    async (client, running) => {
      const input = { orbit: await inLowOrbit(client, 'low'), stop: afterDays(7) };
      let [job, orbit] = ['', ''];
      for (let i = 0; i < 10; i++)
        ({ orbit } = await client.run('orbit.propagate', 'low', input, { onProgress: ({ id }) => (job = id) }));
      const paths = [
        `/v1/jobs/${job}`,
        '/v1/jobs?limit=10',
        `/v1/orbits/${orbit}/ephemeris?start=${afterDays(1)}&stop=${afterDays(1.0625)}&step=60`,
      ];
      await read(running, paths, 0, 5);

      for (const [how, pauseMs] of Object.entries(PAUSES_MS)) {
        const work = (): Promise<number[]> => read(running, paths, pauseMs, SECONDS);
        const idle = await work();
        const [busy, uploadMbPerS] = await duringStudy(client, () => duringUploads(running, file, work));
        console.log(`${CLIENTS} clients that read jobs and ephemerides ${how}:`);
        console.log(`  idle: ${describe(idle)}`);
        console.log(
          `  with every worker busy, and ${short(uploadMbPerS)} MB/s of packets coming in: ${describe(busy)}`,
        );
        console.log(`  the p99 is ${short(percentile(busy, 99) / percentile(idle, 99))} times the idle one`);
      }
    },
    AS_SHIPPED,
  );
}
