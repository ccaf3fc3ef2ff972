import type { components, jobs, paths } from './schema.ts';

export type Method = 'get' | 'put' | 'post' | 'delete';

/** The paths that have this method. */
export type PathFor<M extends Method> = {
  [P in keyof paths]: M extends keyof paths[P] ? (undefined extends paths[P][M] ? never : P) : never;
}[keyof paths];

type Operation<M extends Method, P extends keyof paths> = M extends keyof paths[P] ? paths[P][M] : never;
type At<T, Key> = Key extends keyof T ? NonNullable<T[Key]> : never;
type OrElse<T, Otherwise> = [T] extends [never] ? Otherwise : T;
type Fields<M extends Method, P extends keyof paths, Place> = OrElse<
  At<At<Operation<M, P>, 'parameters'>, Place>,
  object
>;

/** The parameters of the path and of the query, in one object. */
export type Params<M extends Method, P extends keyof paths> = Fields<M, P, 'path'> & Fields<M, P, 'query'>;

/** A file's content. A `Blob` from `fs.openAsBlob`, or a stream, is sent without being held in memory. */
export type FileContent = string | Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

type BodyContent<M extends Method, P extends keyof paths> = At<At<Operation<M, P>, 'requestBody'>, 'content'>;

/** A JSON body is given as a value, or like a file. */
export type Body<M extends Method, P extends keyof paths> = [BodyContent<M, P>] extends [never]
  ? undefined
  : At<BodyContent<M, P>, 'application/json'> | FileContent;

type JsonOf<Response> = Response extends { content: { 'application/json': infer Json } } ? Json : never;
type Successes<Responses> = Responses[keyof Responses & (200 | 201 | 202)];

/** The JSON with which a route answers. */
export type Answer<M extends Method, P extends keyof paths> = JsonOf<Successes<At<Operation<M, P>, 'responses'>>>;

export interface CallOptions {
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

export type ReadArguments<M extends Method, P extends keyof paths> =
  object extends Params<M, P>
    ? [params?: Params<M, P>, options?: CallOptions]
    : [params: Params<M, P>, options?: CallOptions];

export type WriteArguments<M extends Method, P extends keyof paths> =
  Operation<M, P> extends { requestBody: object }
    ? [params: Params<M, P>, body: Body<M, P>, options?: CallOptions]
    : [params: Params<M, P>, body?: Body<M, P>, options?: CallOptions];

export type Item<P extends keyof paths> = At<At<Answer<'get', P>, 'items'>, number>;

export type Problem = components['schemas']['Problem'];
export type AlidadeEvent = Item<'/v1/events'>;

export type JobType = keyof jobs;
export type JobInput<T extends JobType> = jobs[T]['input'];
export type JobResult<T extends JobType> = jobs[T]['result'];

/** A job, whose `type` tells that of its `result`. */
export type Job<T extends JobType = JobType> = Omit<Answer<'get', '/v1/jobs/{id}'>, 'type' | 'result'> &
  { [Type in T]: { type: Type; result: JobResult<Type> | null } }[T];
