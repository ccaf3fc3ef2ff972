import { constants, gunzipSync } from 'node:zlib';
import { Option } from 'commander';
import type { Command } from 'commander';
import { CommandError } from '../exit.ts';
import { inert, tell } from '../terminal.ts';
import { versionHeaders, versionOptions } from './changing.ts';
import type { VersionOptions } from './changing.ts';
import { UPLOADS } from './kinds.ts';
import { parametersFor, placesIn, split } from './operands.ts';
import { describe, print, warnOf } from './output.ts';
import { kindOf, remoteCommand, send, spacecraftOption } from './remote-command.ts';
import { openSource } from './source.ts';
import type { Source } from './source.ts';

/** Gzip makes at most a thousand times as much of it. */
const PACKED_HEAD_BYTES = 1 << 16;

function unpacked({ name, head }: Source): Buffer {
  if (head[0] !== 0x1f || head[1] !== 0x8b) return head;
  try {
    const bytes = gunzipSync(head.subarray(0, PACKED_HEAD_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    return bytes.subarray(0, 4 * PACKED_HEAD_BYTES);
  } catch (error) {
    throw new CommandError('failed', `${name}: the gzip data is damaged (${(error as Error).message})`);
  }
}

async function recognise(source: Source): Promise<string> {
  const { kindsOfFile } = await import('@alidade/formats/recognise');
  const kinds = kindsOfFile(unpacked(source));
  if (kinds.length === 1) return kinds[0];
  const advice =
    kinds.length > 1
      ? `it holds ${kinds.join(' and ')}; send it once for each, with --kind`
      : `its content does not tell what it is; give --kind, one of ${Object.keys(UPLOADS).join(', ')}. Settings in JSON go with \`alidade put\``;
  throw new CommandError('usage', `${source.name}: ${advice}`);
}

export const uploadCommand: Command = remoteCommand<VersionOptions & { kind?: string }>({
  usage: 'upload <files...>',
  description: 'send files, each to the route that its content calls for',
  examples: [
    'alidade upload -s l2sat initial.opm passes/*.tdm',
    'zcat dump.gz | alidade upload -s demosat - --pick packets',
    "alidade upload -s l2sat --kind tracking log.csv mapping='station log'",
    'alidade upload finals2000A.all',
  ],
  options: [
    spacecraftOption('whose data it is; auxiliary data needs none'),
    new Option('-k, --kind <kind>', 'what the files are, where their content does not tell'),
    ...versionOptions(),
  ],
  help: (reference, words) =>
    reference.kindsHelp(UPLOADS, [...words, uploadCommand.opts<{ kind?: string }>().kind ?? ''], false),
  async run(operands, options, client) {
    const { words: files, pairs } = split(operands);
    if (files.length === 0) throw new CommandError('usage', 'it needs a file; write ./ before a name that has a =');
    for (const [index, file] of files.entries()) {
      try {
        const source = await openSource(file);
        const kind = options.kind ?? (await recognise(source));
        const call = kindOf(UPLOADS, kind);
        const isAuxiliary = placesIn(call.path).length === 0;
        if (!isAuxiliary && options.spacecraft === undefined)
          throw new CommandError('usage', `${source.name} is ${kind} data, so it needs --spacecraft`);
        if (isAuxiliary && options.spacecraft !== undefined)
          throw new CommandError('usage', `${source.name} is ${kind} data, for all spacecraft; leave out --spacecraft`);
        if (options.ifMatch !== undefined && call.method !== 'put')
          throw new CommandError(
            'usage',
            `${source.name} is ${kind} data, which has no versions; leave out --if-match`,
          );
        const parameters = { ...parametersFor(call.path, [], pairs, options.spacecraft) };
        if (options.validFrom !== undefined) parameters.validFrom = options.validFrom;
        const answer = await send(client, call, parameters, source.content, versionHeaders(options));
        warnOf(answer, `${source.name}: `);
        await print({ file, kind, ...answer }, options, () => [
          inert(`${source.name}: ${kind}`),
          ...describe(answer).map((line) => `  ${line}`),
        ]);
      } catch (error) {
        if (files.length > 1) tell(`alidade: stopped at ${file}, after ${index} of ${files.length} files`);
        throw error;
      }
    }
  },
});
