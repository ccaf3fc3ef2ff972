import { AlidadeClient } from '@alidade/api/client';
import { readSettings } from '@alidade/platform/settings';
import { CommandError } from '../exit.ts';
import { command, whole } from '../help.ts';
import { connect } from '../remote/connection.ts';
import type { ClosedLoopOptions } from './index.ts';

export const closedLoopCommand = command(
  'closed-loop',
  'fly a simulated spacecraft at L2 through the API: tracking, orbit, plan, burn',
  ['alidade closed-loop --days 90 --miss 0', 'alidade closed-loop --url http://127.0.0.1:8080'],
)
  .option('--days <n>', 'the length of the flight', whole(11, 3660), 730)
  .option('--seed <n>', 'of all random errors', whole(0, 2 ** 31 - 1), 1)
  .option('--miss <n>', 'the burn that is not executed; 0 for none (default: the middle one)', whole(0, 1000))
  .option('--url <url>', 'of a running instance; without it, one is started')
  .action(async (options: ClosedLoopOptions & { url?: string }) => {
    const count = (await import('./mission.ts')).burnsWithin(options.days);
    if (options.miss !== undefined && options.miss > count)
      throw new CommandError('usage', `--miss is ${options.miss}, but ${options.days} days have only ${count} burn(s)`);
    const { flyClosedLoop } = await import('./index.ts');
    if (options.url !== undefined) return flyClosedLoop(connect(options.url), options, console.log);
    const settings = readSettings(process.env);
    const { upFor } = await import('../launch.ts');
    return upFor({ ...settings, logLevel: settings.logLevel ?? 'warn' }, (instance) =>
      flyClosedLoop(new AlidadeClient(instance), options, console.log),
    );
  });
