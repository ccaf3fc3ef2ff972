import { join } from 'node:path';
import { timeAlidade } from './alidade.ts';
import { installPeers } from './peer-environment.ts';
import { timeHeyoka, timeOrekit } from './peers.ts';
import { timeJobs } from './rest.ts';
import { LIMIT_M, short } from './timing.ts';
import type { Timings } from './timing.ts';

const WORK = {
  state: '180 days at L2',
  matrix: 'the same with the transition matrix',
  handWritten: 'the same with hand-written variational equations',
  fit: 'the od-l2 fit',
} as const;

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

export async function benchOrbits(folder: string, alone: boolean): Promise<void> {
  if (!alone) installPeers(['orekit_jpype', 'heyoka', 'numpy']);
  const ours = report('Alidade', timeAlidade());
  const orekit = alone ? {} : report('Orekit', timeOrekit(folder), ours);
  if (!alone) report('heyoka', timeHeyoka(folder), ours);
  (await timeJobs(join(folder, 'instance'))).forEach(({ measurements, ms, peakMb }, i) => {
    const memory = peakMb === undefined ? '' : `, computing process ${short(peakMb)} MB`;
    const ratio = i === 0 && orekit.fit ? `; ${short(orekit.fit.ms / ms)} times as fast as Orekit's bare fit` : '';
    console.log(`Alidade, a fit of ${measurements} measurements through REST: ${short(ms)} ms${memory}${ratio}`);
  });
}
