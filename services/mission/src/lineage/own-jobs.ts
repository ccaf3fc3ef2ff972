// The jobs that the system submits, each with why.
import { automation } from '@alidade/store';
import type { JobRow, Transaction } from '@alidade/store';
import { addJobChain } from '../jobs/chains.ts';
import type { ChainedJob } from '../jobs/chains.ts';

export type OwnJob = ChainedJob & { readonly origin: automation.Origin };

/** The caller holds the spacecraft's automation lock. Several jobs need names. Returned in an order in which they can run. */
export async function addOwnJobs(tx: Transaction, spacecraft: string, jobs: readonly OwnJob[]): Promise<JobRow[]> {
  if (jobs.length === 0) return [];
  const rows = await addJobChain(tx, { spacecraft, jobs });
  for (const row of rows)
    await automation.addOrigin(tx, row, (jobs.find(({ name }) => name === row.name) ?? jobs[0]).origin);
  return rows;
}

/** While one of the system's own is under way, it starts no other: of two acceptances at once, one would fail. */
export const changesCurrentOrbit = ({ type }: JobRow): boolean => type === 'orbit.determine' || type === 'orbit.accept';
