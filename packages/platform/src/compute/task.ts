import type { AuxiliaryVersions } from '@alidade/api';
import type { Sky } from '@alidade/astro';
import type { ErrorCode, ErrorExtras } from '@alidade/errors';
import type { Bytes } from '@alidade/store';
import type { Spool } from '../spool.ts';
import type { Envelope } from './side-channel.ts';

export interface TaskContext {
  readonly sky: Sky;
  /** From 0 to 1. Cheap enough for an inner loop. */
  readonly progress: (fraction: number) => void;
  /** One of the run's blobs, parsed. The process keeps the result for later runs, so it must not be changed. */
  readonly parsed: <T>(blobId: string, parse: (bytes: Uint8Array) => T) => T;
  /** Fetches one of a blob's parts, unless it was used lately. What `parsed` has made may call it in later runs too. */
  readonly part: (blobId: string, name: string) => Uint8Array;
}

/** A pure function that runs in a computing process. Only plain data, bigints, typed arrays and `Pieces` cross. */
export interface Task<Input, Output> {
  readonly name: string;
  run(input: Input, context: TaskContext): Output;
}

export const defineTask = <Input, Output>(
  name: string,
  run: (input: Input, context: TaskContext) => Output,
): Task<Input, Output> => ({ name, run });

/**
 * A task that writes a page of a download. Text comes back as UTF-8, since V8 keeps a large string that has outlived one
 * collection until the heap has grown several times over.
 */
export const definePage = <Input>(
  name: string,
  write: (input: Input, context: TaskContext) => string | Uint8Array,
): Task<Input, Uint8Array> =>
  defineTask(name, (input, context) => {
    const page = write(input, context);
    return typeof page === 'string' ? Buffer.from(page) : page;
  });

/** Bytes that never change, so that a computing process needs to be sent them only once. */
export interface Blob {
  readonly id: string;
  load(): Promise<Bytes>;
  /** Further bytes, which are sent only if the task asks. A name means the same bytes in every blob. */
  part?(name: string): Promise<Bytes>;
}

export interface RunOptions {
  readonly auxiliary: AuxiliaryVersions;
  /** Those of the auxiliary data included. */
  readonly blobs: readonly Blob[];
  /** Aborting kills the process. */
  readonly signal?: AbortSignal;
  /** Takes the `Pieces` of the output. Without it they come whole. */
  readonly spool?: Spool;
  readonly onProgress?: (fraction: number) => void;
}

type Loose<Field> = Field extends Uint8Array ? Bytes : Field extends readonly Uint8Array[] ? readonly Bytes[] : Field;

/** An input as it is given. A task gets its bytes whole, even those that were given in pieces. */
export type Given<Input> = NoInfer<Loose<Input> | { [Key in keyof Input]: Loose<Input[Key]> }>;

export interface TaskRunner {
  run<Input, Output>(task: Task<Input, Output>, input: Given<Input>, options: RunOptions): Promise<Output>;
}

export interface TaskMessage {
  readonly name: string;
  readonly input: unknown;
  readonly auxiliary: AuxiliaryVersions;
  /** Whether to drop every blob before taking the new ones. */
  readonly forget: boolean;
  readonly blobs: readonly { readonly id: string; readonly bytes: Bytes }[];
}

export type Outcome =
  | { readonly output: unknown }
  | { readonly failure: { readonly code: ErrorCode; readonly message: string; readonly extras: ErrorExtras } }
  | { readonly fault: string };

export type ReplyMessage = { readonly progress: number } | Envelope<Outcome>;
