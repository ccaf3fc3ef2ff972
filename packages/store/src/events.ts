import type { Queryable } from './database.ts';

export interface Actor {
  /** The token's name, or the part of the system that acted. */
  readonly name: string;
  /** Names need not be unique. */
  readonly tokenId?: string;
  readonly requestId?: string;
}

export interface NewEvent {
  readonly type: string;
  /** The id or name of what changed. */
  readonly subject: string;
  readonly spacecraft?: string;
  readonly data?: Readonly<Record<string, unknown>>;
}

export interface EventRow extends Required<Omit<NewEvent, 'spacecraft'>> {
  readonly seq: bigint;
  readonly at: Date;
  readonly actor: string;
  readonly tokenId?: string;
  readonly requestId?: string;
  readonly spacecraft?: string;
}

/** Each event's subject is announced here when it commits. */
export const EVENT_CHANNEL = 'alidade_events';

export async function appendEvent(tx: Queryable, actor: Actor, event: NewEvent): Promise<bigint> {
  const [{ seq }] = await tx.query<{ seq: bigint }>(
    `WITH counter AS (UPDATE installation SET last_event = last_event + 1 RETURNING last_event)
     INSERT INTO events (seq, type, actor, request_id, spacecraft, subject, data, token_id)
     SELECT last_event, $1, $2, $3, $4, $5, $6, $8 FROM counter
     RETURNING seq, pg_notify($7, subject)`,
    [
      event.type,
      actor.name,
      actor.requestId,
      event.spacecraft,
      event.subject,
      JSON.stringify(event.data ?? {}),
      EVENT_CHANNEL,
      actor.tokenId,
    ],
  );
  return seq;
}

export async function installation(db: Queryable): Promise<{ id: string; lastEvent: bigint }> {
  const [row] = await db.query<{ id: string; lastEvent: bigint }>('SELECT id, last_event FROM installation');
  return row;
}

/** Oldest first. */
export function after(db: Queryable, seq: number, limit: number, spacecraft?: readonly string[]): Promise<EventRow[]> {
  return db.query(
    'SELECT * FROM events WHERE seq > $1 AND ($3::text[] IS NULL OR spacecraft = ANY($3)) ORDER BY seq LIMIT $2',
    [seq, limit, spacecraft],
  );
}
