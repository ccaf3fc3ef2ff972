import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { timeAlidade } from './alidade.ts';
import { installPeers, timeHeyoka, timeOrekit } from './peers.ts';
import { timeJobs } from './rest.ts';
import { LIMIT_M } from './timing.ts';
import type { Timings } from './timing.ts';

const WORK = {
  state: '180 days at L2',
  matrix: 'the same with the transition matrix',
  handWritten: 'the same with hand-written variational equations',
  fit: 'the od-l2 fit',
} as const;
const short = (value: number): number => Number(value.toPrecision(3));
const folder = mkdtempSync(join(tmpdir(), 'alidade-bench-'));
// Under root, Postgres runs as another user, who must pass through.
chmodSync(folder, 0o711);

function report(name: string, timings: Timings, ours?: Timings): Timings {
  for (const key of ['state', 'matrix', 'handWritten', 'fit'] as const) {
    const [timing, own] = [timings[key], ours?.[key === 'handWritten' ? 'matrix' : key]];
    if (!timing) continue;
    const ratio = own ? `; Alidade is ${short(timing.ms / own.ms)} times as fast` : '';
    console.log(`${name}, ${WORK[key]}: ${short(timing.ms)} ms, error ${short(timing.errorM)} m${ratio}`);
    if (key !== 'fit' && !(timing.errorM <= LIMIT_M))
      throw new Error(`${name} missed ${LIMIT_M} m, so its time says nothing`);
  }
  return timings;
}

try {
  const alone = process.argv.includes('--no-peers');
  if (!alone) installPeers();
  const ours = report('Alidade', timeAlidade());
  const orekit = alone ? {} : report('Orekit', timeOrekit(folder), ours);
  if (!alone) report('heyoka', timeHeyoka(folder), ours);
  (await timeJobs(join(folder, 'instance'))).forEach(({ measurements, ms, peakMb }, i) => {
    const memory = peakMb === undefined ? '' : `, computing process ${short(peakMb)} MB`;
    const ratio = i === 0 && orekit.fit ? `; ${short(orekit.fit.ms / ms)} times as fast as Orekit's bare fit` : '';
    console.log(`Alidade, a fit of ${measurements} measurements through REST: ${short(ms)} ms${memory}${ratio}`);
  });
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 20 });
}
