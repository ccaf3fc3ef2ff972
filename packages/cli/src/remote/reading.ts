import type { AlidadeClient } from '@alidade/api/client';
import { Option } from 'commander';
import { whole } from '../help.ts';
import { DESCRIPTIONS, EVENT_COLUMNS, FLEET, get, LISTS } from './kinds.ts';
import type { Call, Listing } from './kinds.ts';
import { parametersFor, split } from './operands.ts';
import type { Fields } from './operands.ts';
import { describe, print, printAll, warnOf } from './output.ts';
import type { OutputOptions } from './output.ts';
import { kindOf, remoteCommand, send, spacecraftOption } from './remote-command.ts';

const STATUS = get('/v1/spacecraft/{sc}/status');
/** These come whole, and take no `limit`. */
const UNPAGED = /\/(?:versions|parameters|passes|webhook-hosts)$/;
const PAGE = 200;

async function* itemsOf(client: AlidadeClient, list: Listing, parameters: Fields, most = Infinity): AsyncGenerator {
  const limit = UNPAGED.test(list.path) ? undefined : Math.min(most, PAGE);
  let left = most;
  for await (const page of client.pages(list.path, { limit, ...parameters })) {
    warnOf(page);
    yield* page.items.slice(0, left);
    if ((left -= page.items.length) <= 0) return;
  }
}

async function show(client: AlidadeClient, call: Call, parameters: Fields, options: OutputOptions): Promise<void> {
  const answer = await send(client, call, parameters);
  warnOf(answer);
  await print(answer, options, () => describe(answer, false));
}

export const statusCommand = remoteCommand({
  usage: 'status [spacecraft] [fields...]',
  description: 'say how the fleet or one spacecraft stands',
  examples: ['alidade status', 'alidade status l2sat at=2025-04-01 --pick currentOrbit.ageS'],
  help: (reference) => reference.fieldsHelp(STATUS),
  run(operands, options, client) {
    const { words, pairs } = split(operands);
    if (words.length > 0) return show(client, STATUS, parametersFor(STATUS.path, words, pairs, undefined), options);
    return printAll(itemsOf(client, FLEET, Object.fromEntries(pairs)), FLEET.columns, options);
  },
});

export const listCommand = remoteCommand<{ limit?: number }>({
  usage: 'list <kind> [operands...]',
  description: 'list jobs, uploads, alerts, products, the audit trail and more, through all pages',
  examples: [
    'alidade list jobs -s l2sat state=failed --limit 5',
    'alidade list alerts state=active',
    'alidade list audit -s l2sat type=plan.approved start=2025-03-01',
    'alidade list plans l2sat --pick id',
    'alidade list passes current -s l2sat start=2025-04-01 stop=2025-04-03',
  ],
  options: [spacecraftOption(), new Option('-n, --limit <n>', 'only the first so many').argParser(whole(1, 1e15))],
  help: (reference, words) => reference.kindsHelp(LISTS, words),
  run([kind, ...operands], options, client) {
    const list = kindOf(LISTS, kind);
    const { words, pairs } = split(operands);
    const parameters = parametersFor(list.path, words, pairs, options.spacecraft);
    return printAll(itemsOf(client, list, parameters, options.limit), list.columns, options);
  },
});

export const showCommand = remoteCommand({
  usage: 'show <kind> [operands...]',
  description: "describe a job, a product, its lineage, or a spacecraft's settings",
  examples: [
    'alidade show plan "$plan"',
    'alidade show state current -s l2sat time=2025-04-01 --pick positionKm',
    'alidade show lineage "$orbit"',
    'alidade show spacecraft l2sat --json > spacecraft.json',
  ],
  options: [spacecraftOption()],
  help: (reference, words) => reference.kindsHelp(DESCRIPTIONS, words),
  run([kind, ...operands], options, client) {
    const call = kindOf(DESCRIPTIONS, kind);
    const { words, pairs } = split(operands);
    return show(client, call, parametersFor(call.path, words, pairs, options.spacecraft), options);
  },
});

export const eventsCommand = remoteCommand<{ after?: number; follow?: boolean; type?: string; subject?: string }>({
  usage: 'events',
  description: 'list every change, oldest first, and follow new ones',
  examples: ['alidade events -s l2sat', "alidade events --after 1200 --type 'alert.*,job.failed' --follow --json"],
  options: [
    spacecraftOption("only this spacecraft's"),
    new Option('--after <seq>', 'the last one that was seen').argParser(whole(0, Number.MAX_SAFE_INTEGER)),
    new Option('--type <types>', 'only these, parted by commas; a * stands for either half of one'),
    new Option('--subject <id>', 'only those about this id or name'),
    new Option('-f, --follow', 'wait for more, across a restart of the instance too'),
  ],
  run: (_, options, client) => printAll(client.events(options), EVENT_COLUMNS, options, options.follow ? 1 : undefined),
});
