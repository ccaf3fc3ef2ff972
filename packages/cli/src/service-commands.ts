// Each action loads the services itself, so that the other commands start without them.
import type { ServiceName } from '@alidade/api';
import { readSettings } from '@alidade/platform/settings';
import { Argument } from 'commander';
import type { Command } from 'commander';
import { command, definitions } from './help.ts';

const SERVICES = Object.keys({
  mission: true,
  orbit: true,
  manoeuvre: true,
  telemetry: true,
  pointing: true,
} satisfies Record<ServiceName, true>);

const VARIABLES = definitions('Variables', [
  ['ALIDADE_HOST, ALIDADE_PORT', 'where it listens (127.0.0.1, 8080)'],
  ['ALIDADE_DATA', 'the folder of the private Postgres and Redis'],
  ['ALIDADE_ADMIN_TOKEN', 'the first bearer token (made once, and kept in that folder)'],
  ['DATABASE_URL, REDIS_URL', 'use these servers in place of private ones'],
  ['ALIDADE_WORKERS', 'jobs that are computed at once (the number of cores)'],
  ['ALIDADE_REQUESTS_PER_MINUTE', 'for each token (120000)'],
  ['ALIDADE_REQUEST_S', 'how long one step of a request may compute (300)'],
  ['ALIDADE_IDLE_S', 'how long a client may leave a body unsent, or an answer unread (120)'],
  ['ALIDADE_LOCK_S', 'how long a worker or a store may be silent before it counts as lost (10)'],
  ['ALIDADE_JOB_NICENESS', 'by how much jobs give way to requests, from 0 to 19 (10)'],
  ['ALIDADE_LOG_LEVEL', 'silent, error, warn, info or debug (info)'],
]);

export const serviceCommands: readonly Command[] = [
  command('up', 'run all services in the foreground', ['alidade up', 'ALIDADE_PORT=8081 ALIDADE_DATA=./try alidade up'])
    .addHelpText('after', VARIABLES)
    .action(async () => {
      const settings = readSettings(process.env);
      await (await import('./launch.ts')).up(settings);
    }),
  command('demo', 'like up, and run both chains on generated example data', ['alidade demo'])
    .addHelpText('after', VARIABLES)
    .action(async () => {
      const settings = readSettings(process.env);
      const [{ up }, { runDemo }] = await Promise.all([import('./launch.ts'), import('./demo/index.ts')]);
      await up({ ...settings, logLevel: settings.logLevel ?? 'warn' }, runDemo);
    }),
  command('serve', 'run one service on DATABASE_URL and REDIS_URL, after `migrate`', [
    'DATABASE_URL=postgres://db/alidade REDIS_URL=redis://queue alidade serve orbit',
  ])
    .addArgument(new Argument('<service>').choices(SERVICES))
    .addHelpText('after', VARIABLES)
    .action(async (service: ServiceName) => {
      const settings = readSettings(process.env);
      await (await import('./launch.ts')).serve(service, settings);
    }),
  command('migrate', 'bring the database at DATABASE_URL up to date', [
    'DATABASE_URL=postgres://db/alidade alidade migrate',
  ]).action(async () => (await import('./launch.ts')).migrateOnly(readSettings(process.env))),
  command('backup <file>', 'write the whole database to a new file, also while it is in use', [
    'alidade backup "alidade-$(date +%F).backup"',
    'DATABASE_URL=postgres://db/alidade alidade backup - > alidade.backup',
  ]).action(async (file: string) => (await import('./backup.ts')).writeBackup(file, readSettings(process.env))),
  command('restore <file>', 'fill an empty database, or a new data folder, from a backup', [
    'ALIDADE_DATA=./restored alidade restore alidade.backup',
    'DATABASE_URL=postgres://db/empty alidade restore - < alidade.backup',
  ]).action(async (file: string) => (await import('./backup.ts')).restoreBackup(file, readSettings(process.env))),
  command('openapi', 'print the OpenAPI document', ['alidade openapi > openapi.json']).action(async () => {
    const { openApiDocument } = await import('@alidade/platform');
    console.log(JSON.stringify(openApiDocument(), null, 2));
  }),
  command('proxy-config', "print nginx's configuration for services that run apart", [
    'alidade proxy-config > nginx.conf',
  ]).action(async () => void process.stdout.write((await import('./proxy-config.ts')).proxyConfig())),
];
