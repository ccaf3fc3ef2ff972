import { AlidadeClient } from '@alidade/api/client';
import { errorInField } from '@alidade/errors';
import { readSettings } from '@alidade/platform';
import { Command, InvalidArgumentError } from 'commander';
import { upFor } from '../launch.ts';
import { flyClosedLoop } from './index.ts';
import type { ClosedLoopOptions } from './index.ts';

const whole = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
};

export const closedLoopCommand = new Command('closed-loop')
  .description('fly a simulated spacecraft at L2 through the API: tracking, orbit, plan, burn')
  .option('--days <n>', 'the length of the flight', whole(11, 3660), 730)
  .option('--seed <n>', 'of all random errors', whole(0, 2 ** 31 - 1), 1)
  .option('--miss <n>', 'the burn that is not executed; 0 for none (default: the middle one)', whole(0, 1000))
  .option('--url <url>', 'of a running instance, with ALIDADE_ADMIN_TOKEN; without it, one is started')
  .action((options: ClosedLoopOptions & { url?: string }) => {
    const settings = readSettings(process.env);
    const fly = ({ url, token }: { url: string; token: string }): Promise<void> =>
      flyClosedLoop(new AlidadeClient({ url, token }), options, console.log);
    if (options.url === undefined) return upFor({ ...settings, logLevel: settings.logLevel ?? 'warn' }, fly);
    if (!settings.adminToken) throw errorInField('ALIDADE_ADMIN_TOKEN', '--url needs it');
    return fly({ url: options.url.replace(/\/$/, ''), token: settings.adminToken });
  });
