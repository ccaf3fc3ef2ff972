import type { Queryable, Transaction } from './database.ts';
import { toJson } from './json.ts';

export interface NewMark<State extends string, Details> {
  readonly planId: string;
  readonly state: State;
  /** Counted from 1. */
  readonly burns: readonly number[];
  readonly details: Details;
}

export interface MarkRow<State extends string, Details> extends NewMark<State, Details> {
  readonly actor: string;
  readonly at: Date;
}

/** Until the transaction ends, no other can mark one of the spacecraft's plans. */
export const lock = (tx: Transaction, spacecraft: string): Promise<void> => tx.lock(`plans ${spacecraft}`);

/** The caller holds the lock. */
export function mark(tx: Transaction, spacecraft: string, row: NewMark<string, unknown>): void {
  const { planId, state, burns, details } = row;
  tx.emit({ type: `plan.${state}`, subject: planId, spacecraft, data: { burns } }, (seq) =>
    tx.query(
      'INSERT INTO plan_marks (plan_id, event_seq, spacecraft, state, burns, details) VALUES ($1, $2, $3, $4, $5, $6)',
      [planId, seq, spacecraft, state, burns, toJson(details)],
    ),
  );
}

/** Oldest first, as they stood at an event. */
export function marks<State extends string, Details>(
  db: Queryable,
  spacecraft: string,
  asOf: bigint,
): Promise<MarkRow<State, Details>[]> {
  return db.query(
    `SELECT m.plan_id, m.state, m.burns, m.details, e.actor, e.at FROM plan_marks m JOIN events e ON e.seq = m.event_seq
     WHERE m.spacecraft = $1 AND m.event_seq <= $2 ORDER BY m.event_seq`,
    [spacecraft, asOf],
  );
}

/** The `burns` of these plans' summaries. */
export function burnsOf(db: Queryable, ids: readonly string[]): Promise<{ id: string; burns: unknown[] }[]> {
  return db.query("SELECT id, summary -> 'burns' AS burns FROM products WHERE id = ANY($1) ORDER BY position", [ids]);
}
