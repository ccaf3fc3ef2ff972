import { randomUUID } from 'node:crypto';
import type { Queryable, Transaction } from './database.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

interface Subscription {
  readonly url: string;
  readonly description?: string;
  readonly spacecraft?: string;
  readonly types?: readonly string[];
  readonly tokenId: string;
  /** Every event up to this one has been delivered or passed over. */
  readonly afterEvent: bigint;
}

/** It has no secret, so that none can be shown or logged by mistake. */
export interface WebhookRow extends Subscription {
  readonly id: string;
  readonly position: bigint;
  readonly failures: number;
  readonly lastError?: string;
  readonly dueAt: Date;
  readonly isStopped: boolean;
  readonly createdBy: string;
  readonly createdAt: Date;
}

const SELECT = `SELECT id, position, url, description, spacecraft, types, token_id, after_event, failures, due_at, created_by, created_at,
  (SELECT revoked_at IS NOT NULL FROM tokens WHERE id = token_id) AS is_stopped,
  (SELECT error FROM webhook_deliveries WHERE webhook_id = w.id AND failures > 0 ORDER BY position DESC LIMIT 1) AS last_error
  FROM webhooks w`;

/** A receiver may keep a secret of its own in the URL's path or query, so events have only the host. */
function announce(tx: Transaction, verb: string, { id, url, spacecraft, types, afterEvent }: WebhookRow): void {
  const data = { host: new URL(url).host, types, after: Number(afterEvent) };
  tx.emit({ type: `webhook.${verb}`, subject: id, spacecraft, data });
}

export async function find(db: Queryable, id: string): Promise<WebhookRow | undefined> {
  return (await db.query<WebhookRow>(`${SELECT} WHERE id = $1`, [id])).at(0);
}

export const list = (
  db: Queryable,
  filter: PageRequest & { spacecraft?: readonly string[] },
): Promise<Page<WebhookRow>> => newestFirst(db, SELECT, { spacecraft: filter.spacecraft }, filter);

export async function add(tx: Transaction, webhook: Subscription, secret: string): Promise<WebhookRow> {
  const [id, { url, description, spacecraft, types, tokenId, afterEvent }] = [randomUUID(), webhook];
  await tx.query(
    `INSERT INTO webhooks (id, url, secret, description, spacecraft, types, token_id, after_event, created_by)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
    [id, url, secret, description, spacecraft, types, tokenId, afterEvent, tx.actor.name],
  );
  const [row] = await tx.query<WebhookRow>(`${SELECT} WHERE id = $1`, [id]);
  announce(tx, 'created', row);
  return row;
}

export async function remove(tx: Transaction, id: string): Promise<WebhookRow | undefined> {
  const row = (await tx.query<WebhookRow>(`${SELECT} WHERE id = $1 FOR UPDATE`, [id])).at(0);
  await tx.query('DELETE FROM webhooks WHERE id = $1', [id]);
  if (row) announce(tx, 'deleted', row);
  return row;
}

/** Ends the back-off, and hands the webhook to this token. */
export async function resume(
  tx: Transaction,
  id: string,
  tokenId: string,
  afterEvent?: bigint,
): Promise<WebhookRow | undefined> {
  await tx.query(
    `UPDATE webhooks SET token_id = $2, due_at = now(), after_event = coalesce($3, after_event),
       failures = CASE WHEN $3 <> after_event THEN 0 ELSE failures END
     WHERE id = $1`,
    [id, tokenId, afterEvent],
  );
  const row = await find(tx, id);
  if (row) announce(tx, 'resumed', row);
  return row;
}
