import { readFileSync } from 'node:fs';
import type { Job, JobResult, JobSpec, Problem } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { packagePath } from '@alidade/platform';

export const exampleFile = (...parts: string[]): string => readFileSync(packagePath('examples', ...parts), 'utf8');

/** The demo is a client like any other: all that it does goes through the REST API. */
export class DemoClient {
  constructor(
    private readonly url: string,
    private readonly token: string,
  ) {}

  async text(method: string, path: string, body?: string | Uint8Array): Promise<string> {
    const response = await fetch(`${this.url}${path}`, {
      method,
      body,
      headers: { authorization: `Bearer ${this.token}` },
    });
    const text = await response.text();
    if (!response.ok)
      throw new AlidadeError(
        'internal',
        `${method} ${path} answered ${response.status}: ${(JSON.parse(text) as Problem).detail}`,
      );
    return text;
  }

  async json<T>(method: string, path: string, body?: string | Uint8Array): Promise<T> {
    return JSON.parse(await this.text(method, path, body)) as T;
  }

  /** The rows of a CSV download, without its header. */
  async rows(path: string): Promise<string[][]> {
    return (await this.text('GET', path))
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => line.split(','));
  }

  async run<Spec extends JobSpec>({ type }: Spec, spacecraft: string, input: object): Promise<JobResult<Spec>> {
    let job = await this.json<Job>('POST', '/v1/jobs', JSON.stringify({ type, spacecraft, input }));
    while (job.state === 'queued' || job.state === 'running')
      job = await this.json<Job>('GET', `/v1/jobs/${job.id}?wait=30`);
    if (job.state !== 'succeeded')
      throw new AlidadeError('internal', `the job ${type} ${job.state}: ${job.error?.detail ?? ''}`);
    return job.result as JobResult<Spec>;
  }
}
