import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { ServiceName } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { manoeuvreService } from '@alidade/manoeuvre';
import { missionService, newSecret } from '@alidade/mission';
import { orbitService } from '@alidade/orbit';
import { createLog, packagePath, startServices } from '@alidade/platform';
import type { Service, Settings } from '@alidade/platform';
import { pointingService } from '@alidade/pointing';
import { checkMigrated, migrate, openDatabase, tokens } from '@alidade/store';
import { telemetryService } from '@alidade/telemetry';
import type { Logger } from 'pino';
import { EXITS } from './exit.ts';
import { localUrl, publishAddress, tokenFile } from './local-instance.ts';
import { keptSecret, startPrivateServers } from './servers/index.ts';
import { stopOnSignal } from './signals.ts';
import { say } from './terminal.ts';

const ALL_SERVICES = [missionService, orbitService, manoeuvreService, telemetryService, pointingService];

export interface Instance {
  readonly url: string;
  readonly token: string;
  /** A shell expression for the token, which does not give it away. */
  readonly tokenSource: string;
}

type Connected = Settings & { readonly databaseUrl: string; readonly redisUrl: string };

/**
 * Runs `work` until SIGINT or SIGTERM, then its clean-ups from last to first. A signal during start-up takes effect
 * once the step that is under way has ended.
 */
async function untilSignal(
  work: (onExit: (cleanUp: () => Promise<void>) => void, signal: AbortSignal) => Promise<void>,
  endsWithWork = false,
): Promise<void> {
  const stop = stopOnSignal();
  const stopped = new Promise((resolve) => stop.signal.addEventListener('abort', resolve));
  // `npm start` names npm's process here. Were npm killed, this one would else run on unseen, and keep the folder and the port.
  const parent = process.env.ALIDADE_PARENT_PID;
  if (parent) setInterval(() => String(process.ppid) === parent || stop.abort(), 200).unref();
  const cleanUps: (() => Promise<void>)[] = [];
  let isCutShort;
  try {
    await work((cleanUp) => cleanUps.unshift(cleanUp), stop.signal);
    if (!endsWithWork) await stopped;
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    isCutShort = endsWithWork && stop.signal.aborted;
    for (const cleanUp of cleanUps) await cleanUp();
  }
  process.exit(EXITS[isCutShort ? 'interrupted' : 'done'][0]);
}

async function installAdminToken(databaseUrl: string, secret: string, log: Logger): Promise<void> {
  const db = openDatabase(databaseUrl, () => undefined);
  const works = await db
    .transaction({ name: 'launcher' }, (tx) => tokens.setFirst(tx, secret))
    .finally(() => db.close());
  if (!works)
    log.warn('the admin token that was given has been revoked or replaced; set ALIDADE_ADMIN_TOKEN to a new one');
}

async function listen(
  services: readonly Service[],
  settings: Connected,
  log: Logger,
  onExit: (cleanUp: () => Promise<void>) => void,
): Promise<string> {
  const running = await startServices(services, settings, log);
  onExit(() => running.close());
  await running.app.listen({ host: settings.host, port: settings.port }).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw errorInField('ALIDADE_PORT', `the port ${settings.port} is in use; choose another`);
  });
  return localUrl(settings.host, (running.app.server.address() as AddressInfo).port);
}

async function startAll(
  settings: Settings,
  onExit: (cleanUp: () => Promise<void>) => void,
  signal: AbortSignal,
): Promise<Instance> {
  const log = createLog(settings);
  const servers = await startPrivateServers(settings, { say, signal });
  onExit(() => servers.stop());
  await migrate(servers.databaseUrl, packagePath('migrations'));

  const file = tokenFile(settings.dataFolder);
  const token = settings.adminToken ?? keptSecret(file, newSecret);
  const tokenSource = settings.adminToken ? '$ALIDADE_ADMIN_TOKEN' : `$(cat '${file.replaceAll("'", `'\\''`)}')`;
  await installAdminToken(servers.databaseUrl, token, log);

  const url = await listen(ALL_SERVICES, { ...settings, ...servers }, log, onExit);
  const usesFolder = !(settings.adminToken && settings.databaseUrl && settings.redisUrl);
  if (usesFolder) onExit(publishAddress(settings.dataFolder, url));
  return { url, token, tokenSource };
}

export function up(settings: Settings, onReady?: (instance: Instance) => Promise<void>): Promise<void> {
  return untilSignal(async (onExit, signal) => {
    const { url, token, tokenSource } = await startAll(settings, onExit, signal);
    await onReady?.({ url, token, tokenSource });
    say(
      [
        `Alidade is listening on ${url}`,
        `Console: ${url}/console/`,
        `API documentation: ${url}/docs`,
        `For a shell, with the admin token: export ALIDADE_URL=${url} ALIDADE_TOKEN=${tokenSource}`,
        'Stop it with Ctrl-C.',
      ].join('\n  '),
    );
  });
}

/** Runs all services for as long as `work` takes. */
export function upFor(settings: Settings, work: (instance: Instance) => Promise<void>): Promise<void> {
  return untilSignal(async (onExit, signal) => {
    const instance = await startAll(settings, onExit, signal);
    if (!signal.aborted) await Promise.race([work(instance), once(signal, 'abort')]);
  }, true);
}

function needed(value: string | undefined, variable: string): string {
  if (value === undefined)
    throw errorInField(variable, 'this command needs it; `alidade up` runs private servers instead');
  return value;
}

export function serve(name: ServiceName, settings: Settings): Promise<void> {
  return untilSignal(async (onExit) => {
    const log = createLog(settings).child({ service: name });
    const connected = {
      ...settings,
      databaseUrl: needed(settings.databaseUrl, 'DATABASE_URL'),
      redisUrl: needed(settings.redisUrl, 'REDIS_URL'),
    };
    await checkMigrated(connected.databaseUrl, packagePath('migrations'));
    if (name === 'mission' && settings.adminToken)
      await installAdminToken(connected.databaseUrl, settings.adminToken, log);
    const url = await listen(
      ALL_SERVICES.filter((service) => service.name === name),
      connected,
      log,
      onExit,
    );
    say(`The ${name} service is listening on ${url}`);
  });
}

export async function migrateOnly(settings: Settings): Promise<void> {
  const applied = await migrate(needed(settings.databaseUrl, 'DATABASE_URL'), packagePath('migrations'));
  say(applied.length > 0 ? `Applied ${applied.join(', ')}` : 'The database is up to date');
}
