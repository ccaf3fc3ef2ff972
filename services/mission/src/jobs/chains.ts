// Adding jobs, alone or several at once, that may wait for other jobs.
import { randomInt, randomUUID } from 'node:crypto';
import type { JobSpec } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';
import type { Snapshot } from '@alidade/platform';
import { jobs } from '@alidade/store';
import type { JobRow, Queryable, Transaction } from '@alidade/store';
import { checkJobInput, checkJobSchema, specOf } from './input.ts';
import { fieldAt, referencesIn, replaceReferences, schemasAt, typesOf } from './references.ts';
import type { PlacedReference } from './references.ts';

export interface ChainedJob {
  /** What the other jobs of the chain call it. */
  readonly name?: string;
  readonly type: string;
  /** Any value may be `{ $job, field }`. */
  readonly input?: object;
  /** Names in the chain, or ids. */
  readonly after?: readonly string[];
  readonly seed?: number;
  /** The event as of which it reads. By default its own `job.queued`, or the end of the last job that it waits for. */
  readonly asOf?: bigint;
}

export interface JobChain {
  readonly spacecraft: string;
  readonly jobs: readonly ChainedJob[];
}

export interface Preparation {
  /** The place in the request of the job with this index, as the beginning of a field's name. */
  readonly place?: (index: number) => string;
  /** With it, times and ids are checked now. Else that happens as each job is released. */
  readonly snapshot?: Snapshot;
}

/** Each job stands after those that it waits for. */
export type PreparedJobs = readonly Omit<jobs.NewJob, 'requestSha256'>[];

function checkReference({ $job, field, path }: PlacedReference, from: JobSpec, to: JobSpec, place: string): void {
  const own = place + fieldAt(path);
  const given = schemasAt(from.result, field.split('.'));
  if (given.length === 0) {
    const known = Object.keys(from.result.properties).join(', ');
    throw errorInField(`${own}.field`, `a result of ${from.type} has no ${quote(field)}; its fields are: ${known}`);
  }
  const [has, needs] = [typesOf(given), typesOf(schemasAt(to.input, path))];
  if (has && needs?.length && !has.some((type) => needs.includes(type)))
    throw errorInField(own, `it must be ${needs.join(' or ')}, but ${field} of ${quote($job)} is ${has.join(' or ')}`);
}

/** `before[i]` holds the indices of those that job `i` waits for. */
function runningOrder(before: readonly (readonly number[])[], refuse: (cycle: number[]) => Error): number[] {
  const order = new Set<number>();
  const visit = (index: number, trail: number[]): void => {
    if (order.has(index)) return;
    if (trail.includes(index)) throw refuse([...trail.slice(trail.indexOf(index)), index]);
    for (const earlier of before[index]) visit(earlier, [...trail, index]);
    order.add(index);
  };
  for (const index of before.keys()) visit(index, []);
  return [...order];
}

/** Checks the jobs, gives them their ids, and puts those in the place of names. */
export async function prepareJobs(
  db: Queryable,
  { spacecraft, jobs: given }: JobChain,
  { place = (index) => `jobs[${index}].`, snapshot }: Preparation = {},
): Promise<PreparedJobs> {
  const names = given.map(({ name }) => name);
  const own = given.map(({ type, name }, i) => {
    if (name !== undefined && names.indexOf(name) < i)
      throw errorInField(`${place(i)}name`, `${quote(name)} is used twice`);
    return { id: randomUUID(), spec: specOf(type, `${place(i)}type`) };
  });
  const known = new Map<string | undefined, { id: string; spec: JobSpec }>(own.map((job, i) => [names[i], job]));
  const lookUp = async (name: string, field: string): Promise<{ id: string; spec: JobSpec }> => {
    const found = known.get(name);
    if (found) return found;
    const job = await jobs.find(db, name);
    if (job?.spacecraft !== spacecraft || job.parentId !== undefined)
      throw errorInField(field, `${quote(name)} is neither a name in this request nor a job of ${quote(spacecraft)}`);
    const stored = { id: job.id, spec: specOf(job.type, field) };
    known.set(name, stored);
    return stored;
  };

  const chain = names.some((name) => name !== undefined) ? randomUUID() : undefined;
  const prepared: PreparedJobs[number][] = [];
  for (const [i, job] of given.entries()) {
    const { id, spec } = own[i];
    const input = { ...spec.defaults, ...job.input };
    checkJobSchema(spec, input, place(i));
    const after = new Set<string>();
    for (const [k, name] of (job.after ?? []).entries()) after.add((await lookUp(name, `${place(i)}after[${k}]`)).id);
    for (const reference of referencesIn(input)) {
      const from = await lookUp(reference.$job, `${place(i)}${fieldAt(reference.path)}.$job`);
      checkReference(reference, from.spec, spec, place(i));
      after.add(from.id);
    }
    if (snapshot) await checkJobInput(spec, input, spacecraft, snapshot, { place: place(i), waits: after.size > 0 });
    prepared.push({
      ...{ id, type: spec.type, service: spec.service, spacecraft, chain, name: job.name, asOf: job.asOf },
      input: replaceReferences(input, ({ $job, field }) => ({ $job: known.get($job)?.id, field })),
      seed: job.seed ?? randomInt(2 ** 31),
      after: [...after],
      waiting: after.size > 0 || !snapshot,
    });
  }

  const before = prepared.map(({ after = [] }) => own.flatMap(({ id }, i) => (after.includes(id) ? [i] : [])));
  const refuse = (cycle: number[]): Error =>
    errorInField(`${place(cycle[0])}after`, `these wait for each other: ${cycle.map((i) => names[i]).join(' → ')}`);
  return runningOrder(before, refuse).map((i) => prepared[i]);
}

/** Stores nothing, and returns nothing, if the token has used the idempotency key already. */
export async function storeJobs(
  tx: Transaction,
  prepared: PreparedJobs,
  { requestSha256, idempotencyKey }: Pick<jobs.NewJob, 'requestSha256' | 'idempotencyKey'>,
): Promise<JobRow[]> {
  const rows: JobRow[] = [];
  for (const job of prepared) {
    // The first job holds the key for all.
    const row = await jobs.add(tx, { ...job, requestSha256, ...(rows.length === 0 && { idempotencyKey }) });
    if (!row) break;
    rows.push(row);
  }
  return rows;
}

/**
 * Adds jobs in the name of the transaction's actor, and returns them in an order in which they can run. They see what
 * the transaction has done before, and start by themselves once it commits. Input that breaks its schema is refused
 * here; a job whose times or ids do not hold fails when its turn comes.
 */
export async function addJobChain(tx: Transaction, chain: JobChain): Promise<JobRow[]> {
  return storeJobs(tx, await prepareJobs(tx, chain), { requestSha256: '' });
}
