import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

// Each part is loaded only if it runs: most need the reference data.
const PARTS: Record<string, () => Promise<(folder: string, alone: boolean) => Promise<void> | void>> = {
  readers: async () => (await import('./load/readers.ts')).benchReaders,
  urgent: async () => (await import('./load/urgent.ts')).benchUrgent,
  lists: async () => (await import('./load/lists.ts')).benchLists,
  'large-files': async () => (await import('./load/growth.ts')).benchLargeFiles,
  'large-tables': async () => (await import('./load/growth.ts')).benchLargeTables,
  'long-spans': async () => (await import('./load/growth.ts')).benchLongSpans,
  solvers: async () => (await import('./solvers.ts')).benchSolvers,
  orbits: async () => (await import('./orbits.ts')).benchOrbits,
  plan: async () => (await import('./manoeuvres.ts')).benchPlan,
  studies: async () => (await import('./manoeuvres.ts')).benchStudies,
  oem: async () => (await import('./oem.ts')).benchOem,
  decoder: async () => (await import('./decoder.ts')).benchDecoder,
  ingest: async () => (await import('./ingest.ts')).benchIngest,
  thinning: async () => (await import('./thinning.ts')).benchThinning,
  pointing: async () => (await import('./pointing.ts')).benchPointing,
  'posted-times': async () => (await import('./posted-times.ts')).benchPostedTimes,
  'tracked-day': async () => (await import('./scale/index.ts')).benchTrackedDay,
  'long-history': async () => (await import('./scale/index.ts')).benchLongHistory,
  'lean-day': async () => (await import('./scale/index.ts')).benchLeanDay,
  'pointed-day': async () => (await import('./scale/index.ts')).benchPointedDay,
  'altimeter-day': async () => (await import('./scale/index.ts')).benchAltimeterDay,
  fleet: async () => (await import('./scale/index.ts')).benchFleet,
  'launch-window': async () => (await import('./launch-window.ts')).benchLaunchWindow,
};

const { values } = parseArgs({ options: { 'no-peers': { type: 'boolean' }, only: { type: 'string' } } });
const chosen = Object.entries(PARTS).filter(([name]) => name === (values.only ?? name));
if (chosen.length === 0) throw new Error(`--only takes ${Object.keys(PARTS).join(' or ')}`);

const folder = mkdtempSync(join(tmpdir(), 'alidade-bench-'));
// Under root, Postgres runs as another user, who must pass through.
chmodSync(folder, 0o711);
try {
  for (const [, load] of chosen) await (await load())(folder, values['no-peers'] ?? false);
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 20 });
}
