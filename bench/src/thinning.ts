// The request behind the console's plot of a parameter.
import { withClient } from './instance.ts';
import { CONFIGURATION, PACKET_BYTES, repeatedFile, XTCE } from './jpss1.ts';
import { percentile, repeatedMs, short } from './timing.ts';

/** The first gives as many packets as a day at 1 Hz, and the second as a day at 10 Hz. */
const COPIES = [12, 120];

export const benchThinning = (folder: string): Promise<void> =>
  withClient(`${folder}/thinning`, 1, async (client) => {
    console.log('A parameter, decoded from its packets and thinned to 600 buckets, over HTTP:');
    for (const copies of COPIES) {
      const [sc, file] = [`jpss1-${copies}`, repeatedFile(copies)];
      await client.put('/v1/spacecraft/{sc}', { sc }, CONFIGURATION);
      await client.put('/v1/spacecraft/{sc}/packet-definition', { sc }, XTCE);
      await client.post('/v1/spacecraft/{sc}/telemetry', { sc }, file);
      let rows: string[] = [];
      const times = await repeatedMs(5, async () => {
        const query = { sc, name: 'ADGPSPOSX', buckets: 600 };
        const answer = await client.download('/v1/spacecraft/{sc}/parameters/{name}', query);
        rows = (await answer.text()).trimEnd().split('\n').slice(1);
      });
      const samples = rows.reduce((sum, row) => sum + 1 + Number(row.split(',').at(-1)), 0);
      if (samples !== file.length / PACKET_BYTES) throw new Error(`the rows stand for ${samples} samples, not for all`);
      console.log(
        `  ${samples} samples to ${rows.length} rows: ${short(times[0])} ms at first, median ${short(percentile(times, 50))} ms`,
      );
    }
  });
