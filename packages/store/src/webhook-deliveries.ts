// Which process delivers a webhook's events, how far it has come, and how each attempt went.
import type { Queryable } from './database.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';
import type { WebhookRow } from './webhooks.ts';

/** The right to deliver one webhook's events, from `afterEvent` on. */
export interface Claim extends Pick<WebhookRow, 'id' | 'url' | 'spacecraft' | 'types' | 'tokenId' | 'afterEvent'> {
  readonly claim: number;
  readonly secret: string;
  readonly failures: number;
}

export interface Attempt {
  readonly eventSeq: bigint;
  readonly eventType: string;
  readonly attempt: number;
  readonly status?: number;
  /** Unless the event was delivered. */
  readonly error?: string;
  readonly durationMs: number;
}

export interface AttemptRow extends Attempt {
  readonly position: bigint;
  readonly at: Date;
}

const KEPT = 1000;
const HAS_VALID_TOKEN = '(SELECT revoked_at IS NULL FROM tokens WHERE id = token_id)';
/** Nobody else has claimed the webhook, and nobody has moved its cursor. */
const IS_HELD = 'id = $1 AND claim = $2 AND after_event = $3';
const held = ({ id, claim, afterEvent }: Claim): unknown[] => [id, claim, afterEvent];

/** Claims webhooks that have events to look at. A claim that is neither renewed nor released lapses after `leaseS`. */
export function claimDue(db: Queryable, most: number, leaseS: number): Promise<Claim[]> {
  return db.query(
    `UPDATE webhooks SET claim = claim + 1, claimed_until = now() + make_interval(secs => $2)
     WHERE id = ANY(ARRAY(
       SELECT id FROM webhooks
       WHERE after_event < (SELECT last_event FROM installation) AND due_at <= now()
         AND (claimed_until IS NULL OR claimed_until < now()) AND ${HAS_VALID_TOKEN}
       ORDER BY claimed_until NULLS FIRST, after_event LIMIT $1 FOR UPDATE SKIP LOCKED))
     RETURNING id, url, spacecraft, types, token_id, after_event, claim, secret, failures`,
    [most, leaseS],
  );
}

/** Returns whether the next event may still be sent. */
export async function renew(db: Queryable, claim: Claim, leaseS: number): Promise<boolean> {
  const rows = await db.query(
    `UPDATE webhooks SET claimed_until = now() + make_interval(secs => $4)
     WHERE ${IS_HELD} AND token_id = $5 AND ${HAS_VALID_TOKEN} RETURNING id`,
    [...held(claim), leaseS, claim.tokenId],
  );
  return rows.length > 0;
}

/** Notes an attempt, and in the same statement moves the cursor past its event, or begins the back-off. */
export async function record(db: Queryable, claim: Claim, attempt: Attempt, backOffS: number): Promise<void> {
  const { eventSeq, eventType, status, error, durationMs } = attempt;
  const [afterEvent, failures, waitS] =
    error === undefined ? [eventSeq, 0, 0] : [eventSeq - 1n, attempt.attempt, backOffS];
  await db.query(
    `WITH moved AS (
       UPDATE webhooks SET after_event = $4, failures = $5, due_at = now() + make_interval(secs => $6) WHERE ${IS_HELD})
     INSERT INTO webhook_deliveries (webhook_id, event_seq, event_type, attempt, status, error, duration_ms)
     SELECT id, $7, $8, $9, $10, $11, $12 FROM webhooks WHERE id = $1 FOR KEY SHARE`,
    [...held(claim), afterEvent, failures, waitS, eventSeq, eventType, attempt.attempt, status, error, durationMs],
  );
}

/** Moves the cursor past events that are not for this webhook. */
export async function passOver(db: Queryable, claim: Claim, last: bigint): Promise<void> {
  await db.query(`UPDATE webhooks SET after_event = $4, failures = 0 WHERE ${IS_HELD}`, [...held(claim), last]);
}

export async function release(db: Queryable, { id, claim }: Claim): Promise<void> {
  await db.query('UPDATE webhooks SET claimed_until = NULL WHERE id = $1 AND claim = $2', [id, claim]);
}

/** Each outcome is counted apart, so that many successes do not push out the few failures. */
export async function forgetOld(db: Queryable, id: string): Promise<void> {
  await db.query(
    `DELETE FROM webhook_deliveries WHERE position IN (
       SELECT position FROM (
         SELECT position, row_number() OVER (PARTITION BY error IS NULL ORDER BY position DESC) AS place
         FROM webhook_deliveries WHERE webhook_id = $1) d
       WHERE place > $2)`,
    [id, KEPT],
  );
}

export const list = (
  db: Queryable,
  id: string,
  filter: PageRequest & { failed?: boolean },
): Promise<Page<AttemptRow>> =>
  newestFirst(db, 'SELECT * FROM webhook_deliveries', { webhook_id: id, '(error IS NOT NULL)': filter.failed }, filter);
