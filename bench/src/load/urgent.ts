// An orbit determination, alone and behind other work.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { oracleFile } from '../cases.ts';
import { withClient } from '../instance.ts';
import { afterDays, inLowOrbit } from '../low-orbit.ts';
import { trackedAtL2 } from '../rest.ts';
import { percentile, repeatedMs, short } from '../timing.ts';
import { AS_SHIPPED, duringStudy } from './work.ts';

const FITS = 30;

export async function benchUrgent(folder: string): Promise<void> {
  const workers = availableParallelism();
  await withClient(
    join(folder, 'urgent'),
    workers,
    async (client) => {
      const apriori = await trackedAtL2(client, 'l2sat', oracleFile('od-l2/tracking.tdm'));
      const fit = (): Promise<unknown> => client.run('orbit.determine', 'l2sat', { apriori });
      const report = async (when: string): Promise<void> => {
        const times = await repeatedMs(FITS, fit);
        console.log(`  ${when}: median ${short(percentile(times, 50))} ms, longest ${short(Math.max(...times))} ms`);
      };
      await repeatedMs(5, fit);
      console.log(`${FITS} fits of 30 days at L2, each from its submission to its result:`);
      await report('alone');
      await duringStudy(client, () => report('during a study of 10,000 runs'));

      const input = { orbit: await inLowOrbit(client, 'low'), stop: afterDays(700) };
      for (let i = 0; i < 10 * workers; i++) await client.submit('orbit.propagate', 'low', input);
      await report(`behind ${10 * workers} long propagations`);
      const { items } = await client.get('/v1/jobs', { state: 'queued' });
      if (items.length === 0) throw new Error('no propagation is left waiting, so the fits had no queue to pass');
    },
    AS_SHIPPED,
  );
}
