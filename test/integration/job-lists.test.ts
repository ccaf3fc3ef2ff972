// Postgres takes a minute or more to notice a burst of jobs, so a page must be cheap on old statistics too.
import { join } from 'node:path';
import { jobs, migrate, openDatabase } from '@alidade/store';
import { expect, onTestFinished, test } from 'vitest';
import { freshStores, ROOT } from '../support/instance.ts';

const ADD = `INSERT INTO jobs (id, type, service, spacecraft, input, as_of, seed, request_id, request_sha256, created_by, state, parent_id)
  SELECT gen_random_uuid(), 'orbit.propagate', 'orbit', 'sat-' || n % 100, '{}', 0, 0, '', '', '', $2, $3 FROM generate_series(1, $1) AS n RETURNING id`;
const FILTERS = [
  {},
  { state: 'queued' },
  { state: 'failed' },
  { type: 'orbit.propagate' },
  { type: 'orbit.determine' },
  { spacecraft: ['sat-1'] },
  { spacecraft: ['sat-1'], state: 'queued' },
  { spacecraft: ['idle'], state: 'queued' },
];

const mostRows = (plan) =>
  Math.max(plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0), ...(plan.Plans ?? []).map(mostRows));

test.each([0, 100, 3000])('with statistics of %i ended jobs, no page reads a queue of 10,000', async (ended) => {
  const { DATABASE_URL } = await freshStores();
  await migrate(DATABASE_URL, join(ROOT, 'migrations'));
  const db = openDatabase(DATABASE_URL, () => undefined);
  onTestFinished(() => db.close());
  await db.query('ALTER TABLE jobs SET (autovacuum_enabled = false)');
  await db.query(ADD, [ended, 'succeeded', null]);
  if (ended > 0) await db.query('ANALYZE jobs');
  const [parent] = await db.query(ADD, [10_000, 'queued', null]);
  await db.query(ADD, [1000, 'queued', parent.id]);

  for (const filter of FILTERS) {
    const query = async (sql, values) => {
      const [{ 'QUERY PLAN': plans }] = await db.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${sql}`, values);
      // A spacecraft has 140 rows at most.
      expect(mostRows(plans[0].Plan), JSON.stringify([filter, plans])).toBeLessThan(200);
      return db.query(sql, values);
    };
    const { items } = await jobs.list({ query }, { ...filter, limit: 10 });
    const isEmpty = filter.state === 'failed' || filter.type === 'orbit.determine' || filter.spacecraft?.[0] === 'idle';
    expect(items).toHaveLength(isEmpty ? 0 : 10);
  }
});
