#!/usr/bin/env node
// What is imported here is loaded by every command, so a command imports the services and the science in its action.
import { VERSION } from '@alidade/platform/package';
import { Command } from 'commander';
import { closedLoopCommand } from './closed-loop/command.ts';
import { exitOf, EXITS, isExpected } from './exit.ts';
import { definitions } from './help.ts';
import { serviceCommands } from './service-commands.ts';
import { clearProgress, inertLines } from './terminal.ts';

const GROUPS: Record<string, readonly Command[]> = {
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

const program = new Command('alidade')
  .description('Ground-segment flight dynamics')
  .version(VERSION)
  .addHelpText('after', MORE);
for (const [heading, commands] of Object.entries(GROUPS))
  for (const each of commands) program.addCommand(each.helpGroup(heading));
for (const each of [program, ...program.commands])
  each
    .configureOutput({ outputError: (text, write) => write(inertLines(text)) })
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXITS.usage[0]));

try {
  await program.parseAsync();
} catch (error) {
  clearProgress();
  console.error('alidade:', isExpected(error) ? inertLines(error.message || String(error.code)) : error);
  // What has been printed into a pipe would be lost by leaving at once.
  process.stdout.write('', () => process.exit(EXITS[exitOf(error)][0]));
}
