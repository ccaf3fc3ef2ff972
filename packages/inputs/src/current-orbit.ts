import { orbitRefresh } from '@alidade/api';
import type { CurrentOrbit, OrbitSummary, Problem, Provenance } from '@alidade/api';
import { contains } from '@alidade/astro';
import type { Call, Platform } from '@alidade/platform';
import { submitOwnJob, waitForJob } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';
import { findOutdated } from './outdated.ts';
import { isInForce, readPlanBook } from './plans.ts';

/** A version that a roll-back or a refresh made stands for the one that it came from, so that roll-backs go ever further back. */
export const originalVersion = ({ version, document }: ConfigurationRow<CurrentOrbit>): number =>
  document.restores ?? document.refreshes ?? version;

/** A refresh fails if the current orbit or a plan changes while it runs. */
const [TRIES, WAIT_S] = [3, 60];

/**
 * For a request that has changed a plan, the off-loadings or the current orbit: waits until the current orbit has the listed
 * burns and no others. Returns a warning if it has not.
 */
export async function keepCurrentOrbitFresh(
  platform: Platform,
  call: Pick<Call<unknown>, 'actor' | 'snapshot' | 'reply'>,
  spacecraft: string,
): Promise<string[]> {
  let reason = '';
  for (let tried = 0; ; tried++) {
    const snapshot = await call.snapshot();
    const current = await snapshot.currentOrbit(spacecraft);
    const row =
      current && (await products.find<OrbitSummary, Provenance>(snapshot.db, 'orbit', current.document.orbit));
    if (row?.uploadId) {
      const { burns } = await readPlanBook(snapshot, spacecraft);
      return burns.some(({ outcome, burn }) => isInForce(outcome) && contains(row, burn.epoch))
        ? ['the current orbit is an upload, which stays as it is and may lack the approved burns']
        : [];
    }
    if (!row || !(await findOutdated(snapshot, row))) return [];
    if (tried === TRIES) return [`the current orbit is out of date, and orbit.refresh has not mended it: ${reason}`];
    const { id } = await submitOwnJob(platform, call, orbitRefresh, spacecraft, {});
    const job = await waitForJob(platform, id, platform.queues.isConnected ? WAIT_S : 0, call.reply);
    if (job.state === 'queued' || job.state === 'running')
      return [`the current orbit is out of date until the job ${id} has ended`];
    reason = (job.error as Problem | undefined)?.detail ?? `the job ${id} has ${job.state}`;
  }
}
