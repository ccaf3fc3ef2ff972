import { JobError } from '@alidade/api/client';
import type { AlidadeClient, Job } from '@alidade/api/client';
import { Option } from 'commander';
import { CommandError, EXITS } from '../exit.ts';
import { inert, showProgress, tell } from '../terminal.ts';
import { post } from './kinds.ts';
import type { Call } from './kinds.ts';
import { bodyOf, parametersFor, split } from './operands.ts';
import type { Fields } from './operands.ts';
import { describe, isForPerson, print, warnOf } from './output.ts';
import type { OutputOptions } from './output.ts';
import { inputOption, remoteCommand, send, spacecraftOption } from './remote-command.ts';
import { timeoutOption, timeoutSignal } from './timeout.ts';

interface WaitOptions extends OutputOptions {
  readonly wait?: boolean;
  readonly timeout?: number;
  readonly key?: string;
}

const [CHAIN, REMAKE, RERUN] = [
  post('/v1/job-chains'),
  post('/v1/spacecraft/{sc}/remake'),
  post('/v1/jobs/{id}/rerun'),
];

const waitOptions = (): Option[] => [new Option('--no-wait', 'only submit').conflicts('timeout'), timeoutOption()];
const keyOption = (): Option => new Option('--key <text>', 'the same command with the same key submits nothing new');
const keyHeader = ({ key }: WaitOptions): Record<string, string> =>
  key === undefined ? {} : { 'idempotency-key': key };

const account = ({ id, type, state, result }: Job): string[] => [
  inert(`${type} ${id}: ${state}`),
  ...describe(result ?? {}).map((line) => `  ${line}`),
];

/** Prints each job as it ends. If some did not succeed, the first one's failure is thrown after all have ended. */
async function follow(client: AlidadeClient, ids: readonly string[], options: WaitOptions): Promise<void> {
  const signal = timeoutSignal(options);
  const failures: JobError[] = [];
  let ended = 0;
  const resume = (): string => `to go on waiting: alidade wait ${ids.slice(ended).join(' ')}`;
  process.once('SIGINT', () => {
    tell(`alidade: no job was cancelled; ${resume()}`);
    process.exit(EXITS.interrupted[0]);
  });
  const showJob = ({ type, state, progress }: Job): void =>
    showProgress(`${type} ${state}${ids.length > 1 ? ` (${ended + 1} of ${ids.length})` : ''}`, progress);

  for (const id of ids) {
    const onProgress = process.stderr.isTTY ? showJob : undefined;
    const job = await client.wait(id, { signal, onProgress }).catch((error: unknown) => {
      if (signal?.aborted) throw new CommandError('timedOut', `the time is up; ${resume()}`);
      throw error;
    });
    ended++;
    warnOf(job.result);
    if (job.state !== 'succeeded') failures.push(new JobError(job));
    if (job.state === 'succeeded' || options.pick === undefined) await print(job, options, () => account(job));
  }
  if (failures.length > 0) throw failures[0];
}

async function submitOne(client: AlidadeClient, submitted: Promise<object>, options: WaitOptions): Promise<void> {
  const job = (await submitted) as Job;
  await (options.wait ? follow(client, [job.id], options) : print(job, options, () => account(job)));
}

async function submitMany(
  client: AlidadeClient,
  call: Call,
  parameters: Fields,
  body: Fields,
  options: WaitOptions,
): Promise<void> {
  const answer = (await send(client, call, parameters, body, keyHeader(options))) as {
    jobs: { id: string | null }[];
    skipped?: { product: string; reason: string }[];
  };
  const ids = answer.jobs.flatMap(({ id }) => id ?? []);
  if (!options.wait || body.dryRun === true) return print(answer, options, () => describe(answer, false));
  for (const { product, reason } of answer.skipped ?? []) tell(`warning: ${product} is skipped: ${reason}`);
  if (ids.length === 0 && isForPerson(options)) tell('There is nothing to do.');
  await follow(client, ids, options);
}

export const submitCommand = remoteCommand<WaitOptions & { input?: string; after?: string }>({
  usage: 'submit <type> [fields...]',
  description: 'submit a job, wait for it, and print its result',
  examples: [
    'alidade submit orbit.determine -s l2sat apriori=current --pick result.orbit',
    'alidade submit orbit.propagate -s l2sat orbit=current stop=2026-01-01 forceModel.solarPressure=false',
    'alidade submit manoeuvre.launch-window -s planck --input examples/planck/launch-window.json --no-wait',
  ],
  options: [
    spacecraftOption('whose job it is').makeOptionMandatory(),
    inputOption(),
    new Option('--after <ids>', 'jobs that must succeed first, parted by commas'),
    keyOption(),
    ...waitOptions(),
  ],
  help: (reference, words) => reference.jobsHelp(words),
  async run([type, ...operands], options, client) {
    const call = post('/v1/jobs');
    const { words, pairs } = split(operands);
    const parameters = parametersFor(call.path, words, [], undefined);
    const input = await bodyOf(options.input, pairs);
    const body = { type, spacecraft: options.spacecraft, input, after: options.after?.split(',') };
    await submitOne(client, send(client, call, parameters, body, keyHeader(options)), options);
  },
});

export const chainCommand = remoteCommand<WaitOptions>({
  usage: 'chain <file> [fields...]',
  description: "submit jobs that use each other's results, and wait for them",
  examples: ['alidade chain daily.json -s l2sat jobs.0.input.stop=2025-04-01'],
  options: [spacecraftOption("in place of the file's"), keyOption(), ...waitOptions()],
  help: (reference) => reference.fieldsHelp(CHAIN),
  async run([file, ...operands], options, client) {
    const { words, pairs } = split(operands);
    const body = await bodyOf(file, pairs);
    const spacecraft = options.spacecraft ?? body.spacecraft;
    await submitMany(client, CHAIN, parametersFor(CHAIN.path, words, [], undefined), { ...body, spacecraft }, options);
  },
});

export const waitCommand = remoteCommand<WaitOptions>({
  usage: 'wait <ids...>',
  description: 'wait for jobs, and print their results',
  examples: ['alidade wait "$job" --timeout 600'],
  options: [timeoutOption()],
  run(ids, options, client) {
    for (const id of ids) parametersFor('{id}', [id], [], undefined);
    return follow(client, ids, options);
  },
});

export const rerunCommand = remoteCommand<WaitOptions>({
  usage: 'rerun <id>',
  description: 'run a job again on exactly what it saw',
  examples: ['alidade rerun "$job"'],
  options: waitOptions(),
  run: (words, options, client) =>
    submitOne(client, send(client, RERUN, parametersFor(RERUN.path, words, [], undefined)), options),
});

export const remakeCommand = remoteCommand<WaitOptions>({
  usage: 'remake <spacecraft> [fields...]',
  description: 'make new versions of the stale products, and wait for them',
  examples: ['alidade remake l2sat dryRun=true', 'alidade remake l2sat start=2025-03-01'],
  options: waitOptions(),
  help: (reference) => reference.fieldsHelp(REMAKE),
  async run(operands, options, client) {
    const { words, pairs } = split(operands);
    const parameters = parametersFor(REMAKE.path, words, [], undefined);
    await submitMany(client, REMAKE, parameters, await bodyOf(undefined, pairs), options);
  },
});
