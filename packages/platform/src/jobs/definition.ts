import type { JobInput, JobResult, JobSpec, Provenance } from '@alidade/api';
import type { Span } from '@alidade/astro';
import type { AlidadeError } from '@alidade/errors';
import type { products, ProductKind, Transaction } from '@alidade/store';
import { defineTask } from '../compute/task.ts';
import type { Blob, Task, TaskContext } from '../compute/task.ts';
import type { Snapshot } from '../snapshot.ts';

export interface JobContext<Input> {
  readonly id: string;
  readonly spacecraft: string;
  readonly input: Input;
  readonly seed: number;
  /** All that the job may read. */
  readonly snapshot: Snapshot;
  /** Makes a blob available to `compute`, and returns its id. */
  readonly attach: (blob: Blob) => string;
}

export interface EndedPart<Output> {
  readonly read: () => Promise<Output>;
  /** Whether it had been computed for an earlier job. */
  readonly reused: boolean;
}

export interface LoadContext<Input> extends JobContext<Input> {
  /**
   * Has any workers compute a part for each input. Meanwhile the job holds no worker, and afterwards its `load` runs
   * again from the top, so that must ask for the same each time. `share` is how much of the job's progress they make up.
   */
  readonly fanOut: <PartInput, Output>(
    part: PartDefinition<PartInput, Output>,
    inputs: readonly PartInput[],
    share?: number,
  ) => Promise<EndedPart<Output>[]>;
}

/** A product as `compute` hands it over. */
export interface ProductDraft<Summary = unknown> {
  readonly span: Span;
  readonly summary: Summary;
  readonly content: products.ProductContent;
}

export interface SaveContext<Input> extends JobContext<Input> {
  /** The one that ends the job. */
  readonly tx: Transaction;
  readonly provenance: Provenance;
  /** Stores a product with the job's provenance, and returns its id. */
  readonly addProduct: (kind: ProductKind, draft: ProductDraft, id?: string) => Promise<string>;
}

export interface JobSteps<Spec extends JobSpec, Loaded, Output> {
  /** Those that `load` may fan out to. */
  readonly parts?: readonly PartDefinition<never, unknown>[];
  /** Reads. */
  load(job: LoadContext<JobInput<Spec>>): Promise<Loaded>;
  /** Is pure, and runs in a computing process. */
  compute(loaded: Loaded, context: TaskContext): Output;
  /** Runs in the transaction that ends the job, and only if this attempt still holds it. */
  save(job: SaveContext<JobInput<Spec>>, output: Output): Promise<JobResult<Spec>>;
  /** Likewise, for a failure that came with a `partial`. It returns further members for the problem document. */
  saveFailure?(
    job: SaveContext<JobInput<Spec>>,
    partial: unknown,
    error: AlidadeError,
  ): Promise<Record<string, unknown>>;
}

export interface JobDefinition extends Omit<JobSteps<JobSpec, unknown, unknown>, 'compute'> {
  readonly spec: JobSpec;
  readonly task: Task<unknown, unknown>;
}

export function defineJob<Spec extends JobSpec, Loaded, Output>(
  spec: Spec,
  steps: JobSteps<Spec, Loaded, Output>,
): JobDefinition {
  const task = defineTask(spec.type, (loaded: Loaded, context) => steps.compute(loaded, context));
  // The runner hands each step only what the step before it made, so the types can be forgotten here.
  return { ...steps, spec, task };
}

export interface PartSteps<Input, Loaded, Computed, Output> {
  /** Reads, as of its parent's snapshot. */
  load(job: JobContext<unknown>, input: Input): Promise<Loaded> | Loaded;
  compute(loaded: Loaded, context: TaskContext): Computed;
  /** Stores what is too large to hand to the parent, and returns the rest. */
  save?(tx: Transaction, computed: Computed): Promise<Output>;
  /** Whether to keep the output, so that a later part which loads exactly the same is not computed again. */
  readonly reusable?: boolean;
  /** The chunks that `save` stored. They stay for as long as the output is kept. */
  chunksOf?(output: Output): readonly bigint[];
}

export interface PartDefinition<Input, Output> extends Omit<PartSteps<Input, unknown, unknown, Output>, 'compute'> {
  readonly task: Task<unknown, unknown>;
}

/** A piece of a large job, of a few seconds. Its input and its output are plain data, bigints and typed arrays. */
export function definePart<Input, Loaded, Computed, Output = Computed>(
  name: string,
  steps: PartSteps<Input, Loaded, Computed, Output>,
): PartDefinition<Input, Output> {
  return { ...steps, task: defineTask(name, (loaded: Loaded, context) => steps.compute(loaded, context)) };
}
