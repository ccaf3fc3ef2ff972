import type { Bytes } from './bytes.ts';
import { NOW } from './database.ts';
import type { Queryable, Transaction } from './database.ts';
import { toJson } from './json.ts';
import { holdOff } from './deletions.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';
import { storedContent } from './stored-files.ts';

export type UploadKind =
  | 'orbit'
  | 'tracking'
  | 'exclusion'
  | 'off-loadings'
  | 'attitude'
  | 'telemetry'
  | 'samples'
  | 'clock-correlation'
  | 'leap-seconds'
  | 'earth-orientation'
  | 'planetary-ephemeris'
  | 'gravity-field'
  | 'space-weather';

export interface NewUpload {
  readonly id: string;
  readonly kind: UploadKind;
  readonly spacecraft?: string;
  readonly bytes: number;
  readonly sha256: string;
  readonly content?: Bytes;
  /** What the sender was told. */
  readonly summary: object;
}

export interface UploadRow extends Omit<NewUpload, 'content'> {
  readonly position: bigint;
  readonly withdrawn: boolean;
  readonly unconfirmed: boolean;
  readonly createdBy: string;
  readonly createdAt: Date;
}

const SELECT = `SELECT id, position, kind, spacecraft, bytes::float8, sha256, summary, created_by, created_at, NOT upload_is_visible(id, ${NOW}) AS withdrawn,
  other_objects IS NOT NULL AND NOT EXISTS (SELECT FROM upload_confirmations WHERE upload_id = id) AS unconfirmed FROM uploads`;

function mark(
  tx: Transaction,
  type: string,
  { id, kind, spacecraft }: Omit<NewUpload, 'content'>,
  withdrawn: boolean,
  reason?: string,
): void {
  tx.emit({ type, subject: id, spacecraft, data: { kind, reason } }, (seq) =>
    tx.query('INSERT INTO upload_marks (upload_id, event_seq, withdrawn) VALUES ($1, $2, $3)', [id, seq, withdrawn]),
  );
}

export async function add(tx: Transaction, upload: NewUpload): Promise<void> {
  const { id, kind, spacecraft, bytes, sha256, content, summary } = upload;
  await tx.sendRow('uploads (id, kind, spacecraft, bytes, sha256, content, summary, created_by, other_objects)', [
    id,
    kind,
    spacecraft,
    BigInt(bytes),
    sha256,
    content,
    toJson(summary),
    tx.actor.name,
    toJson('otherObjects' in summary ? summary.otherObjects : undefined),
  ]);
  mark(tx, 'upload.published', upload, false);
}

export async function find(db: Queryable, id: string): Promise<UploadRow | undefined> {
  return (await db.query<UploadRow>(`${SELECT} WHERE id = $1`, [id])).at(0);
}

/** Undefined if there is no such upload. Asking for the state that it has already changes nothing. */
export async function setWithdrawn(
  tx: Transaction,
  id: string,
  withdrawn: boolean,
  reason?: string,
): Promise<UploadRow | undefined> {
  await tx.lock(`upload ${id}`);
  const upload = await find(tx, id);
  if (upload?.spacecraft) await holdOff(tx, upload.spacecraft, id);
  if (upload && upload.withdrawn !== withdrawn)
    mark(tx, withdrawn ? 'upload.withdrawn' : 'upload.restored', upload, withdrawn, reason);
  return upload && { ...upload, withdrawn };
}

export const content = (db: Queryable, id: string): Promise<Bytes | undefined> => storedContent(db, 'uploads', { id });

/** The auxiliary data that could be seen at an event, oldest first. */
export function auxiliary(db: Queryable, asOf: bigint): Promise<{ id: string; kind: UploadKind }[]> {
  return db.query(
    'SELECT id, kind FROM uploads WHERE spacecraft IS NULL AND upload_is_visible(id, $1) ORDER BY position',
    [asOf],
  );
}

/** A spacecraft's uploads of one kind that could be seen at an event, oldest first. */
export function summaries(
  db: Queryable,
  spacecraft: string,
  kind: UploadKind,
  asOf: bigint,
): Promise<{ id: string; summary: object }[]> {
  return db.query(
    'SELECT id, summary FROM uploads WHERE spacecraft = $1 AND kind = $2 AND upload_is_visible(id, $3) ORDER BY position',
    [spacecraft, kind, asOf],
  );
}

/** The uploads whose senders said when their telemetry was taken. */
export function takenSpans(
  db: Queryable,
  spacecraft: string,
): Promise<{ id: string; takenAfter?: string; takenBefore?: string }[]> {
  return db.query(
    `SELECT * FROM (SELECT id, summary->>'takenAfter' AS taken_after, summary->>'takenBefore' AS taken_before FROM uploads
       WHERE spacecraft = $1 AND kind IN ('telemetry', 'samples')) u WHERE coalesce(taken_after, taken_before) IS NOT NULL`,
    [spacecraft],
  );
}

export function list(
  db: Queryable,
  filter: PageRequest & { spacecraft?: readonly string[]; kind?: string },
): Promise<Page<UploadRow>> {
  return newestFirst(db, SELECT, { spacecraft: filter.spacecraft, kind: filter.kind }, filter);
}

/** Those that could be seen at an event, that name another object, and that nobody had confirmed. Oldest first. */
export function unconfirmed(
  db: Queryable,
  spacecraft: string,
  asOf: bigint,
): Promise<{ id: string; kind: UploadKind; otherObjects: string[] }[]> {
  return db.query(
    `SELECT id, kind, other_objects FROM uploads WHERE spacecraft = $1 AND other_objects IS NOT NULL AND upload_is_visible(id, $2)
       AND NOT EXISTS (SELECT FROM upload_confirmations WHERE upload_id = id AND event_seq <= $2) ORDER BY position`,
    [spacecraft, asOf],
  );
}

export async function confirmation(db: Queryable, id: string): Promise<{ actor: string; at: Date } | undefined> {
  const sql = 'SELECT actor, at FROM upload_confirmations JOIN events ON seq = event_seq WHERE upload_id = $1';
  return (await db.query<{ actor: string; at: Date }>(sql, [id])).at(0);
}

/** Confirming it again changes nothing. */
export async function confirm(tx: Transaction, { id, kind, spacecraft }: UploadRow): Promise<void> {
  await tx.lock(`upload ${id}`);
  if (spacecraft) await holdOff(tx, spacecraft, id);
  if (await confirmation(tx, id)) return;
  tx.emit({ type: 'upload.confirmed', subject: id, spacecraft, data: { kind } }, (seq) =>
    tx.query('INSERT INTO upload_confirmations (upload_id, event_seq) VALUES ($1, $2)', [id, seq]),
  );
}

export const findAll = (db: Queryable, ids: readonly string[]): Promise<UploadRow[]> =>
  db.query(`${SELECT} WHERE id = ANY($1) ORDER BY position`, [ids]);
