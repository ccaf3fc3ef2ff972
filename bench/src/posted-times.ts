// A million posted times from a Python client, beside SciPy's Slerp; and the memory that longer lists take.
import { randomUUID } from 'node:crypto';
import { AlidadeClient } from '@alidade/api/client';
import { packagePath } from '@alidade/platform';
import { peakMb, withInstance } from './instance.ts';
import { installPeers, output, PYTHON } from './peer-environment.ts';
import { short } from './timing.ts';

const COUNTS = [1e6, 4e6, 16e6];

interface Comparison {
  readonly version: string;
  readonly orders: Record<string, Record<'slerp' | 'quaternions' | 'all' | 'offRad', number>>;
}

export async function benchPostedTimes(folder: string, alone: boolean): Promise<void> {
  if (alone) return console.log('Posted times are left out, as their client needs NumPy and SciPy');
  installPeers(['numpy', 'scipy']);
  const token = randomUUID();
  const settings = { ALIDADE_DATA: `${folder}/posted-times`, ALIDADE_ADMIN_TOKEN: token };
  const script = packagePath('bench', 'peers', 'posted_times_peer.py');
  const client = (action: string, url: string, count = 0): unknown =>
    JSON.parse(output(PYTHON, [script, action, `${url}/v1/spacecraft/sat`, token, `${count}`]));

  await withInstance(settings, async (url) => {
    await new AlidadeClient({ url, token }).put('/v1/spacecraft/{sc}', { sc: 'sat' }, {});
    client('upload', url);
    const { version, orders } = client('compare', url) as Comparison;
    console.log('A million times in a day of attitude at 10 Hz, from array to array:');
    for (const [order, { slerp, quaternions, all, offRad }] of Object.entries(orders)) {
      if (!(offRad < 1e-11)) throw new Error('SciPy and Alidade disagree, so the time says nothing');
      const ours = (ms: number): string => `${short(ms)} ms, ${short(slerp / ms)} times as fast`;
      console.log(`  ${order}: Slerp of SciPy ${version} ${short(slerp)} ms, within ${short(offRad)} rad`);
      console.log(`    Alidade, quaternions and flags: ${ours(quaternions)}; every column: ${ours(all)}`);
    }
  });
  // A new instance, whose peaks are not those of the uploads.
  await withInstance(settings, (url, pid) => {
    console.log('Peaks of memory with shuffled times and every column:');
    for (const count of COUNTS) {
      const bytes = client('many', url, count) as number;
      const [api, child] = [/alidade\.js/, /compute\.js/].map((command) => short(peakMb(pid, command) ?? NaN));
      console.log(`  ${count} times, ${short(bytes / 1e6)} MB of rows: API ${api} MB, computing process ${child} MB`);
    }
    return Promise.resolve();
  });
}
