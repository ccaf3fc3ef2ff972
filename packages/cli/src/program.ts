// What is imported here is loaded by every command, so a command imports the services and the science in its action.
import { VERSION } from '@alidade/platform/package';
import { Command } from 'commander';
import { closedLoopCommand } from './closed-loop/command.ts';
import { EXITS } from './exit.ts';
import { definitions } from './help.ts';
import { putCommand, steps } from './remote/changing.ts';
import { apiCommand, downloadCommand } from './remote/download.ts';
import { chainCommand, remakeCommand, rerunCommand, submitCommand, waitCommand } from './remote/jobs.ts';
import { eventsCommand, listCommand, showCommand, statusCommand } from './remote/reading.ts';
import { settleCommand } from './remote/settle.ts';
import { uploadCommand } from './remote/upload.ts';
import { serviceCommands } from './service-commands.ts';
import { inertLines } from './terminal.ts';

const GROUPS: Record<string, readonly Command[]> = {
  'Sending data:': [putCommand, uploadCommand, ...steps.uploads],
  'Jobs:': [submitCommand, chainCommand, waitCommand, ...steps.jobs, rerunCommand, remakeCommand],
  'Reading:': [statusCommand, listCommand, showCommand, downloadCommand, eventsCommand],
  'Plans and the routine:': [...steps.routine, settleCommand],
  'Webhooks:': steps.webhooks,
  'Tokens, and all other routes:': [...steps.tokens, apiCommand],
  'Running it:': [...serviceCommands, closedLoopCommand],
};

const MORE = [
  definitions('Variables', [
    ['ALIDADE_URL', 'the instance (by default the one that runs on ALIDADE_DATA)'],
    ['ALIDADE_TOKEN', "a token of it (by default that instance's admin token)"],
  ]),
  definitions(
    'Exit codes',
    Object.values(EXITS).map(([code, meaning]) => [String(code), meaning]),
  ),
  '\nExamples:\n  alidade demo\n  alidade status\n  alidade submit orbit.determine --help',
].join('\n');

export const program = new Command('alidade')
  .description('Ground-segment flight dynamics')
  .version(VERSION)
  .commandsGroup('Help:')
  .helpCommand('help [command]', "show a command's options and examples")
  .configureHelp({ subcommandTerm: (each) => each.name() })
  .addHelpText('after', MORE);
for (const [heading, commands] of Object.entries(GROUPS))
  for (const each of commands) program.addCommand(each.helpGroup(heading));
for (const each of [program, ...program.commands])
  each
    .configureOutput({ outputError: (text, write) => write(inertLines(text)) })
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXITS.usage[0]));
