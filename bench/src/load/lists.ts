// The same pages of each list, from a small installation and from a large one with a long queue.
import { join } from 'node:path';
import { send, withClient } from '../instance.ts';
import type { Running } from '../instance.ts';
import { afterDays, inLowOrbit } from '../low-orbit.ts';
import { repeatedMs, short } from '../timing.ts';

/** How many spacecraft there are, and how many jobs are added for each. */
const SIZES = [
  { spacecraft: 10, count: 12 },
  { spacecraft: 100, count: 100 },
];
const LISTS = [
  'jobs',
  'jobs?state=queued',
  'jobs?state=failed',
  'jobs?type=orbit.determine',
  'jobs?spacecraft=sat-1',
  'jobs?spacecraft=sat-1&state=queued',
  'spacecraft',
  'fleet',
  'uploads',
  'alerts',
  'events',
  'audit',
  'spacecraft/sat-1/orbits',
];

async function timeLists(running: Running): Promise<number[]> {
  const times = [];
  for (const list of LISTS) {
    const path = `/v1/${list}${list.includes('?') ? '&' : '?'}limit=10`;
    times.push(Math.min(...(await repeatedMs(200, () => send(running, path)))));
  }
  return times;
}

export async function benchLists(folder: string): Promise<void> {
  // The one worker is busy throughout, with jobs so long that the queue stays.
  await withClient(join(folder, 'lists'), 1, async (client, running) => {
    const orbits: string[] = [];
    const columns: number[][] = [];
    for (const { spacecraft, count } of SIZES) {
      while (orbits.length < spacecraft) orbits.push(await inLowOrbit(client, `sat-${orbits.length}`));
      for (const [n, orbit] of orbits.entries()) {
        const job = { type: 'orbit.propagate', input: { orbit, stop: afterDays(700) } };
        const jobs = Array.from({ length: count }, (_, i) => ({ ...job, name: `job${i}` }));
        await send(running, '/v1/job-chains', JSON.stringify({ spacecraft: `sat-${n}`, jobs }));
      }
      columns.push(await timeLists(running));
      const { items } = await client.get('/v1/fleet', { limit: spacecraft });
      const queued = items.reduce((sum, { queuedJobs }) => sum + queuedJobs, 0);
      console.log(`With ${items.length} spacecraft and ${queued} queued jobs, the least time for a page of ten:`);
      for (const [i, list] of LISTS.entries()) {
        const [first, last] = [columns[0][i], columns[columns.length - 1][i]];
        console.log(
          `  ${list}: ${short(last)} ms${columns.length > 1 ? `, ${short(last / first)} times as long` : ''}`,
        );
      }
    }
  });
}
