// `alidade/client`. It imports nothing of Node's, and nothing of Alidade's but types.
import createClient from 'openapi-fetch';
import type { Client } from 'openapi-fetch';
import { ConnectionError, isUnavailable, JobError, ProblemError, problemOf } from './errors.ts';
import type { paths } from './schema.ts';
import type {
  AlidadeEvent,
  Answer,
  CallOptions,
  Item,
  Job,
  JobInput,
  JobResult,
  JobType,
  Method,
  PathFor,
  ReadArguments,
  WriteArguments,
} from './types.ts';

export { ConnectionError, isUnavailable, JobError, ProblemError } from './errors.ts';
export type * from './schema.ts';
export type * from './types.ts';

export interface ClientOptions {
  /** Of the instance, such as `http://127.0.0.1:8080`. */
  readonly url: string;
  readonly token: string;
  readonly fetch?: (request: Request) => Promise<Response>;
  /** How long `wait`, `settle` and `events` keep trying while the instance is down; 60 by default. */
  readonly patienceS?: number;
}

export interface SubmitOptions {
  /** The same request with the same key gives the same job. */
  readonly idempotencyKey?: string;
  readonly signal?: AbortSignal;
}

export interface WaitOptions {
  /** Called about twice a second, and with the ended job. */
  readonly onProgress?: (job: Job) => void;
  /** It ends the waiting, and leaves the job running. */
  readonly signal?: AbortSignal;
}

export interface EventOptions {
  /** The last `seq` that was seen. By default the events begin with the first. */
  readonly after?: number;
  readonly spacecraft?: string;
  /** Types between commas, such as `plan.approved,job.*`. */
  readonly type?: string;
  /** The id or the name of what changed. */
  readonly subject?: string;
  /** Whether to wait for more after the newest. */
  readonly follow?: boolean;
  readonly signal?: AbortSignal;
}

export interface Page {
  readonly items: unknown[];
  readonly next?: string | null;
  readonly last?: number;
}

export type Automation = Answer<'get', '/v1/spacecraft/{sc}/automation'>;

type Params = Readonly<Record<string, unknown>>;
type Send = (method: Method, path: string, init: object) => Promise<{ error?: unknown; response: Response }>;

const RETRY_MS = 1000;
const EVENT_PAGE = 1000;

const isFile = (body: unknown): boolean =>
  typeof body === 'string' ||
  ArrayBuffer.isView(body) ||
  body instanceof Blob ||
  body instanceof ReadableStream ||
  Symbol.asyncIterator in Object(body);

async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, ms));
  signal?.throwIfAborted();
}

export const hasEnded = ({ state }: Pick<Job, 'state'>): boolean =>
  state === 'succeeded' || state === 'failed' || state === 'cancelled';

export class AlidadeClient {
  readonly url: string;
  /** openapi-fetch's own client, which returns `{data, error, response}` where the other methods throw. */
  readonly raw: Client<paths>;
  private readonly patienceS: number;

  constructor({ url, token, fetch, patienceS = 60 }: ClientOptions) {
    this.url = url.replace(/\/+$/, '');
    this.patienceS = patienceS;
    this.raw = createClient<paths>({
      baseUrl: this.url,
      headers: { authorization: `Bearer ${token}` },
      bodySerializer: (body: unknown) => (isFile(body) ? body : JSON.stringify(body)),
      fetch,
      // To be able to follow a redirection, Node would keep a copy of all that it has sent of a stream.
      redirect: 'error',
      window: null,
      // The browser's types lack it.
      ...{ duplex: 'half' },
    });
  }

  /** Any route, without types. Those of `params` that the path does not name go into the query. */
  async request(
    method: Method,
    path: string,
    params: Params = {},
    body?: unknown,
    { headers, signal }: CallOptions = {},
  ): Promise<Response> {
    const query = Object.fromEntries(Object.entries(params).filter(([name]) => !path.includes(`{${name}}`)));
    const type = isFile(body) ? { 'content-type': 'application/octet-stream' } : {};
    const init = { params: { path: params, query }, body, headers: { ...type, ...headers }, signal, parseAs: 'stream' };
    const { error, response } = await this.connected((this.raw.request as Send)(method, path, init), signal);
    if (!response.ok) throw new ProblemError(problemOf(error, response));
    return response;
  }

  get<P extends PathFor<'get'>>(path: P, ...[params, options]: ReadArguments<'get', P>): Promise<Answer<'get', P>> {
    return this.json('get', path, params, undefined, options);
  }

  put<P extends PathFor<'put'>>(path: P, ...rest: WriteArguments<'put', P>): Promise<Answer<'put', P>> {
    return this.json('put', path, rest[0], rest[1], rest[2]);
  }

  /** It also uploads files. */
  post<P extends PathFor<'post'>>(path: P, ...rest: WriteArguments<'post', P>): Promise<Answer<'post', P>> {
    return this.json('post', path, rest[0], rest[1], rest[2]);
  }

  delete<P extends PathFor<'delete'>>(
    path: P,
    ...[params, options]: ReadArguments<'delete', P>
  ): Promise<Answer<'delete', P>> {
    return this.json('delete', path, params, undefined, options);
  }

  /** A table or a file: read the answer's `text()`, or stream its `body`. */
  download<P extends PathFor<'get'>>(path: P, ...[params, options]: ReadArguments<'get', P>): Promise<Response> {
    return this.request('get', path, params as Params, undefined, options);
  }

  /** Every item of a list. Pages are fetched as they are needed, and `limit` is their size. */
  async *list<P extends PathFor<'get'>>(
    path: P,
    ...[params, options]: ReadArguments<'get', P>
  ): AsyncGenerator<Item<P>, void> {
    for await (const { items } of this.pages(path, params as Params, options)) yield* items as Item<P>[];
  }

  /** The pages of any list, without types. */
  async *pages(path: string, params?: Params, options?: CallOptions): AsyncGenerator<Page, void> {
    for (let from: object | undefined = {}; from;) {
      const page: Page = await this.json('get', path, { ...params, ...from }, undefined, options);
      yield page;
      if (page.last !== undefined) from = page.items.length > 0 ? { after: page.last } : undefined;
      else from = page.next ? { cursor: page.next } : undefined;
    }
  }

  submit<T extends JobType>(
    type: T,
    spacecraft: string,
    input: JobInput<T>,
    { idempotencyKey, signal }: SubmitOptions = {},
  ): Promise<Job<T>> {
    const headers = idempotencyKey === undefined ? undefined : { 'idempotency-key': idempotencyKey };
    return this.json('post', '/v1/jobs', {}, { type, spacecraft, input }, { headers, signal });
  }

  /** The job once it has ended, in whichever way. It waits across a restart of the instance. */
  async wait(id: string, { onProgress, signal }: WaitOptions = {}): Promise<Job> {
    for (;;) {
      const params = { id, wait: onProgress ? 0.5 : 30 };
      const job = await this.patiently<Job>('/v1/jobs/{id}', params, signal);
      onProgress?.(job);
      if (hasEnded(job)) return job;
    }
  }

  /** Submits a job, and returns its result. If it has none, a `JobError` is thrown. */
  async run<T extends JobType>(
    type: T,
    spacecraft: string,
    input: JobInput<T>,
    options: SubmitOptions & WaitOptions = {},
  ): Promise<JobResult<T>> {
    const job = await this.wait((await this.submit(type, spacecraft, input, options)).id, options);
    if (job.state !== 'succeeded') throw new JobError(job);
    return job.result as JobResult<T>;
  }

  /** Each event once and in order, across a restart of the instance too. */
  async *events(options: EventOptions = {}): AsyncGenerator<AlidadeEvent, void> {
    const { spacecraft, type, subject, follow, signal } = options;
    for (let { after } = options; ;) {
      const params = { after, spacecraft, type, subject, limit: EVENT_PAGE, wait: follow ? 30 : undefined };
      const { items, last, newest } = await this.patiently<Answer<'get', '/v1/events'>>('/v1/events', params, signal);
      yield* items;
      after = last;
      if (!follow && last >= newest) return;
    }
  }

  /** What a spacecraft's rules are doing, once they have dealt with every upload. It waits across a restart too. */
  async settle(spacecraft: string, { signal }: Pick<WaitOptions, 'signal'> = {}): Promise<Automation> {
    for (;;) {
      const params = { sc: spacecraft, wait: 30 };
      const status = await this.patiently<Automation>('/v1/spacecraft/{sc}/automation', params, signal);
      if (status.settled) return status;
    }
  }

  /** Any route that answers with JSON, without types. */
  async json<T = object>(
    method: Method,
    path: string,
    params?: unknown,
    body?: unknown,
    options?: CallOptions,
  ): Promise<T> {
    const response = await this.request(method, path, params as Params, body, options);
    const text = await this.connected(response.text(), options?.signal);
    const type = response.headers.get('content-type') ?? 'nothing';
    if (type.includes('json')) return JSON.parse(text) as T;
    throw Object.assign(new TypeError(`${this.url}${path} answered with ${type}, not with JSON`), { code: 'not-json' });
  }

  private async connected<T>(exchange: Promise<T>, signal?: AbortSignal): Promise<T> {
    try {
      return await exchange;
    } catch (error) {
      signal?.throwIfAborted();
      throw new ConnectionError(this.url, error);
    }
  }

  private async patiently<T>(path: string, params: Params, signal?: AbortSignal): Promise<T> {
    for (let deadline: number | undefined; ; await pause(RETRY_MS, signal)) {
      try {
        return await this.json('get', path, params, undefined, { signal });
      } catch (error) {
        deadline ??= Date.now() + 1000 * this.patienceS;
        const passes = isUnavailable(error) || (error instanceof ProblemError && error.status === 429);
        if (!passes || Date.now() >= deadline) throw error;
      }
    }
  }
}
