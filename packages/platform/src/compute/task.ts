import type { AuxiliaryVersions } from '@alidade/api';
import type { Sky } from '@alidade/astro';
import type { ErrorCode, ErrorExtras } from '@alidade/errors';

export interface TaskContext {
  readonly sky: Sky;
  /** From 0 to 1. Cheap enough for an inner loop. */
  readonly progress: (fraction: number) => void;
  /** One of the run's blobs, parsed. The process keeps the result for later runs, so it must not be changed. */
  readonly parsed: <T>(blobId: string, parse: (bytes: Uint8Array) => T) => T;
}

/** A pure function that runs in a computing process. Only plain data, bigints and typed arrays cross. */
export interface Task<Input, Output> {
  readonly name: string;
  run(input: Input, context: TaskContext): Output;
}

export const defineTask = <Input, Output>(
  name: string,
  run: (input: Input, context: TaskContext) => Output,
): Task<Input, Output> => ({ name, run });

/** Bytes that never change, so that a computing process needs to be sent them only once. */
export interface Blob {
  readonly id: string;
  load(): Promise<Uint8Array>;
}

export interface RunOptions {
  readonly auxiliary: AuxiliaryVersions;
  /** Those of the auxiliary data included. */
  readonly blobs: readonly Blob[];
  /** Aborting kills the process. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

export interface TaskRunner {
  run<Input, Output>(task: Task<Input, Output>, input: Input, options: RunOptions): Promise<Output>;
}

export interface TaskMessage {
  readonly name: string;
  readonly input: unknown;
  readonly auxiliary: AuxiliaryVersions;
  /** Whether to drop every blob before taking the new ones. */
  readonly forget: boolean;
  readonly blobs: ReadonlyMap<string, Uint8Array>;
}

export type ReplyMessage =
  | { readonly progress: number }
  | { readonly output: unknown }
  | { readonly failure: { readonly code: ErrorCode; readonly message: string; readonly extras: ErrorExtras } }
  | { readonly fault: string };
