// A year of the Herschel/Planck launch window, from submission to result, on two workers.
import { join } from 'node:path';
import type { JobInput } from '@alidade/api/client';
import { exampleFile } from '@alidade/cli/examples';
import { withClient } from './instance.ts';
import { short } from './timing.ts';

type Input = JobInput<'manoeuvre.launch-window'>;

const TARGET_MINUTES = 10;

export async function benchLaunchWindow(folder: string): Promise<void> {
  const read = (file: string): Input => JSON.parse(exampleFile('planck', file)) as Input;
  const input = { ...read('launch-window.json'), launcher: read('transfer.json').launcher };
  await withClient(join(folder, 'launch-window'), 2, async (client) => {
    await client.put('/v1/spacecraft/{sc}', { sc: 'planck' }, exampleFile('planck', 'spacecraft.json'));
    const start = performance.now();
    const { days, slots, seasons } = await client.run('manoeuvre.launch-window', 'planck', input);
    const minutes = short((performance.now() - start) / 60_000);
    console.log(`Launch window: ${days.length} days and ${slots} slots in ${minutes} min (target ${TARGET_MINUTES})`);
    console.log(`Open: ${seasons.map(({ firstDate, lastDate }) => `${firstDate} to ${lastDate}`).join(', ')}\n`);
  });
}
