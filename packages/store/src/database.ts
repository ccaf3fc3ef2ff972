import { Socket } from 'node:net';
import { AlidadeError } from '@alidade/errors';
import pg from 'pg';
import { CopyIn, copyRowOut, copyValueOut } from './copy.ts';
import type { CopyField } from './copy.ts';
import { appendEvent } from './events.ts';
import type { Actor, NewEvent } from './events.ts';

export type { Actor };

export interface Queryable {
  /** Column names come back in camel case, `bigint` as bigint, and NULL as undefined. */
  query<Row>(sql: string, values?: readonly unknown[]): Promise<Row[]>;
  /** The fields of one large row, as bytes. The query can have no parameters. */
  rowBytes(select: string): Promise<Buffer[]>;
  /** The same for one value of any size. It holds a connection until it has been read, so no client may set the pace. */
  valuePieces(select: string): AsyncIterable<Buffer>;
}

export interface Transaction extends Queryable {
  readonly actor: Actor;
  /** Queues an event for the end of the transaction. `withNumber` then stores whatever needs the event's number. */
  emit(event: NewEvent, withNumber?: (seq: bigint) => Promise<unknown>): void;
  /** Holds back every other transaction that asks for the same name, until this one ends. */
  lock(name: string): Promise<void>;
  /** The same, but false at once if another has it. */
  tryLock(name: string): Promise<boolean>;
  /** Adds a large row, and returns while the server is still storing it. If that fails, a later call does. */
  sendRow(target: string, fields: readonly CopyField[]): Promise<void>;
}

export interface Database extends Queryable {
  transaction<T>(actor: Actor, work: (tx: Transaction) => Promise<T>): Promise<T>;
  /** While Postgres is silent, whatever waits for it fails, and so does whatever is asked of it. */
  setSilent(isSilent: boolean): void;
  close(): Promise<void>;
}

/** As the `asOf` of a query: after every event. */
export const NOW = 2n ** 63n - 1n;

/** How long a process that has fallen silent keeps what it holds. */
export const DEFAULT_LOCK_S = 10;

const POOL_SIZE = 8;
/** How long connections get to end in order. */
const CLOSE_MS = 3000;

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, BigInt);

/** The classes of SQLSTATE that mean "not now": connection, transaction rollback, resources, and shutdown. */
const PASSING = /^(?:08|40|53|57)/;

function translate(error: unknown): unknown {
  if (error instanceof pg.DatabaseError ? !PASSING.test(error.code ?? '') : error instanceof TypeError) return error;
  return new AlidadeError(
    'unavailable',
    `Postgres is not available: ${error instanceof Error ? error.message : String(error)}`,
  );
}

function rethrow(error: unknown): never {
  throw translate(error);
}

async function run<Row>(client: pg.Pool | pg.ClientBase, sql: string, values: readonly unknown[] = []): Promise<Row[]> {
  const result = await client.query<unknown[]>({ text: sql, values: [...values], rowMode: 'array' }).catch(rethrow);
  const names = result.fields.map(({ name }) => name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase()));
  return result.rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i] ?? undefined])) as Row);
}

export function openDatabase(url: string, onError: (error: Error) => void, lockS = DEFAULT_LOCK_S): Database {
  const sockets = new Set<Socket>();
  let silence: Error | undefined;
  const stream = (): Socket => {
    const socket = new Socket();
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    // It is for a query that was waiting for its turn in the pool. The driver connects it first.
    if (silence) process.nextTick(() => socket.destroy(silence));
    return socket;
  };
  const setSilent = (isSilent: boolean): void => {
    silence = isSilent ? new Error(`it has not answered for ${lockS} s`) : undefined;
    if (silence) for (const socket of sockets) socket.destroy(silence);
  };
  const connect = (pool: pg.Pool): Promise<pg.PoolClient> =>
    (silence ? Promise.reject(silence) : pool.connect()).catch(rethrow);

  // Transactions can wait for each other's locks, so they have a pool of their own and never hold up a plain read.
  const [reads, transactions] = [0, 1].map(() =>
    new pg.Pool({ connectionString: url, types, stream, max: POOL_SIZE, connectionTimeoutMillis: 60_000 })
      .on('error', onError)
      // A connection that is lent out has no listener otherwise, and its loss would end the process. Its query fails anyway.
      .on('connect', (client) => client.on('error', () => undefined)),
  );

  return {
    query: async (sql, values) => (silence ? rethrow(silence) : run(reads, sql, values)),
    async rowBytes(select) {
      const client = await connect(reads);
      const fields = await copyRowOut(client, select).catch((error: unknown) => {
        client.release(true);
        return rethrow(error);
      });
      client.release();
      return fields;
    },
    async *valuePieces(select) {
      const client = await connect(reads);
      let isWhole = false;
      try {
        for await (const piece of copyValueOut(client, select)) yield piece;
        isWhole = true;
      } catch (error) {
        rethrow(error);
      } finally {
        client.release(!isWhole);
      }
    },
    setSilent,
    async close() {
      const cutOff = setTimeout(setSilent, CLOSE_MS, true);
      await Promise.all([reads.end(), transactions.end()]);
      clearTimeout(cutOff);
    },

    async transaction(actor, work) {
      const client = await connect(transactions);
      const queued: Parameters<Transaction['emit']>[] = [];
      let storing = Promise.resolve();
      let copy: CopyIn | undefined;
      const stored = (): Promise<void> => {
        if (copy) storing = copy.end().catch(rethrow);
        copy = undefined;
        return storing;
      };
      const tx: Transaction = {
        actor,
        query: (sql, values) => stored().then(() => run(client, sql, values)),
        rowBytes: (select) => stored().then(() => copyRowOut(client, select).catch(rethrow)),
        // Whole, as a reader that gave up halfway would leave the transaction's connection busy.
        async *valuePieces(select) {
          yield* await tx.rowBytes(select);
        },
        async sendRow(target, fields) {
          if (copy?.target !== target) {
            await stored();
            copy = new CopyIn(client, target);
          }
          await copy.row(fields).catch(rethrow);
        },
        emit: (...emitted) => void queued.push(emitted),
        lock: async (name) => void (await tx.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [name])),
        async tryLock(name) {
          const sql = 'SELECT pg_try_advisory_xact_lock(hashtextextended($1, 0)) AS has';
          return (await tx.query<{ has: boolean }>(sql, [name]))[0].has;
        },
      };
      let broken = false;
      try {
        await run(client, 'BEGIN');
        const result = await work(tx);
        for (const [event, withNumber] of queued) {
          const seq = await appendEvent(tx, actor, event, lockS);
          await withNumber?.(seq);
        }
        await tx.query('COMMIT');
        return result;
      } catch (error) {
        await stored().catch(() => undefined);
        await client.query('ROLLBACK').catch(() => (broken = true));
        throw error;
      } finally {
        client.release(broken);
      }
    },
  };
}

/** One connection, for work that sets up its own transaction. */
export interface Session extends Pick<Queryable, 'query'> {
  readonly client: pg.Client;
}

/** What has not been committed when `work` ends is rolled back. */
export async function withSession<T>(url: string, work: (session: Session) => Promise<T>): Promise<T> {
  let loss: Error | undefined;
  const client = new pg.Client({ connectionString: url, types }).on('error', (error) => (loss ??= error));
  try {
    await client.connect().catch(rethrow);
    return await work({ client, query: (sql, values) => run(client, sql, values) });
  } catch (error) {
    // What the work asked of the client itself has not been translated.
    throw error instanceof pg.DatabaseError || (loss && !(error instanceof AlidadeError)) ? translate(error) : error;
  } finally {
    await client.end();
  }
}
