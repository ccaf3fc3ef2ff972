import type { Queryable, Transaction } from './database.ts';

export interface HostRow {
  readonly host: string;
  readonly createdBy: string;
  readonly createdAt: Date;
}

export async function allow(tx: Transaction, host: string): Promise<{ row: HostRow; isNew: boolean }> {
  await tx.lock('webhook hosts');
  const known = (await tx.query<HostRow>('SELECT * FROM webhook_hosts WHERE host = $1', [host])).at(0);
  if (known) return { row: known, isNew: false };
  const [row] = await tx.query<HostRow>('INSERT INTO webhook_hosts (host, created_by) VALUES ($1, $2) RETURNING *', [
    host,
    tx.actor.name,
  ]);
  tx.emit({ type: 'webhook-host.allowed', subject: host });
  return { row, isNew: true };
}

export async function disallow(tx: Transaction, host: string): Promise<HostRow | undefined> {
  const row = (await tx.query<HostRow>('DELETE FROM webhook_hosts WHERE host = $1 RETURNING *', [host])).at(0);
  if (row) tx.emit({ type: 'webhook-host.disallowed', subject: host });
  return row;
}

export const list = (db: Queryable): Promise<HostRow[]> => db.query('SELECT * FROM webhook_hosts ORDER BY host');

export async function allowsAny(db: Queryable, hosts: readonly string[]): Promise<boolean> {
  return (await db.query('SELECT FROM webhook_hosts WHERE host = ANY($1)', [hosts])).length > 0;
}
