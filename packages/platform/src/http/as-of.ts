import { errorInField } from '@alidade/errors';
import { events } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import type { TaskRunner } from '../compute/task.ts';
import { Snapshot } from '../snapshot.ts';

/** At an event's number, at a time on the server's clock, or else now. What is still to come could not be repeated. */
export async function snapshotAsOf(db: Queryable, runner: TaskRunner, asOf?: string): Promise<Snapshot> {
  const now = await Snapshot.open(db, runner);
  if (asOf === undefined) return now;
  if (/^\d+$/.test(asOf)) {
    if (BigInt(asOf) <= now.asOf) return Snapshot.open(db, runner, BigInt(asOf));
    throw errorInField('asOf', `the event ${asOf} has not happened: the last one is ${now.asOf}`);
  }
  const time = now.time(asOf, 'asOf');
  const event = await events.lastBy(db, now.toClock(time));
  if (event === undefined) throw errorInField('asOf', `${now.utc(time)} has not yet come`);
  return Snapshot.open(db, runner, event);
}
