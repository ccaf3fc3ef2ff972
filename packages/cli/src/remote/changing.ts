import { Option } from 'commander';
import type { Command } from 'commander';
import { CommandError } from '../exit.ts';
import { CONFIGURATIONS, post, put, remove } from './kinds.ts';
import type { Call } from './kinds.ts';
import { bodyOf, parametersFor, placeholder, placesIn, split } from './operands.ts';
import { print, warnOf } from './output.ts';
import { inputOption, kindOf, remoteCommand, send } from './remote-command.ts';

export interface VersionOptions {
  readonly validFrom?: string;
  readonly ifMatch?: string;
}

export const versionOptions = (): Option[] => [
  new Option('--valid-from <time>', 'from when the version holds for data (default: for all times)'),
  new Option('--if-match <version>', 'only if this is still the newest version'),
];

export const versionHeaders = ({ ifMatch }: VersionOptions): Record<string, string> =>
  ifMatch === undefined ? {} : { 'if-match': /^\d+$/.test(ifMatch) ? `"${ifMatch}"` : ifMatch };

export const putCommand = remoteCommand<VersionOptions>({
  usage: 'put <kind> <name> [file] [fields...]',
  description: 'store a whole new version of a spacecraft, a station, rules or another setting',
  examples: [
    'alidade put spacecraft l2sat examples/l2sat/spacecraft.json massKg=2650',
    'alidade put station NNO latitudeDeg=-31.05 longitudeDeg=116.19 heightM=252 minElevationDeg=10',
    'alidade put rules l2sat rules.json',
    'alidade put propellant l2sat propellantKg=42 --valid-from 2025-03-01',
  ],
  options: versionOptions(),
  help: (reference, words) => reference.kindsHelp(CONFIGURATIONS, words),
  async run([kind, name, ...operands], options, client) {
    const call = kindOf(CONFIGURATIONS, kind);
    const { words, pairs } = split(operands);
    const parameters = parametersFor(call.path, [name, ...words.slice(1)], [], undefined);
    // A forgotten file must not replace the settings by none.
    if (operands.length === 0) throw new CommandError('usage', 'it needs a JSON file (- is standard input), or fields');
    const body = await bodyOf(words.at(0), pairs);
    const query = { validFrom: options.validFrom };
    const answer = await send(client, call, { ...parameters, ...query }, body, versionHeaders(options));
    warnOf(answer);
    await print(answer, options);
  },
});

/** A command that is one request. Its fields go into the body, or else into the query. */
function step(
  name: string,
  call: Call,
  fields: 'body' | 'query' | 'none',
  description: string,
  ...rest: string[]
): Command {
  const usage = [name, ...placesIn(call.path).map(placeholder), ...(fields === 'none' ? [] : ['[fields...]'])];
  return remoteCommand<{ input?: string }>({
    usage: usage.join(' '),
    description,
    examples: rest.map((example) => `alidade ${name} ${example}`),
    options: fields === 'body' ? [inputOption()] : [],
    help: (reference) => reference.fieldsHelp(call),
    async run(operands, options, client) {
      const { words, pairs } = split(operands);
      const parameters = parametersFor(call.path, words, fields === 'body' ? [] : pairs, undefined);
      const body = fields === 'body' ? await bodyOf(options.input, pairs) : undefined;
      const answer = await send(client, call, parameters, body);
      warnOf(answer);
      await print(answer, options);
    },
  });
}

// prettier-ignore
export const steps = {
  uploads: [
    step('withdraw', post('/v1/uploads/{id}/withdraw'), 'query', 'hide an upload from later jobs', `"$upload" reason='sent by mistake'`),
    step('reinstate', post('/v1/uploads/{id}/restore'), 'query', 'undo a withdrawal', '"$upload"'),
    step('confirm', post('/v1/uploads/{id}/confirm'), 'none', 'let rules use a file that names another object', '"$upload"'),
    step('exclude', post('/v1/spacecraft/{sc}/exclusions'), 'body', 'keep measurements out of later fits', 'l2sat station=NNO start=2025-03-04 stop=2025-03-05'),
  ],
  jobs: [step('cancel', post('/v1/jobs/{id}/cancel'), 'none', 'cancel a job', '"$job"')],
  routine: [
    step('approve', post('/v1/plans/{id}/approve'), 'body', "approve a draft plan's burns", `"$plan" note='checked against the timeline'`),
    step('cancel-plan', post('/v1/plans/{id}/cancel'), 'body', "cancel a plan's burns", '"$plan" burn=2'),
    step('report-burn', post('/v1/plans/{id}/execution'), 'body', "record what became of a plan's burns", '"$plan" outcome=executed', '"$plan" outcome=partial fraction=0.6'),
    step('roll-back', post('/v1/spacecraft/{sc}/current-orbit/roll-back'), 'none', 'make the previous orbit current again', 'l2sat'),
    step('grade', put('/v1/pointing/{id}/grade'), 'body', 'mark a pointing product as final, quick-look or excluded', `"$product" grade=final reason='reviewed'`),
    step('acknowledge', post('/v1/alerts/{id}/acknowledge'), 'body', 'say that an alert has been seen', `"$alert" note='the station is down'`),
    step('hold', put('/v1/spacecraft/{sc}/hold'), 'body', "stop a spacecraft's rules and schedules", `l2sat reason='safe mode'`),
    step('release', remove('/v1/spacecraft/{sc}/hold'), 'none', 'end a hold', 'l2sat'),
  ],
  webhooks: [
    step('allow-host', put('/v1/webhook-hosts/{host}'), 'none', 'allow webhooks to a host', 'ops.example.org'),
    step('disallow-host', remove('/v1/webhook-hosts/{host}'), 'none', 'stop all deliveries to a host', 'ops.example.org'),
    step('create-webhook', post('/v1/webhooks'), 'body', 'have events posted to a URL, and show the secret once', `url=https://ops.example.org/alidade types='["alert.*"]'`),
    step('resume-webhook', post('/v1/webhooks/{id}/resume'), 'body', 'try again now, or go on from another event', '"$id" after=1200'),
    step('delete-webhook', remove('/v1/webhooks/{id}'), 'none', 'delete a webhook', '"$id"'),
  ],
  tokens: [
    step('create-token', post('/v1/tokens'), 'body', 'make a token, and show its secret once', `name=pipeline role=reader spacecraft='["l2sat"]' --pick token`),
    step('revoke-token', remove('/v1/tokens/{id}'), 'none', 'revoke a token', '"$id"'),
  ],
};
