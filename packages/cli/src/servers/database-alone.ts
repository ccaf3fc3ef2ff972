import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { AlidadeError, errorInField } from '@alidade/errors';
import type { Settings } from '@alidade/platform';
import { claimFolder, reachFolder } from './folder.ts';
import { postgresUrl, startPostgres } from './postgres.ts';
import type { Launch } from './programs.ts';

/**
 * Runs `work` on DATABASE_URL, or else on the private Postgres, which is started for as long as that takes. To `read`,
 * the database must exist, and a running instance's server serves too.
 */
export async function withDatabase<T>(
  { databaseUrl, dataFolder }: Pick<Settings, 'databaseUrl' | 'dataFolder'>,
  purpose: 'read' | 'fill',
  launch: Launch,
  work: (databaseUrl: string) => Promise<T>,
): Promise<T> {
  if (databaseUrl) return work(databaseUrl);
  const path = join(dataFolder, 'servers');
  if (purpose === 'read' && !existsSync(join(path, 'postgres', 'data')))
    throw errorInField('ALIDADE_DATA', `${dataFolder} holds no database, and DATABASE_URL is not set`, 'not-found');
  const claimed = await claimFolder(path).catch((error: unknown) => {
    if (purpose === 'read' && error instanceof AlidadeError && error.code === 'conflict') return undefined;
    throw error;
  });
  const folder = claimed ?? reachFolder(path);
  try {
    if (!claimed) return await work(postgresUrl(folder));
    const server = await startPostgres(folder, launch);
    return await work(server.url).finally(() => server.stop());
  } finally {
    await folder.stop();
  }
}
