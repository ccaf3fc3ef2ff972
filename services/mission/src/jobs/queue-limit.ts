import { AlidadeError, LIMITS, quote } from '@alidade/errors';
import type { Call } from '@alidade/platform';
import { jobs } from '@alidade/store';
import type { Queryable } from '@alidade/store';

/** A count takes longer as the queue grows, so one serves for this many jobs, or for as many as there was room for. */
const JOBS_PER_COUNT = 1000;
const RETRY_AFTER_S = 30;

export class QueueLimit {
  /** By spacecraft: how many more this process takes before it counts again. */
  private readonly room = new Map<string, number>();

  constructor(private readonly db: Queryable) {}

  async admit(spacecraft: string, added: number, reply: Call<unknown>['reply']): Promise<void> {
    let room = this.room.get(spacecraft) ?? 0;
    if (room < added) {
      const unfinished = await jobs.unfinishedCount(this.db, spacecraft);
      room = Math.min(JOBS_PER_COUNT, LIMITS.unfinishedJobs - unfinished);
      if (room < added) {
        reply.header('retry-after', RETRY_AFTER_S);
        throw new AlidadeError(
          'queue-full',
          `${quote(spacecraft)} has ${unfinished} unfinished jobs, and may have ${LIMITS.unfinishedJobs}: wait for some to end, or cancel them`,
        );
      }
    }
    this.room.set(spacecraft, room - added);
  }
}
