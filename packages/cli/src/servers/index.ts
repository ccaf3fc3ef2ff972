import { join } from 'node:path';
import type { Settings } from '@alidade/platform';
import { claimFolder } from './folder.ts';
import { startPostgres } from './postgres.ts';
import type { Launch } from './programs.ts';
import { startRedis } from './redis.ts';

export { keptSecret } from './folder.ts';
export { findProgram } from './programs.ts';

export interface Servers {
  readonly databaseUrl: string;
  readonly redisUrl: string;
  stop(): Promise<void>;
}

/** Starts a private server for each store that has no URL. They listen only on sockets in a folder that is this user's alone. */
export async function startPrivateServers(
  settings: Pick<Settings, 'dataFolder' | 'databaseUrl' | 'redisUrl'>,
  launch: Launch,
): Promise<Servers> {
  const { databaseUrl, redisUrl } = settings;
  const started: { stop(): Promise<void> }[] = [];
  const stop = async (): Promise<void> => {
    for (const each of started.splice(0).reverse()) await each.stop();
  };
  if (databaseUrl && redisUrl) return { databaseUrl, redisUrl, stop };

  const keep = <T extends { stop(): Promise<void> }>(part: T): T => (started.push(part), part);
  try {
    const folder = keep(await claimFolder(join(settings.dataFolder, 'servers'), launch.signal));
    return {
      databaseUrl: databaseUrl ?? keep(await startPostgres(folder, launch)).url,
      redisUrl: redisUrl ?? keep(await startRedis(folder, launch)).url,
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
