// Works out the chain of jobs that makes new versions of stale products: solutions, their acceptance in turn, and then
// whatever rests on the current orbit.
import { CURRENT } from '@alidade/api';
import type { ResultReference } from '@alidade/api';
import { ALL_TIME, overlaps } from '@alidade/astro';
import { automation, lineage } from '@alidade/store';
import { inputsOf, namedBy, piecesIn, solutionBehind } from './inputs.ts';
import type { Input, Reach } from './inputs.ts';
import type { OwnJob } from './own-jobs.ts';
import { joinsOrbits, makingOf } from './records.ts';
import type { Making, Product, Records } from './records.ts';
import { flawOf, inputChanges, planState, staleProducts, staleReasons } from './staleness.ts';
import { hasDataLeft } from './withdrawals.ts';

export type Step = OwnJob & { readonly name: string; readonly replaces: string };

/** What a remake that nobody asked for must leave to a person. */
export interface Unattended {
  /** The uploads that name another object. */
  readonly unconfirmed: readonly string[];
  readonly mayAccept: boolean;
}

/** Why a product cannot be made again. It holds for all that rest on it. */
class Refusal extends Error {}

type Version = string | ResultReference;

function substitute(value: unknown, versions: ReadonlyMap<string, Version>): unknown {
  if (typeof value === 'string') return versions.get(value) ?? value;
  if (Array.isArray(value)) return value.map((item) => substitute(item, versions));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, substitute(item, versions)]));
}

export class Remake {
  readonly skipped: { product: string; reason: string }[] = [];
  private readonly steps: (Step & { readonly usesCurrent?: boolean })[] = [];
  private readonly planned = new Map<string, Promise<string | undefined>>();
  private readonly accepted = new Set<string>();
  private lastAccept: string | undefined;

  constructor(
    private readonly records: Records,
    private readonly unfinished: readonly automation.OwnJob[],
    private readonly unattended?: Unattended,
  ) {}

  get jobs(): Step[] {
    const { lastAccept } = this;
    return this.steps.map((step) => (step.usesCurrent && lastAccept ? { ...step, after: [lastAccept] } : step));
  }

  /** Oldest first, so that solutions are accepted in the order in which they were. */
  async addAll(span = ALL_TIME): Promise<void> {
    const all: Product[] = [];
    for await (const { product } of staleProducts(this.records, undefined, (each) => overlaps(each, span)))
      all.push(product);
    for (const product of all.reverse()) await this.add(product, span);
  }

  async add(product: Product, span = ALL_TIME): Promise<void> {
    const { records } = this;
    try {
      const making = makingOf(product);
      if (!making) throw new Refusal('it is an upload');
      const [current, main] = [await records.current(), await records.mainOf(making.id)];
      const isPiece = current?.pieces.some(({ id }) => id === main.id);
      if (joinsOrbits(making.type) && current?.product.id !== main.id)
        throw new Refusal('it is no longer the current orbit');
      const isSolution = main.summary.source === 'solution';
      if (!(isPiece && isSolution) && (await records.newestVersion(making.id)) !== making.id)
        throw new Refusal(`it has a newer version${isPiece ? ': make that the current orbit' : ''}`);
      if (!isPiece && (await staleReasons(records, main)).length === 0) throw new Refusal('it is not stale');
      if (joinsOrbits(making.type)) await this.mendCurrent({ ...span, integrates: false });
      else if (isPiece && isSolution) await this.mendPiece(main, main.stop);
      else await this.stepFor(main, making);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.skipped.push({ product: product.id, reason: error.message });
    }
  }

  private async mendCurrent(reach: Reach): Promise<void> {
    for (const { id, stop } of piecesIn((await this.records.current())?.pieces ?? [], reach))
      await this.mendPiece(await this.records.product(id), stop);
  }

  /** Accepts the newest version of its solution in the old one's place, which also makes the prediction again. */
  private async mendPiece(piece: Product, until: bigint): Promise<void> {
    const { records } = this;
    if (!(await flawOf(records, piece, until))) return;
    const solution = await solutionBehind(records, piece);
    if (this.accepted.has(solution.id)) return;
    const isJoined = (await records.current())?.pieces.some(({ id, isSolution }) => isSolution && id === solution.id);
    if (!isJoined)
      throw new Refusal(
        `the current orbit rests on the orbit ${solution.id}, which is stale or withdrawn: set another`,
      );
    const newest = await records.mainOf(await records.newestVersion(solution.jobId ?? ''));
    if (newest.id !== solution.id && (await lineage.wasAccepted(records.now.db, newest.id)))
      throw new Refusal(`the solution ${newest.id} has been rolled back: accept it again if it is wanted`);
    if (this.unattended?.mayAccept === false && (await flawOf(records, solution, solution.stop)))
      throw new Refusal('the rules leave it to a person to accept a solution');
    const orbit = await this.versionOf(solution);
    this.accepted.add(solution.id);
    const name = `accept-${this.accepted.size}`;
    // The orbit rule is not to accept the new version a second time.
    const origin = await this.originFor(newest.jobId ?? '');
    this.steps.push({
      ...{ name, type: 'orbit.accept', input: { orbit, replaces: solution.id } },
      after: this.lastAccept ? [this.lastAccept] : [],
      replaces: (await records.current())?.product.id ?? solution.id,
      origin: origin.key === undefined ? { rule: 'remake' } : { rule: origin.rule, key: 'accept' },
    });
    this.lastAccept = name;
  }

  /** The newest version of a product, which may have yet to be made. */
  private async versionOf(product: Product): Promise<Version> {
    const { records } = this;
    if (product.withdrawn) throw new Refusal(`the ${product.kind} ${product.id} that it rests on has been withdrawn`);
    if (!product.jobId) return product.id;
    const resultOf = async (job: string): Promise<Record<string, unknown>> =>
      (await records.job(job)).result as Record<string, unknown>;
    const field = Object.entries(await resultOf(product.jobId)).find(([, value]) => value === product.id)?.[0];
    const newest = await records.mainOf(await records.newestVersion(product.jobId));
    const making = makingOf(newest);
    if (field === undefined || !making) throw new Refusal(`the ${product.kind} ${product.id} cannot be made again`);
    const step = await this.stepFor(newest, making);
    return step === undefined ? ((await resultOf(making.id))[field] as string) : { $job: step, field };
  }

  /** The name of the step that makes a job's products again. Undefined if they are fresh. */
  private stepFor(main: Product, making: Making): Promise<string | undefined> {
    const step = this.planned.get(making.id) ?? this.planStep(main, making);
    this.planned.set(making.id, step);
    return step;
  }

  private async planStep(main: Product, making: Making): Promise<string | undefined> {
    const { records } = this;
    if ((await staleReasons(records, main)).length === 0) return undefined;
    const busy = this.unfinished.find(({ replaces }) => replaces === making.id);
    if (busy) throw new Refusal(`the job ${busy.id} is making the ${main.kind} ${main.id} again`);
    const state = main.kind === 'plan' ? await planState(records, main.id) : 'draft';
    if (state !== 'draft') throw new Refusal(`the plan ${main.id} is ${state}, and only a draft is made again`);
    if (!(await hasDataLeft(records, main, making)))
      throw new Refusal(`no data is left for the ${main.kind} ${main.id}, from ${records.describe(main)}`);

    const all = await inputsOf(records, main, making);
    const current = all.some(({ isCurrent }) => isCurrent) ? (await records.current())?.product.id : undefined;
    const foreign = this.unattended?.unconfirmed.find((id) => id === current || main.provenance.uploads.includes(id));
    if (foreign) throw new Refusal(`the upload ${foreign} names another object, and nobody has confirmed it`);
    const inputs: Input[] = [];
    for (const input of all) if ((await inputChanges(records, input)).length > 0 || input.isCurrent) inputs.push(input);
    const next =
      making.type === 'orbit.determine' ? await this.nextFit(main, making, inputs) : await this.next(making, inputs);
    const name = `remake-${this.steps.length + 1}`;
    const origin = { ...(await this.originFor(making.id)), replaces: making.id };
    this.steps.push({ name, type: making.type, seed: making.seed, replaces: main.id, origin, ...next });
    return name;
  }

  /** A part of a former current orbit has no version of its own: the current orbit takes its place. */
  private async next(making: Making, inputs: readonly Input[]): Promise<{ input: object; usesCurrent: boolean }> {
    const versions = new Map<string, Version>();
    let usesCurrent = false;
    for (const { product, reach, isCurrent } of inputs) {
      if (isCurrent || joinsOrbits(product.provenance.job?.type)) {
        await this.mendCurrent(reach);
        if (!isCurrent) versions.set(product.id, CURRENT);
        usesCurrent = true;
      } else versions.set(product.id, await this.versionOf(product));
    }
    return { input: substitute(making.input, versions) as object, usesCurrent };
  }

  /** The same arc, from the same a priori. The current orbit has moved on since, so it is named by its id. */
  private async nextFit(main: Product, making: Making, changed: readonly Input[]): Promise<{ input: object }> {
    const { records } = this;
    const input: Record<string, unknown> = { ...making.input, previous: main.id };
    for (const field of ['apriori', 'ephemeris']) {
      const named = await namedBy(records, making, field);
      const reach = changed.find(({ product }) => product.id === named?.id)?.reach;
      if (!named || !reach) input[field] = named?.id ?? (field === 'apriori' ? main.id : undefined);
      else if (field === 'ephemeris' && joinsOrbits(named.provenance.job?.type))
        throw new Refusal('it is a fit to a former current orbit');
      else if (field === 'ephemeris') input[field] = await this.versionOf(named);
      else if (named.withdrawn) input[field] = main.id;
      else {
        const piece = await records.product(piecesIn(await records.piecesOf(named), reach)[0].id);
        const solution = await solutionBehind(records, piece);
        const isItself = solution.jobId && (await records.newestVersion(solution.jobId)) === making.id;
        input[field] = isItself ? main.id : await this.versionOf(solution);
      }
    }
    const [start, stop] = [main.start, main.stop].map(records.now.utc);
    return {
      input: JSON.parse(
        JSON.stringify({ ...input, start, stop, ...(this.unattended && { confirmedOnly: true }) }),
      ) as object,
    };
  }

  /** A new version of a rule's job is that rule's too. */
  private async originFor(jobId: string): Promise<automation.Origin> {
    const origin = await automation.originOf(this.records.now.db, jobId);
    if (!origin || origin.rule === 'rerun') return { rule: 'remake' };
    return { rule: origin.rule, key: origin.isLatest ? origin.key : undefined };
  }
}
