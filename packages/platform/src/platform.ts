import { setMaxListeners } from 'node:events';
import type { ServiceName } from '@alidade/api';
import { events, Notifications, openDatabase, StandingConnection } from '@alidade/store';
import type { Database } from '@alidade/store';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { ComputePool } from './compute/pool.ts';
import { buildApp } from './http/app.ts';
import type { Router } from './http/router.ts';
import { Traffic } from './http/traffic.ts';
import type { JobDefinition } from './jobs/definition.ts';
import { JobQueues } from './jobs/queues.ts';
import { startWorkers } from './jobs/worker.ts';
import { runRoutine } from './routines.ts';
import type { Routine } from './routines.ts';
import type { Settings } from './settings.ts';

/** What the services of one process share. */
export interface Platform {
  readonly db: Database;
  readonly notifications: Notifications;
  readonly queues: JobQueues;
  readonly jobPool: ComputePool;
  /** For urgent jobs, which so find a free process with their code compiled. */
  readonly urgentPool: ComputePool;
  /** Parses uploads and writes downloads. It is apart from the jobs' pool, so that no request waits behind a long job. */
  readonly requestPool: ComputePool;
  readonly traffic: Traffic;
  readonly workers: number;
  /** For each token that has no limit of its own. */
  readonly requestsPerMinute: number;
  /** How long a worker or a store may be silent before it counts as lost. */
  readonly lockS: number;
  /** How long a client may leave a body unsent, or an answer unread. */
  readonly idleS: number;
  readonly log: Logger;
  /** Aborted when the process begins to stop. */
  readonly stopping: AbortSignal;
}

export interface Service {
  readonly name: ServiceName;
  readonly jobs: readonly JobDefinition[];
  readonly routines?: readonly ((platform: Platform) => Routine)[];
  routes(router: Router, platform: Platform): void;
}

export interface RunningServices {
  /** Not yet listening. */
  readonly app: FastifyInstance;
  close(): Promise<void>;
}

const REQUEST_PROCESSES = 2;
/** How long requests that are under way get to finish. */
const DRAIN_MS = 5000;

/** Starts the services' workers and builds their HTTP application. The database must have been migrated. */
export async function startServices(
  services: readonly Service[],
  settings: Settings & { readonly databaseUrl: string; readonly redisUrl: string },
  log: Logger,
): Promise<RunningServices> {
  const db = openDatabase(
    settings.databaseUrl,
    (error) => log.warn({ reason: error.message }, 'a connection to Postgres was lost'),
    settings.lockS,
  );
  const installation = await events.installation(db).catch(async (error: unknown) => {
    await db.close();
    throw error;
  });
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const notifications = new Notifications();
  const standing = new StandingConnection(settings.databaseUrl, settings.lockS, {
    prepare: (client) => notifications.listenOn(client),
    onSilence: (isSilent) => db.setSilent(isSilent),
  });
  const platform: Platform = {
    db,
    log,
    notifications,
    queues: new JobQueues(settings.redisUrl, installation.id, settings.lockS, log),
    jobPool: new ComputePool(settings.workers, { niceness: settings.jobNiceness }),
    urgentPool: new ComputePool(settings.workers, { niceness: settings.jobNiceness >> 1 }),
    requestPool: new ComputePool(REQUEST_PROCESSES, { limitS: settings.requestS }),
    traffic: new Traffic(),
    workers: settings.workers,
    requestsPerMinute: settings.requestsPerMinute,
    lockS: settings.lockS,
    idleS: settings.idleS,
    stopping: stop.signal,
  };
  const [app] = await Promise.all([buildApp(platform, services), platform.queues.firstTry]);
  const workers = startWorkers(platform, services);
  const routines = services
    .flatMap((service) => service.routines ?? [])
    .map((make) => runRoutine(platform, make(platform)));
  platform.requestPool.warm();
  if (workers.length > 0) platform.jobPool.warm();

  return {
    app,
    async close() {
      stop.abort();
      const cutOff = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
      const reaper = setInterval(() => app.server.closeIdleConnections(), 50);
      await Promise.all([app.close(), ...workers.map((worker) => worker.close()), ...routines]);
      clearTimeout(cutOff);
      clearInterval(reaper);
      await Promise.all([
        platform.jobPool.close(),
        platform.urgentPool.close(),
        platform.requestPool.close(),
        platform.queues.close(),
      ]);
      standing.close();
      await db.close();
    },
  };
}
