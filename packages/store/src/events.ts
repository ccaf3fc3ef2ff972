import type { Queryable } from './database.ts';
import { toJson } from './json.ts';
import { DEFAULT_PAGE_SIZE, toPage } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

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

/** Every other writer waits from here to the commit. So Postgres ends the transaction if its client falls silent for `lockS`. */
export async function appendEvent(tx: Queryable, actor: Actor, event: NewEvent, lockS: number): Promise<bigint> {
  const [{ seq }] = await tx.query<{ seq: bigint }>(
    `WITH counter AS (UPDATE installation SET last_event = last_event + 1 RETURNING last_event)
     INSERT INTO events (seq, type, actor, request_id, spacecraft, subject, data, token_id)
     SELECT last_event, $1, $2, $3, $4, $5, $6, $8 FROM counter
     RETURNING seq, pg_notify($7, subject), set_config('idle_in_transaction_session_timeout', $9, true)`,
    [
      event.type,
      actor.name,
      actor.requestId,
      event.spacecraft,
      event.subject,
      toJson(event.data ?? {}),
      EVENT_CHANNEL,
      actor.tokenId,
      `${lockS}s`,
    ],
  );
  return seq;
}

export async function installation(db: Queryable): Promise<{ id: string; lastEvent: bigint }> {
  const [row] = await db.query<{ id: string; lastEvent: bigint }>('SELECT id, last_event FROM installation');
  return row;
}

export interface EventFilter {
  readonly spacecraft?: readonly string[];
  /** Of letters, digits, dots and dashes. A * stands for any of them. */
  readonly types?: readonly string[];
  readonly exceptTypes?: readonly string[];
  readonly subject?: string;
  readonly actor?: string;
  readonly tokenId?: string;
  readonly requestId?: string;
  readonly start?: Date;
  /** Included, to the millisecond. */
  readonly stop?: Date;
}

/** `clauses` are further conditions, each with `?` for its value. One whose value is undefined is left out. */
function select(
  db: Queryable,
  filter: EventFilter,
  clauses: Readonly<Record<string, unknown>>,
  order: 'ASC' | 'DESC',
  limit: number,
): Promise<EventRow[]> {
  const patterns = (types?: readonly string[]): string[] | undefined => types?.map((type) => type.replaceAll('*', '%'));
  const { spacecraft } = filter;
  const given = Object.entries({
    ...clauses,
    // An index gives its order for one value, but not for a list of one.
    ...(spacecraft?.length === 1 ? { 'spacecraft = ?': spacecraft[0] } : { 'spacecraft = ANY(?)': spacecraft }),
    'type LIKE ANY(?)': patterns(filter.types),
    'type NOT LIKE ALL(?)': patterns(filter.exceptTypes),
    'subject = ?': filter.subject,
    'actor = ?': filter.actor,
    'token_id = ?': filter.tokenId,
    'request_id = ?': filter.requestId,
    'at >= ?': filter.start,
    'at < ?': filter.stop && new Date(filter.stop.getTime() + 1),
  }).filter(([, value]) => value !== undefined);
  const where = ['true', ...given.map(([clause], i) => clause.replace('?', () => `$${i + 2}`))].join(' AND ');
  return db.query(`SELECT * FROM events WHERE ${where} ORDER BY seq ${order} LIMIT $1`, [
    limit,
    ...given.map(([, value]) => value),
  ]);
}

export interface EventBatch {
  readonly rows: EventRow[];
  /** No event up to this one is left to read. */
  readonly last: bigint;
  readonly newest: bigint;
}

/** Oldest first. */
export async function after(db: Queryable, seq: bigint, limit: number, filter: EventFilter = {}): Promise<EventBatch> {
  // Numbers commit in order, so every event up to the counter's value is there for the next query to see.
  const { lastEvent: newest } = await installation(db);
  if (newest <= seq) return { rows: [], last: seq, newest };
  const rows = await select(db, filter, { 'seq > ?': seq, 'seq <= ?': newest }, 'ASC', limit);
  return { rows, last: rows.length === limit ? rows[limit - 1].seq : newest, newest };
}

/** Newest first. */
export async function list(
  db: Queryable,
  filter: EventFilter,
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageRequest,
): Promise<Page<EventRow>> {
  return toPage(await select(db, filter, { 'seq < ?': cursor }, 'DESC', limit + 1), limit, ({ seq }) => String(seq));
}

/** The last event by a time on the server's clock: 0 if there was none. Undefined if that time has not yet come. */
export async function lastBy(db: Queryable, time: Date): Promise<bigint | undefined> {
  const rows = await db.query<{ seq: bigint }>(
    `SELECT coalesce((SELECT seq FROM events WHERE at <= $1 ORDER BY at DESC, seq DESC LIMIT 1), 0) AS seq
     WHERE $1 <= clock_timestamp()`,
    [time],
  );
  return rows.at(0)?.seq;
}
