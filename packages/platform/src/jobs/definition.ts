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

/** A product as `compute` hands it over. */
export interface ProductDraft<Summary = unknown> {
  readonly span: Span;
  readonly summary: Summary;
  readonly content: Uint8Array | readonly products.ProductChunk[];
}

export interface SaveContext<Input> extends JobContext<Input> {
  /** The one that ends the job. */
  readonly tx: Transaction;
  readonly provenance: Provenance;
  /** Stores a product with the job's provenance, and returns its id. */
  readonly addProduct: (kind: ProductKind, draft: ProductDraft, id?: string) => Promise<string>;
}

export interface JobParts<Spec extends JobSpec, Loaded, Output> {
  /** Reads. */
  load(job: JobContext<JobInput<Spec>>): Promise<Loaded>;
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

export interface JobDefinition extends Omit<JobParts<JobSpec, unknown, unknown>, 'compute'> {
  readonly spec: JobSpec;
  readonly task: Task<unknown, unknown>;
}

export function defineJob<Spec extends JobSpec, Loaded, Output>(
  spec: Spec,
  parts: JobParts<Spec, Loaded, Output>,
): JobDefinition {
  const task = defineTask(spec.type, (loaded: Loaded, context) => parts.compute(loaded, context));
  // The runner hands each part only what the part before it made, so the types can be forgotten here.
  return { ...parts, spec, task };
}
