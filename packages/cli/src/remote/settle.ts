import { CommandError } from '../exit.ts';
import { showProgress, tell } from '../terminal.ts';
import { Table } from './layout.ts';
import { parametersFor } from './operands.ts';
import { print } from './output.ts';
import { remoteCommand } from './remote-command.ts';
import { timeoutOption, timeoutSignal } from './timeout.ts';

export const settleCommand = remoteCommand<{ timeout?: number }>({
  usage: 'settle <spacecraft>',
  description: "wait until a spacecraft's rules have dealt with every upload",
  examples: ['alidade upload -s l2sat pass.tdm && alidade settle l2sat --timeout 600'],
  options: [timeoutOption()],
  async run(words, options, client) {
    parametersFor('{sc}', words, [], undefined);
    const signal = timeoutSignal(options);
    showProgress('waiting for the rules');
    const status = await client.settle(words[0], { signal }).catch((error: unknown) => {
      if (signal?.aborted) throw new CommandError('timedOut', 'the time is up, and the rules are still at work');
      throw error;
    });
    if (status.rules.length === 0)
      tell(`warning: ${words[0]} has no rule that submits jobs; see alidade put rules --help`);
    await print(status, options, () => new Table(['rule', 'state', 'detail']).lines(status.rules));
    // A script must not go on to read the old products as if they were the new ones.
    const stuck = status.rules.find(({ state }) => state === 'blocked' || state === 'held');
    if (stuck) {
      const reason = stuck.detail ?? status.hold?.reason;
      throw new CommandError('jobFailed', `the rule ${stuck.rule} is ${stuck.state}${reason ? `: ${reason}` : ''}`);
    }
  },
});
