// A job's `load` asks for parts, is left where it stands, and runs again once they have ended.
import { deserialize, serialize } from 'node:v8';
import { jobParts } from '@alidade/store';
import type { JobRow, Queryable } from '@alidade/store';
import type { Snapshot, Uses } from '../snapshot.ts';
import type { LoadContext } from './definition.ts';

const USUAL_SHARE = 0.9;

/** Parts live no longer than their job, so this form needs no version. */
export const packPart = (value: unknown): Uint8Array => serialize(value);

export async function readPart(db: Queryable, id: string, column: 'input' | 'output'): Promise<unknown> {
  const bytes = await jobParts.bytes(db, id, column);
  if (!bytes) throw new Error(`the part ${id} has gone, as its job has ended`);
  return deserialize(bytes);
}

/** `needed` resolves if `load` asks for parts that have not been handed out yet. Its own promise then never does. */
export function fanningOut(
  job: JobRow,
  snapshot: Snapshot,
): { fanOut: LoadContext<unknown>['fanOut']; needed: Promise<jobParts.Round> } {
  let ask: (round: jobParts.Round) => void = () => undefined;
  const needed = new Promise<jobParts.Round>((resolve) => (ask = resolve));
  let [rounds, shared] = [0, 0];
  return {
    needed,
    async fanOut(part, inputs, share = USUAL_SHARE * (1 - shared)) {
      if (inputs.length === 0) return [];
      const round = rounds++;
      shared += share;
      if (round >= job.waits) {
        ask({ round, type: part.task.name, inputs: inputs.map(packPart), share });
        return new Promise(() => undefined);
      }
      const ended = await jobParts.ofRound(snapshot.db, job.id, round);
      if (ended.length !== inputs.length)
        throw new Error(`the job handed out ${ended.length} parts, and now asks for ${inputs.length}`);
      for (const { used } of ended) snapshot.adopt(used as Uses);
      return ended.map(({ id, reused }) => ({
        reused,
        read: () => readPart(snapshot.db, id, 'output') as Promise<never>,
      }));
    },
  };
}
