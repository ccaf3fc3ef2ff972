// The grades of pointing products, and the choice of those that make up a spacecraft's attitude.
import type { Span } from '@alidade/astro';
import { NOW } from './database.ts';
import type { Queryable, Transaction } from './database.ts';
import type { ProductRow } from './products.ts';

export type Grade = 'final' | 'quick-look';

export interface GradeMark {
  readonly grade: Grade | 'excluded';
  readonly reason?: string;
  readonly by: string;
  readonly at: Date;
  readonly event: number;
}

export type GradedProduct<Summary, Provenance> = ProductRow<Summary, Provenance> & { readonly grade: Grade };

const IS_COPY = `EXISTS (SELECT FROM job_origins WHERE job_id = p.job_id AND rule = 'rerun')`;

/** Excluding a new version brings the old one back. */
const IS_REMADE = `EXISTS (
  SELECT FROM job_origins o JOIN products newer ON newer.job_id = o.job_id
  WHERE o.replaces = p.job_id AND newer.event_seq <= $5 AND pointing_grade(newer, $5) <> 'excluded')`;

/** Withdrawn packets within its span that no other upload has brought as well. */
const LOST_PACKETS = `EXISTS (
  SELECT FROM unnest(p.sources) AS source JOIN packet_chunks c ON c.upload_id = source
  WHERE NOT upload_is_visible(source, $5)
    AND EXISTS (SELECT FROM packet_index i WHERE i.chunk_id = c.id AND i.last_ns > p.start_ns AND i.first_ns < p.stop_ns)
    AND NOT EXISTS (SELECT FROM packet_claims k WHERE k.chunk_id = c.id AND upload_is_visible(k.upload_id, $5)))`;

/**
 * The products that could serve in a span at an event, the best first: final before quick-look, then a quick-look of our
 * own before an uploaded one, then the newer.
 */
export function candidates<Summary, Provenance>(
  db: Queryable,
  spacecraft: string,
  { start, stop }: Span,
  grades: readonly Grade[],
  asOf: bigint,
): Promise<GradedProduct<Summary, Provenance>[]> {
  return db.query(
    `SELECT p.id, p.position, p.kind, p.spacecraft, p.job_id, p.upload_id, p.start_ns AS start, p.stop_ns AS stop,
            p.summary, p.provenance, p.created_at, false AS withdrawn, grade
     FROM products p, pointing_grade(p, $5) AS grade
     WHERE p.spacecraft = $1 AND p.kind = 'pointing' AND p.stop_ns >= $2 AND p.start_ns <= $3 AND grade = ANY($4)
       AND p.event_seq <= $5 AND (p.upload_id IS NULL OR upload_is_visible(p.upload_id, $5))
       AND NOT ${IS_COPY} AND NOT ${IS_REMADE} AND NOT ${LOST_PACKETS}
     ORDER BY grade <> 'final', grade <> 'final' AND p.upload_id IS NOT NULL, p.event_seq DESC`,
    [spacecraft, start, stop, grades, asOf],
  );
}

/** Undefined for a product that cannot have one. */
export async function gradeOf(db: Queryable, id: string, asOf = NOW): Promise<GradeMark['grade'] | undefined> {
  const rows = await db.query<Partial<GradeMark>>(
    'SELECT pointing_grade(p, $2) AS grade FROM products p WHERE id = $1',
    [id, asOf],
  );
  return rows.at(0)?.grade;
}

/** Oldest first. */
export function marks(db: Queryable, id: string): Promise<GradeMark[]> {
  return db.query(
    `SELECT m.grade, e.data ->> 'reason' AS reason, e.actor AS by, e.at, e.seq::float8 AS event
     FROM pointing_marks m JOIN events e ON e.seq = m.event_seq WHERE m.product_id = $1 ORDER BY e.seq`,
    [id],
  );
}

export function mark(
  tx: Transaction,
  { id, spacecraft }: Pick<ProductRow, 'id' | 'spacecraft'>,
  { grade, reason }: Pick<GradeMark, 'grade' | 'reason'>,
): void {
  tx.emit({ type: 'pointing.graded', subject: id, spacecraft, data: { grade, reason } }, (seq) =>
    tx.query('INSERT INTO pointing_marks (product_id, event_seq, grade) VALUES ($1, $2, $3)', [id, seq, grade]),
  );
}
