// Applies a policy to one spacecraft after another, each in one transaction, and then to what they share.
import { MOST_LISTED_DELETIONS } from '@alidade/api';
import type { Hold, RetentionPolicy, RetentionReport, SpacecraftRetention } from '@alidade/api';
import { configurations, metrics, retention } from '@alidade/store';
import type { Actor, Database, Queryable } from '@alidade/store';
import { daysBefore, select } from './selection.ts';
import type { Selection } from './selection.ts';

export const POLICY = { kind: 'retention', name: 'policy' } as const;

const SINGULARS = { products: 'product', uploads: 'upload', jobs: 'job' } as const;
const NOTHING: Selection = { gone: [], services: [], kept: {} };

/** A job may read anything of its spacecraft's, and says what only when it ends. */
async function whySkipped(db: Queryable, spacecraft: string): Promise<SpacecraftRetention['skipped']> {
  if ((await configurations.find<Hold>(db, 'hold', spacecraft))?.document.held) return 'held';
  return (await retention.hasUnfinishedJobs(db, spacecraft)) ? 'busy' : undefined;
}

async function reportOf(db: Queryable, name: string, { gone, kept }: Selection): Promise<SpacecraftRetention> {
  const [products, uploads, jobs] = Object.keys(SINGULARS).map((table) => gone.filter((item) => item.table === table));
  const bytes = gone.length > 0 ? await retention.bytesOf(db, gone) : 0;
  return {
    name,
    deleted: { products: products.length, uploads: uploads.length, jobs: jobs.length, bytes },
    items: [products, uploads, jobs]
      .flatMap((items) => items.slice(0, MOST_LISTED_DELETIONS))
      .map(({ id, table, kind }) => ({ id, what: SINGULARS[table], kind })),
    kept,
  };
}

export class RetentionRun {
  /** What a dry run would have deleted so far. */
  private readonly gone: string[] = [];

  private constructor(
    private readonly db: Database,
    private readonly actor: Actor,
    private readonly policy: RetentionPolicy,
    private readonly dryRun: boolean,
    private readonly now: Date,
  ) {}

  static async begin(db: Database, actor: Actor, policy: RetentionPolicy, dryRun: boolean): Promise<RetentionRun> {
    const now = await retention.clock(db);
    // The metrics count jobs and uploads from their rows.
    await metrics.updateTotals(db);
    return new RetentionRun(db, actor, policy, dryRun, now);
  }

  async spacecraft(name: string): Promise<SpacecraftRetention> {
    const { db, dryRun } = this;
    const skip = async (from: Queryable): Promise<SpacecraftRetention | undefined> => {
      const skipped = await whySkipped(from, name);
      return skipped && { ...(await reportOf(from, name, NOTHING)), skipped };
    };
    return (
      (await skip(db)) ??
      db.transaction(this.actor, async (tx) => {
        if (dryRun) await tx.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY');
        else await retention.lock(tx, name);
        const skipped = await skip(tx);
        if (skipped) return skipped;
        const selection = await select(tx, name, this.policy, this.now);
        const [report, { gone, services }] = [await reportOf(tx, name, selection), selection];
        if (dryRun) for (const { id } of gone) this.gone.push(id);
        else {
          if (gone.length > 0) await retention.remove(tx, name, gone, services, report.deleted);
          await retention.notePass(tx, name);
        }
        return report;
      })
    );
  }

  async shared(): Promise<RetentionReport['shared']> {
    const { db, policy, now, gone } = this;
    const cutoffs = { history: daysBefore(now, policy.historyDays), cache: daysBefore(now, policy.cacheDays) };
    if (this.dryRun) return retention.pruneShared(db, cutoffs, { gone });
    return db.transaction(this.actor, async (tx) => {
      await tx.lock('retention');
      const pruned = await retention.pruneShared(tx, cutoffs);
      await retention.notePass(tx, retention.SHARED);
      const data = { ...pruned, eventsBefore: pruned.events > 0 ? cutoffs.history.toISOString() : undefined };
      if (Object.values(pruned).some(Boolean)) tx.emit({ type: 'retention.applied', subject: 'shared', data });
      return pruned;
    });
  }
}
