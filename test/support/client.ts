import { readFileSync } from 'node:fs';
import { Job, JOB_SPECS, Problem, routes } from '@alidade/api';
import { Ajv } from 'ajv';
import { expect } from 'vitest';

const ajv = new Ajv({ strict: false, meta: false, validateSchema: false, code: { optimize: false } });

/** A job with its own type's result. The schema for all types at once takes seconds to compile. */
const JOBS = new Map(
  JOB_SPECS.map(({ type, result }) => [
    type,
    { ...Job, properties: { ...Job.properties, result: { anyOf: [result, { type: 'null' }] } } },
  ]),
);

export function routeOf(method, path) {
  const matches = ({ url }) =>
    new RegExp(`^${url.replace('*', '.*').replace(/:\w+/g, '[^/]+')}$`).test(path.split('?')[0]);
  return Object.values(routes).find((route) => route.method === method && matches(route));
}

export function parseCsv(text) {
  const [header, ...lines] = text.trimEnd().split(/\r?\n/);
  const names = header.split(',');
  return lines.map((line) => Object.fromEntries(line.split(',').map((cell, i) => [names[i], cell])));
}

export const example = (name, file = 'spacecraft.json') =>
  readFileSync(new URL(`../../examples/${name}/${file}`, import.meta.url), 'utf8');

/** A REST client that also holds every JSON answer to the schema that the OpenAPI document gives for it. */
export class Client {
  constructor(url, token) {
    this.url = url;
    this.token = token;
  }

  as = (token) => new Client(this.url, token);

  async send(method, path, body, headers = {}) {
    const isJson = body !== undefined && typeof body !== 'string' && !ArrayBuffer.isView(body);
    const response = await fetch(this.url + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...(this.token && { authorization: `Bearer ${this.token}` }), ...headers },
    });
    const text = await response.text();
    const type = response.headers.get('content-type') ?? '';
    const json = type.includes('json') ? JSON.parse(text) : undefined;
    const isRefusal = response.status >= 400;
    const declared = isRefusal ? Problem : routeOf(method, path)?.response;
    const schema = declared === Job ? JOBS.get(json.type) : declared;
    if (isRefusal) expect(type, text).toContain('application/problem+json');
    if (json && schema) expect(ajv.validate(schema, json), `${method} ${path}: ${ajv.errorsText()}`).toBe(true);
    return { status: response.status, headers: response.headers, text, json };
  }

  async ok(method, path, body, headers) {
    const { status, text, json } = await this.send(method, path, body, headers);
    expect(status, `${method} ${path}: ${text.slice(0, 500)}`).toBeLessThan(300);
    return json ?? text;
  }

  get = (path) => this.ok('GET', path);
  put = (path, body) => this.ok('PUT', path, body);
  post = (path, body) => this.ok('POST', path, body);
  bytes = (path) => this.bytesOf('GET', path);
  bytesOf = async (method, path, body = undefined) => {
    const headers = { authorization: `Bearer ${this.token}` };
    const response = await fetch(this.url + path, { method, body, headers });
    const bytes = Buffer.from(await response.arrayBuffer());
    expect(response.status, bytes.toString('utf8', 0, 500)).toBe(200);
    return bytes;
  };
  table = async (path) => parseCsv(await this.get(path));
  uploadOrbit = async (spacecraft, file) => (await this.post(`/v1/spacecraft/${spacecraft}/orbits`, file)).id;
  submit = async (type, spacecraft, input) => (await this.post('/v1/jobs', { type, spacecraft, input })).id;
  ended = (id) => this.get(`/v1/jobs/${id}?wait=150`);

  /** The result of a job that must succeed. */
  async run(type, spacecraft, input) {
    const job = await this.ended(await this.submit(type, spacecraft, input));
    expect(job.state, job.error?.detail).toBe('succeeded');
    return job.result;
  }

  /** The problem of a job that must fail, at the first try. */
  async failure(type, spacecraft, input) {
    const job = await this.ended(await this.submit(type, spacecraft, input));
    expect(job).toMatchObject({ state: 'failed', attempts: 1, result: null });
    return { ...job.error, code: codeOf(job.error) };
  }

  /** The problem of a request that must be refused. */
  async refusal(method, path, body, headers) {
    const { status, json, text } = await this.send(method, path, body, headers);
    expect(status, text.slice(0, 500)).toBeGreaterThanOrEqual(400);
    expect(json.status).toBe(status);
    return { ...json, code: codeOf(json) };
  }
}

const codeOf = ({ type }) => type.replace('urn:alidade:problem:', '');
