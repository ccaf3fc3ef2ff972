#!/usr/bin/env node
import { SERVICES } from '@alidade/api';
import type { ServiceName } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { openApiDocument, readSettings, VERSION } from '@alidade/platform';
import { Argument, Command } from 'commander';
import { closedLoopCommand } from './closed-loop/command.ts';
import { runDemo } from './demo/index.ts';
import { migrateOnly, serve, up } from './launch.ts';
import { proxyConfig } from './proxy-config.ts';

const VARIABLES = `
Variables:
  ALIDADE_HOST, ALIDADE_PORT  where it listens (127.0.0.1, 8080)
  ALIDADE_DATA                the folder of the private Postgres and Redis
  ALIDADE_ADMIN_TOKEN         the first bearer token (made once, and kept in that folder)
  DATABASE_URL, REDIS_URL     use these servers in place of private ones
  ALIDADE_WORKERS             jobs that are computed at once (the number of cores)
  ALIDADE_LOG_LEVEL           silent, error, warn, info or debug (info)`;

const program = new Command('alidade')
  .description('Ground-segment flight dynamics')
  .version(VERSION)
  .addHelpText('afterAll', VARIABLES);

program
  .command('up')
  .description('run all services in the foreground')
  .action(() => up(readSettings(process.env)));
program
  .command('demo')
  .description('like up, and run both chains on generated example data')
  .action(() => {
    const settings = readSettings(process.env);
    return up({ ...settings, logLevel: settings.logLevel ?? 'warn' }, runDemo);
  });
program.addCommand(closedLoopCommand);
program
  .command('serve')
  .description('run one service on DATABASE_URL and REDIS_URL, after `migrate`')
  .addArgument(new Argument('<service>').choices(SERVICES))
  .action((service: ServiceName) => serve(service, readSettings(process.env)));
program
  .command('migrate')
  .description('bring the database at DATABASE_URL up to date')
  .action(() => migrateOnly(readSettings(process.env)));
program
  .command('openapi')
  .description('print the OpenAPI document')
  .action(() => console.log(JSON.stringify(openApiDocument(), null, 2)));
program
  .command('proxy-config')
  .description("print nginx's configuration for services that run apart")
  .action(() => void process.stdout.write(proxyConfig()));

try {
  await program.parseAsync();
} catch (error) {
  // Ours and the system's errors say what is wrong. Any other is a fault, for which the stack is wanted.
  const isExpected = error instanceof AlidadeError || (error instanceof Error && 'code' in error);
  console.error('alidade:', isExpected ? error.message || error.code : error);
  process.exit(1);
}
