// A backup holds only rows, and a restore takes the schema from the migrations. So neither needs a client program of the
// server's version, and a backup moves between versions of Postgres.
import { pipeline } from 'node:stream/promises';
import { AlidadeError, quote } from '@alidade/errors';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { backupOpening, BackupReader, tableFrames } from './backup-file.ts';
import type { BackupManifest } from './backup-file.ts';
import { withSession } from './database.ts';
import type { Session } from './database.ts';
import { appliedMigrations, lockMigrations, schemaScript } from './migrate.ts';

export type { BackupManifest };

const quoted = pg.escapeIdentifier;
const OURS = 'current_schema()::regnamespace';
const NO_TIME_LIMITS = 'SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0';

const target = ({ name, columns }: BackupManifest['tables'][number]): string =>
  `${quoted(name)} (${columns.map(quoted).join(', ')})`;

const tablesOf = (session: Session): Promise<BackupManifest['tables']> =>
  session.query(
    `SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns
     FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
     WHERE relnamespace = ${OURS} AND relkind = 'r' GROUP BY relname ORDER BY relname`,
  );

/** Hands `store` the whole database as it stood at one event. Only migrations wait for it. */
export function backUp(
  databaseUrl: string,
  software: string,
  store: (parts: AsyncIterable<Buffer>) => Promise<void>,
): Promise<BackupManifest> {
  return withSession(databaseUrl, async (session) => {
    await lockMigrations(session, 'shared');
    await session.client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${NO_TIME_LIMITS}`);
    const migrations = await appliedMigrations(session);
    if (migrations.length === 0) throw new AlidadeError('not-found', 'the database holds nothing of Alidade');
    const [{ lastEvent, now }] = await session.query<{ lastEvent: bigint; now: Date }>(
      'SELECT last_event, now() FROM installation',
    );
    const manifest: BackupManifest = {
      ...{ software, takenAt: now.toISOString(), lastEvent: Number(lastEvent), migrations },
      tables: await tablesOf(session),
      sequences: await session.query(
        `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
         WHERE schemaname = current_schema() AND last_value IS NOT NULL ORDER BY name`,
      ),
    };
    async function* parts(): AsyncGenerator<Buffer> {
      yield backupOpening(manifest);
      for (const table of manifest.tables)
        yield* tableFrames(session.client.query(copyTo(`COPY ${target(table)} TO STDOUT (FORMAT binary)`)));
    }
    await store(parts());
    return manifest;
  });
}

async function refuseUnlessEmpty(session: Session): Promise<void> {
  const [{ name, relations, others }] = await session.query<{ name: string; relations: bigint; others: bigint }>(
    `SELECT current_database() AS name,
       (SELECT count(*) FROM pg_class WHERE relnamespace = ${OURS} AND relkind IN ('r', 'p')) AS relations,
       (SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend') AS others`,
  );
  if (relations === 0n) return;
  throw new AlidadeError(
    'conflict',
    `the database ${name} ${others > 0n ? 'is in use' : 'is not empty'}, and a restore overwrites nothing: name a new one in DATABASE_URL, or a new folder in ALIDADE_DATA`,
  );
}

/** SQLSTATE's classes for wrong data, broken constraints, and names that are unknown or taken; and lengths beyond belief. */
const OF_DAMAGE = /^(?:22|23|42(?!501)|54|08P01|XX000)/;

/** Postgres meets damage before gzip does, which checks its sum only at the file's end. */
const damageIn =
  (place: string) =>
  (error: unknown): never => {
    if (!(error instanceof pg.DatabaseError) || !OF_DAMAGE.test(error.code ?? '')) throw error;
    throw new AlidadeError('invalid-file', `the backup is damaged in ${place}: ${error.message}`);
  };

function checkTables(listed: BackupManifest['tables'], made: BackupManifest['tables']): void {
  const shape = ({ name, columns }: (typeof made)[number]): string => JSON.stringify([name, columns.toSorted()]);
  const lacking = new Map(made.map((table) => [shape(table), table]));
  const odd = listed.find((table) => !lacking.delete(shape(table))) ?? [...lacking.values()].at(0);
  if (odd)
    throw new AlidadeError(
      'invalid-file',
      `the backup and its migrations differ in the table ${quote(odd.name)}: it is damaged, or its database had been altered`,
    );
}

/** Fills an empty database in one transaction. It is left at the backup's migrations. */
export function restore(databaseUrl: string, folder: string, source: AsyncIterable<Buffer>): Promise<BackupManifest> {
  return withSession(databaseUrl, async (session) => {
    const { client } = session;
    const reader = new BackupReader(source);
    const manifest = await reader.manifest();
    const schema = schemaScript(manifest.migrations, folder);
    await lockMigrations(session, 'exclusive');
    await client.query(`BEGIN; ${NO_TIME_LIMITS}`);
    await refuseUnlessEmpty(session);
    await client.query(schema).catch(damageIn('its list of migrations'));

    // Tables then load in any order, and each key is checked once, as a whole.
    const keys = await session.query<{ owner: string; name: string; definition: string }>(
      `SELECT conrelid::regclass::text AS owner, conname AS name, pg_get_constraintdef(oid) AS definition
       FROM pg_constraint WHERE contype = 'f' AND connamespace = ${OURS}`,
    );
    for (const { owner, name } of keys) await client.query(`ALTER TABLE ${owner} DROP CONSTRAINT ${quoted(name)}`);
    const tables = await tablesOf(session);
    checkTables(manifest.tables, tables);
    for (const table of manifest.tables) {
      await client.query(`TRUNCATE ${quoted(table.name)}`);
      const copy = client.query(copyFrom(`COPY ${target(table)} FROM STDIN (FORMAT binary)`));
      await pipeline(reader.table(), copy).catch(damageIn(`its table ${table.name}`));
    }
    await reader.end();
    for (const { owner, name, definition } of keys)
      await client
        .query(`ALTER TABLE ${owner} ADD CONSTRAINT ${quoted(name)} ${definition}`)
        .catch(damageIn(`its table ${owner}`));
    for (const { name, value } of manifest.sequences)
      await session.query('SELECT setval($1, $2)', [quoted(name), value]).catch(damageIn('its list of sequences'));

    // Under the old id, the copy would take the original's jobs from a Redis that they share.
    await client.query('UPDATE installation SET id = DEFAULT');
    await client.query(`ANALYZE ${tables.map(({ name }) => quoted(name)).join(', ')}; COMMIT`);
    return manifest;
  });
}
