// What can go wrong. Each fault strikes only processes of the run's own cluster.
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { SERVICES } from '@alidade/api';
import { Redis } from 'ioredis';
import pg from 'pg';
import { expect } from 'vitest';
import { eventually } from '../support/instance.ts';
import { childrenOf, signal } from '../support/processes.ts';
import { LOCK_S, WORKERS } from './cluster.ts';
import { AUTHORISED } from './patient-client.ts';

/** The spacecraft whose uploads are all cut short. */
export const CUT = 'cut';
const AIM_MS = 8000;
/** Many times the lock, after which a silent store counts as lost. */
const HANGING_MS = 10_000 * LOCK_S;
const [POSTGRES, REDIS] = [/^postgres/, /^(redis|valkey)-server/];

/** Waits for a computing process of one of these to be at work. If none is for a while, any will do. */
async function busyOne({ cluster, pick }, names) {
  for (const end = Date.now() + AIM_MS; Date.now() < end; await sleep(20)) {
    const busy = names.flatMap((name) =>
      childrenOf(cluster.processes[name].child.pid).flatMap(({ pid, state }) => (state === 'R' ? [{ name, pid }] : [])),
    );
    if (busy.length > 0) return pick(busy);
  }
  return { name: pick(names) };
}

async function killAndStart({ cluster }, name) {
  await cluster.processes[name].stop('SIGKILL');
  await cluster.start(name);
}

/** Kills a server, and keeps it from being started again until the check has been made. */
async function whileDown({ cluster, random }, name, check) {
  const { pid, parent } = cluster.server(name);
  signal(parent, 'SIGSTOP');
  try {
    // Postgres's own children either go with it, or are left to notice.
    const children = random.uniform() < 0.5 ? childrenOf(pid) : [];
    for (const each of [{ pid }, ...children]) signal(each.pid, 'SIGKILL');
    await check();
    // Now and then for longer than a lock lasts.
    await sleep(1500 * LOCK_S * random.uniform() ** 4);
  } finally {
    signal(parent, 'SIGCONT');
  }
}

/** Freezes a server with all its processes, so that its connections stay open, until the check has been made. */
async function whileFrozen({ cluster }, name, check) {
  const { pid } = cluster.server(name);
  signal(pid, 'SIGSTOP');
  const children = childrenOf(pid).map((child) => child.pid);
  try {
    for (const each of children) signal(each, 'SIGSTOP');
    await check();
  } finally {
    for (const each of [...children, pid]) signal(each, 'SIGCONT');
  }
}

/** A request may still get through just after the fault, but none may be left waiting. */
async function expectUnavailable({ cluster }, service, path, options) {
  const { headers, text } = await eventually(async () => {
    const given = { headers: AUTHORISED, signal: AbortSignal.timeout(HANGING_MS), ...options };
    const response = await fetch(cluster.processes[service].url + path, given).catch((error) => {
      if (error.name !== 'TimeoutError') throw error;
    });
    const text = await response?.text();
    if (response) expect(response.status, text).toBe(503);
    return { headers: response?.headers, text };
  });
  expect(headers?.get('retry-after'), `${path}: ${text ?? 'no answer'}`).toBe('2');
}

const withoutPostgres = (run) =>
  Promise.all([
    expectUnavailable(run, 'mission', '/health/ready'),
    expectUnavailable(run, 'mission', '/v1/jobs'),
    expectUnavailable(run, 'telemetry', `/v1/spacecraft/${CUT}/telemetry`, { method: 'POST', body: 'none' }),
  ]);

async function withoutRedis(run) {
  await Promise.all(['mission', 'orbit'].map((service) => expectUnavailable(run, service, '/health/ready')));
  const body = JSON.stringify({ type: 'orbit.refresh', spacecraft: CUT });
  await expectUnavailable(run, 'mission', '/v1/jobs', { method: 'POST', body });
  const read = await fetch(`${run.cluster.processes.mission.url}/v1/jobs?spacecraft=${CUT}`, { headers: AUTHORISED });
  expect([read.status, (await read.json()).items]).toEqual([200, []]);
}

/** It stays frozen past its lock, and until all that was running has gone on without it. */
async function freeze({ cluster }, name, afterwards) {
  const { pid } = cluster.processes[name].child;
  signal(pid, 'SIGSTOP');
  try {
    await afterwards?.();
    const running = `SELECT id || '-' || attempt AS id FROM jobs WHERE state = 'running' AND NOT waiting`;
    const held = (await cluster.query(running)).map(({ id }) => id);
    await sleep(1000 * LOCK_S);
    await eventually(async () => {
      await sleep(200);
      expect((await cluster.query(running)).filter(({ id }) => held.includes(id))).toEqual([]);
    });
  } finally {
    signal(pid, 'SIGCONT');
  }
}

export const FAULTS = {
  'kill a worker': async (run) => killAndStart(run, (await busyOne(run, WORKERS)).name),

  'kill an API': (run) => killAndStart(run, run.pick(SERVICES)),

  async 'kill a computing process'(run) {
    await eventually(async () => {
      const { pid } = await busyOne(run, [...SERVICES, ...WORKERS]);
      expect(pid, 'nothing is being computed').toBeDefined();
      signal(pid, 'SIGKILL');
    });
  },

  'kill Postgres': (run) => whileDown(run, POSTGRES, () => withoutPostgres(run)),

  /** It dies with a question of the API's unanswered. */
  async 'kill Redis'(run) {
    signal(run.cluster.server(REDIS).pid, 'SIGSTOP');
    const asked = expectUnavailable(run, 'mission', '/health/ready');
    await sleep(200);
    await whileDown(run, REDIS, () => Promise.all([asked, withoutRedis(run)]));
  },

  'freeze Postgres': (run) => whileFrozen(run, POSTGRES, () => withoutPostgres(run)),

  'freeze Redis': (run) => whileFrozen(run, REDIS, () => withoutRedis(run)),

  async 'wipe Redis'({ cluster }) {
    const redis = new Redis(cluster.REDIS_URL);
    await redis.flushall().finally(() => redis.disconnect());
  },

  'freeze a worker': async (run) => freeze(run, (await busyOne(run, WORKERS)).name),

  /** The worst moment: it is about to get the lock that every writer needs, or holds the row of a job. */
  async 'freeze a worker in a transaction'(run) {
    const db = new pg.Client(run.cluster.DATABASE_URL);
    // Postgres may be killed meanwhile, and then the query fails too.
    db.on('error', () => undefined);
    await db.connect();
    const waitingWorker = async () => {
      await db.query('SELECT pg_stat_clear_snapshot()');
      const sql = `SELECT application_name AS name FROM pg_stat_activity
                   WHERE wait_event_type = 'Lock' AND state = 'active' AND xact_start < query_start AND application_name = ANY($1)`;
      return (await db.query(sql, [WORKERS])).rows[0]?.name;
    };
    try {
      const name = await eventually(async () => {
        await db.query('ROLLBACK');
        await busyOne(run, WORKERS);
        // A part's end takes no event number, but locks its parent.
        await db.query('BEGIN');
        await db.query(
          run.pick([
            'SELECT FROM installation FOR UPDATE',
            `SELECT FROM jobs WHERE state = 'running' AND waiting FOR UPDATE SKIP LOCKED`,
          ]),
        );
        for (const end = Date.now() + 700; Date.now() < end; await sleep(25)) {
          const name = await waitingWorker();
          if (name) return name;
        }
        await db.query('ROLLBACK');
        throw new Error('no worker has come to store anything');
      });
      await freeze(run, name, () => db.query('ROLLBACK'));
    } finally {
      await db.end();
    }
  },

  /** What has been sent is a valid file as far as it goes. */
  async 'cut an upload'({ cluster, random, pick, variant }) {
    const { packets } = variant.near;
    const [service, kind, whole] = pick([
      ['telemetry', 'telemetry', Buffer.concat(packets)],
      ['telemetry', 'telemetry', gzipSync(Buffer.concat(packets))],
      ['orbit', 'tracking', Buffer.from(variant.far.tdm)],
    ]);
    const length = pick([{ 'content-length': whole.length }, { 'transfer-encoding': 'chunked' }]);
    const url = `${cluster.processes[service].url}/v1/spacecraft/${CUT}/${kind}`;
    const sending = request(url, { method: 'POST', agent: false, headers: { ...AUTHORISED, ...length } });
    const closed = new Promise((resolve) => sending.on('error', () => undefined).on('close', resolve));
    const [socket] = await once(sending, 'socket');
    await new Promise((resolve) =>
      sending.write(whole.subarray(0, 1 + random.uniform() * (whole.length - 1)), resolve),
    );
    await sleep(100 * random.uniform());
    pick([() => socket.end(), () => socket.resetAndDestroy()])();
    await closed;
  },
};
