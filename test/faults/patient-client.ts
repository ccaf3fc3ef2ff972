import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { routeOf } from '../support/client.ts';
import { ADMIN_TOKEN } from '../support/instance.ts';

const GIVE_UP_MS = 150_000;
export const AUTHORISED = { authorization: `Bearer ${ADMIN_TOKEN}` };

/** Sends a request to its service again and again, until it is answered. It takes no refusal but "try again". */
export function patientClient(cluster) {
  const counts = { requests: 0, unavailable: 0, connectionLost: 0, processLost: 0 };

  async function send(method, path, body, headers) {
    const payload = typeof body === 'object' && !ArrayBuffer.isView(body) ? JSON.stringify(body) : body;
    for (const end = Date.now() + GIVE_UP_MS; Date.now() < end; await sleep(200)) {
      const { url } = cluster.processes[routeOf(method, path).service];
      if (!url) continue;
      counts.requests++;
      const options = { method, body: payload, headers: { ...AUTHORISED, ...headers } };
      const answer = await fetch(url + path, options)
        .then(async (response) => ({ response, bytes: Buffer.from(await response.arrayBuffer()) }))
        .catch(() => void counts.connectionLost++);
      if (!answer) continue;
      const { response, bytes } = answer;
      if (response.ok) return response.headers.get('content-type').includes('json') ? JSON.parse(bytes) : bytes;
      const what = `${method} ${path}: ${bytes}`;
      expect(JSON.parse(bytes).type, what).toMatch(/:(unavailable|worker-crashed)$/);
      expect(response.headers.get('retry-after'), what).toMatch(/^\d+$/);
      counts[response.status === 503 ? 'unavailable' : 'processLost']++;
    }
    throw new Error(`${method} ${path} got no answer`);
  }

  return {
    counts,
    get: (path) => send('GET', path),
    put: (path, body) => send('PUT', path, body),
    post: (path, body, headers) => send('POST', path, body, headers),
    async ended(id) {
      for (const end = Date.now() + 2 * GIVE_UP_MS; ;) {
        const job = await send('GET', `/v1/jobs/${id}?wait=5`);
        if (!['queued', 'running'].includes(job.state)) return job;
        if (Date.now() > end) throw new Error(`a job does not end: ${JSON.stringify(job)}`);
      }
    },
  };
}
