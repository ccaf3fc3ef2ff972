// An upload of packets, beside a bare COPY of its bytes into the same Postgres.
import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { AlidadeClient } from '@alidade/api/client';
import { startPrivateServers } from '@alidade/cli/servers';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { withInstance } from './instance.ts';
import { CONFIGURATION, COPIES, PACKET_BYTES, repeatedFile, XTCE } from './jpss1.ts';
import { short } from './timing.ts';

const ROUNDS = 12;
const ROW_BYTES = 1 << 20;

/** Postgres's binary format, for a table with one column of bytes. */
function* copyData(bytes: Buffer): Generator<Buffer> {
  yield Buffer.concat([Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1'), Buffer.alloc(8)]);
  for (let at = 0; at < bytes.length; at += ROW_BYTES) {
    const [head, row] = [Buffer.from([0, 1, 0, 0, 0, 0]), bytes.subarray(at, at + ROW_BYTES)];
    head.writeInt32BE(row.length, 2);
    yield* [head, row];
  }
  yield Buffer.from([0xff, 0xff]);
}

/** Unlike `fetch`, it does not copy the body first. */
const post = (url: string, token: string, body: Buffer): Promise<unknown> =>
  new Promise((resolve, reject) => {
    const options = { method: 'POST', headers: { authorization: `Bearer ${token}` } };
    request(url, options, (answer) => resolve(json(answer)))
      .on('error', reject)
      .end(body);
  });

async function compare(url: string, token: string, db: pg.Client): Promise<void> {
  const [client, bytes] = [new AlidadeClient({ url, token }), repeatedFile()];
  const packets = bytes.length / PACKET_BYTES;
  const best = { copy: Infinity, ingest: Infinity, again: Infinity };
  const time = async (name: keyof typeof best, work: () => Promise<unknown>): Promise<void> => {
    await db.query('CHECKPOINT');
    const start = performance.now();
    await work();
    best[name] = Math.min(best[name], performance.now() - start);
  };
  const expectAll = (answer: unknown, key: string): void => {
    if ((answer as Record<string, unknown>)[key] !== packets)
      throw new Error(`the upload gave ${JSON.stringify(answer)}`);
  };

  await db.query('CREATE TABLE bare (data bytea); ALTER TABLE bare ALTER data SET STORAGE EXTERNAL');
  for (let round = 0; round < ROUNDS; round++) {
    const sc = `jpss1-${round}`;
    await client.put('/v1/spacecraft/{sc}', { sc }, CONFIGURATION);
    await client.put('/v1/spacecraft/{sc}/packet-definition', { sc }, XTCE);
    const upload = (): Promise<unknown> => post(`${url}/v1/spacecraft/${sc}/telemetry`, token, bytes);
    await time('copy', () =>
      pipeline(Readable.from(copyData(bytes)), db.query(copyFrom('COPY bare FROM STDIN (FORMAT binary)'))),
    );
    await time('ingest', async () => expectAll(await upload(), 'packets'));
    const { rowCount } = await db.query(
      'SELECT FROM packet_chunks WHERE id NOT IN (SELECT chunk_id FROM packet_index)',
    );
    if (rowCount !== 0) throw new Error('the upload left chunks without an index, so the time says nothing');
    if (round >= ROUNDS - 2) await time('again', async () => expectAll(await upload(), 'duplicates'));
  }

  console.log(`The JPSS-1 file ${COPIES} times over (${short(bytes.length / 1e6)} MB), stored:`);
  console.log(`  Postgres binary COPY in 1 MB rows: ${short(best.copy)} ms`);
  console.log(
    `  Alidade, from HTTP to committed and indexed: ${short(best.ingest)} ms, ${short(best.ingest / best.copy)} times as long`,
  );
  console.log(`  Alidade, the same file again, all duplicates: ${short(best.again)} ms`);
}

export async function benchIngest(folder: string): Promise<void> {
  const servers = await startPrivateServers({ dataFolder: `${folder}/ingest` }, { say: console.error });
  const db = new pg.Client(servers.databaseUrl);
  try {
    await db.connect();
    const token = randomUUID();
    const settings = {
      ALIDADE_DATA: folder,
      ALIDADE_ADMIN_TOKEN: token,
      DATABASE_URL: servers.databaseUrl,
      REDIS_URL: servers.redisUrl,
    };
    await withInstance(settings, (url) => compare(url, token, db));
  } finally {
    await db.end();
    await servers.stop();
  }
}
