import { ProblemError } from '@alidade/api/client';
import type { AlidadeClient } from '@alidade/api/client';
import { quote } from '@alidade/errors';
import { Option } from 'commander';
import type { Command } from 'commander';
import { CommandError } from '../exit.ts';
import { command } from '../help.ts';
import { connect } from './connection.ts';
import type { Call, Kinds } from './kinds.ts';
import type { Fields } from './operands.ts';
import { print } from './output.ts';
import type { OutputOptions } from './output.ts';
import type * as Reference from './reference.ts';

export interface RemoteOptions extends OutputOptions {
  readonly url?: string;
  readonly spacecraft?: string;
}

interface RemoteCommand<Options> {
  readonly usage: string;
  readonly description: string;
  readonly examples: readonly string[];
  readonly options?: readonly Option[];
  /** Further help, for the operands that stand before --help. */
  readonly help?: (reference: typeof Reference, words: readonly string[]) => string;
  readonly run: (operands: readonly string[], options: Options & RemoteOptions, client: AlidadeClient) => Promise<void>;
}

const wantsHelp = process.argv[2] === 'help' || process.argv.some((word) => ['-h', '--help'].includes(word));
const reference = wantsHelp ? await import('./reference.ts') : undefined;

export const spacecraftOption = (meaning = 'the spacecraft, in place of <spacecraft> or as a filter'): Option =>
  new Option('-s, --spacecraft <name>', meaning);
export const inputOption = (): Option =>
  new Option('-i, --input <file>', 'a JSON object over which the fields are laid; - is standard input');

/** A command that talks to an instance. */
export function remoteCommand<Options = object>(definition: RemoteCommand<Options>): Command {
  const { usage, description, examples, options = [], help, run } = definition;
  const made = command(usage, description, examples);
  for (const option of options) made.addOption(option);
  return made
    .option('--json', 'print each answer or item as one line of JSON')
    .addOption(new Option('--pick <path>', 'print only this value of each, such as id').conflicts('json'))
    .option('--url <url>', 'of the instance, in place of ALIDADE_URL')
    .showHelpAfterError(`(See alidade ${made.name()} --help. The API's own fields are given as name=value.)`)
    .addHelpText('after', () => (reference && help?.(reference, made.args)) ?? '')
    .action(async () => {
      const given = made.opts<Options & RemoteOptions>();
      try {
        await run(made.args, given, connect(given.url));
      } catch (error) {
        if (given.json && error instanceof ProblemError) await print(error.problem, given);
        throw error;
      }
    });
}

export function kindOf<Entry extends Call>(kinds: Kinds<Entry>, word: string): Entry {
  if (Object.hasOwn(kinds, word)) return kinds[word];
  throw new CommandError('usage', `the kind ${quote(word)} is not one of ${Object.keys(kinds).join(', ')}`);
}

/** A route that answers with JSON. */
export const send = (
  client: AlidadeClient,
  { method, path }: Call,
  parameters: Fields,
  body?: unknown,
  headers?: Record<string, string>,
): Promise<object> => client.json(method, path, parameters, body, { headers });
