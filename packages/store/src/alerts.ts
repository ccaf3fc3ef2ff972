import { randomUUID } from 'node:crypto';
import type { Span } from '@alidade/astro';
import type { Queryable, Transaction } from './database.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

export interface NewAlert<Kind extends string = string> extends Partial<Span> {
  readonly kind: Kind;
  /** Tells apart the alerts of one kind. */
  readonly key: string;
  readonly message: string;
  readonly subject?: string;
}

export interface AlertRow<Kind extends string = string> extends NewAlert<Kind> {
  readonly id: string;
  readonly position: bigint;
  readonly spacecraft: string;
  readonly state: 'open' | 'acknowledged' | 'resolved';
  readonly raisedAt: Date;
  readonly acknowledgedBy?: string;
  readonly acknowledgedAt?: Date;
  readonly note?: string;
  readonly resolvedAt?: Date;
}

const SELECT =
  'SELECT * FROM (SELECT *, start_ns AS start, stop_ns AS stop, resolved_at IS NULL AS is_active FROM alerts) AS alerts';

export const find = async <Kind extends string>(db: Queryable, id: string): Promise<AlertRow<Kind> | undefined> =>
  (await db.query<AlertRow<Kind>>(`${SELECT} WHERE id = $1`, [id])).at(0);

export const active = <Kind extends string>(db: Queryable, spacecraft: string): Promise<AlertRow<Kind>[]> =>
  db.query(`${SELECT} WHERE spacecraft = $1 AND is_active ORDER BY position`, [spacecraft]);

export function list<Kind extends string>(
  db: Queryable,
  {
    spacecraft,
    kind,
    state,
    ...request
  }: PageRequest & { spacecraft?: readonly string[]; kind?: string; state?: string },
): Promise<Page<AlertRow<Kind>>> {
  return newestFirst(
    db,
    SELECT,
    { spacecraft, kind, ...(state === 'active' ? { is_active: true } : { state }) },
    request,
  );
}

export async function raise(tx: Transaction, spacecraft: string, alert: NewAlert, severity: string): Promise<void> {
  const [id, { kind, key, message, subject, start, stop }] = [randomUUID(), alert];
  await tx.query(
    'INSERT INTO alerts (id, spacecraft, kind, key, message, subject, start_ns, stop_ns) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)',
    [id, spacecraft, kind, key, message, subject, start, stop],
  );
  tx.emit({ type: 'alert.raised', subject: id, spacecraft, data: { kind, severity, message } });
}

/** For a cause that lasts, and has changed in its details. */
export async function reword(tx: Transaction, id: string, { message, subject, start, stop }: NewAlert): Promise<void> {
  await tx.query('UPDATE alerts SET message = $2, subject = $3, start_ns = $4, stop_ns = $5 WHERE id = $1', [
    id,
    message,
    subject,
    start,
    stop,
  ]);
}

export async function resolve(tx: Transaction, { id, spacecraft, kind }: AlertRow): Promise<void> {
  await tx.query('UPDATE alerts SET resolved_at = now() WHERE id = $1', [id]);
  tx.emit({ type: 'alert.resolved', subject: id, spacecraft, data: { kind } });
}

/** The first acknowledgement stands. */
export async function acknowledge(tx: Transaction, id: string, note?: string): Promise<void> {
  const rows = await tx.query<AlertRow>(
    'UPDATE alerts SET acknowledged_by = $2, acknowledged_at = now(), note = $3 WHERE id = $1 AND acknowledged_at IS NULL RETURNING *',
    [id, tx.actor.name, note],
  );
  for (const { spacecraft, kind } of rows)
    tx.emit({ type: 'alert.acknowledged', subject: id, spacecraft, data: { kind, note } });
}
