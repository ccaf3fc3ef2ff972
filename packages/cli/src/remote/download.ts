import { createWriteStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ConnectionError } from '@alidade/api/client';
import type { Method } from '@alidade/api/client';
import { quote } from '@alidade/errors';
import { Option } from 'commander';
import type { Command } from 'commander';
import { CommandError } from '../exit.ts';
import { clearProgress, inertLines, showProgress } from '../terminal.ts';
import { writeWhole } from '../whole-file.ts';
import { AT_TIMES, DOWNLOADS } from './kinds.ts';
import { parametersFor, split } from './operands.ts';
import { isForPerson, print } from './output.ts';
import { kindOf, remoteCommand, spacecraftOption } from './remote-command.ts';
import type { RemoteOptions } from './remote-command.ts';
import { openSource } from './source.ts';

interface SaveOptions extends RemoteOptions {
  readonly output?: string;
}

const METHODS: readonly Method[] = ['get', 'put', 'post', 'delete'];

const outputOption = (): Option =>
  new Option('-o, --output <file>', 'which appears only once it is whole (default: standard output)');

async function* partsOf(
  response: Response,
  onPart: (bytes: number) => void = () => undefined,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const part of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      onPart(part.length);
      yield part;
    }
  } catch (error) {
    throw new ConnectionError(new URL(response.url).origin, error);
  }
}

async function* forTerminal(response: Response): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let last = '\n';
  for await (const part of partsOf(response)) {
    if (part.includes(0)) throw new CommandError('usage', 'this is a binary file; give --output, or redirect it');
    yield (last = inertLines(decoder.decode(part, { stream: true })));
  }
  if (!last.endsWith('\n')) yield '\n';
}

/** Within a folder, a file goes by the name that the instance gives it. */
function destination(output: string, response: Response): string {
  if (!statSync(output, { throwIfNoEntry: false })?.isDirectory()) return output;
  const name = /filename="(\w[\w.-]*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  if (name === undefined) throw new CommandError('usage', `${output} is a folder; give the file a name`);
  return join(output, name);
}

async function save(response: Response, options: SaveOptions): Promise<void> {
  const { output = '-' } = options;
  clearProgress();
  if (output === '-')
    return pipeline(process.stdout.isTTY ? forTerminal(response) : partsOf(response), process.stdout, { end: false });
  const file = destination(output, response);
  let bytes = 0;
  const parts = partsOf(response, (more) => showProgress(`${file}, ${((bytes += more) / 1e6).toFixed(1)} MB`));
  const isDevice = statSync(file, { throwIfNoEntry: false })?.isFile() === false;
  await (isDevice ? pipeline(parts, createWriteStream(file)) : writeWhole(file, (to) => pipeline(parts, to)));
  await print({ file, bytes }, options, () => []);
}

export const downloadCommand: Command = remoteCommand<SaveOptions & { times?: string }>({
  usage: 'download <kind> [operands...]',
  description: 'fetch a product as a table or a file',
  examples: [
    'alidade download ephemeris current -s l2sat format=oem step=600 -o l2sat.oem',
    'alidade download plan "$plan" format=opm',
    'alidade download attitude "$product" format=parquet -o attitude.parquet',
    'alidade download joined-attitude demosat --times photons.npy scale=GPS unit=s epoch=1980-01-06',
    'alidade download parameter demosat ST1_MODE',
  ],
  options: [
    spacecraftOption('the spacecraft, in place of <spacecraft> or for the orbit "current"'),
    new Option('-t, --times <file>', 'a row for each time in it, for attitudes, beams and instruments'),
    outputOption(),
  ],
  help: (reference, words) =>
    reference.kindsHelp(downloadCommand.getOptionValue('times') ? AT_TIMES : DOWNLOADS, words),
  async run([kind, ...operands], options, client) {
    const { method, path } = kindOf(options.times === undefined ? DOWNLOADS : AT_TIMES, kind);
    if (!isForPerson(options) && (options.output ?? '-') === '-')
      throw new CommandError('usage', '--json and --pick describe the file, so they need --output');
    const { words, pairs } = split(operands);
    const parameters = parametersFor(path, words, pairs, options.spacecraft);
    const times = options.times === undefined ? undefined : (await openSource(options.times)).content;
    await save(await client.request(method, path, parameters, times), options);
  },
});

export const apiCommand = remoteCommand<SaveOptions & { body?: string }>({
  usage: 'api <method> <path> [fields...]',
  description: 'call any route, with the fields as its query',
  examples: [
    'alidade api get /v1/time time=2025-03-01 --pick tai',
    'alidade api post /v1/attitude/fix --body frame.json',
  ],
  options: [new Option('-b, --body <file>', 'what to send; - is standard input'), outputOption()],
  async run([verb, path, ...operands], options, client) {
    const method = METHODS.find((each) => each === verb.toLowerCase());
    if (!method) throw new CommandError('usage', `the method ${quote(verb)} is not one of ${METHODS.join(', ')}`);
    if (!/^\/[^?#{}]*$/.test(path))
      throw new CommandError('usage', 'the path must be like /v1/jobs, with its query after it as name=value');
    if (method === 'get' && options.body !== undefined) throw new CommandError('usage', 'get takes no --body');
    const { words, pairs } = split(operands);
    const parameters = parametersFor(path, words, pairs, undefined);
    const body = options.body === undefined ? undefined : (await openSource(options.body)).content;
    if (isForPerson(options) || options.output !== undefined)
      return save(await client.request(method, path, parameters, body), options);
    await print(await client.json(method, path, parameters, body), options);
  },
});
