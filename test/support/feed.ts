import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished } from 'vitest';

export const numbersOf = (events) => events.map(({ seq }) => seq);

/** Every event after a number, page by page. */
export async function eventsAfter(api, after, query = '') {
  const { items, last, newest } = await api.get(`/v1/events?limit=1000&after=${after}${query}`);
  return last === newest ? items : [...items, ...(await eventsAfter(api, last, query))];
}

export const newestEvent = async (api) => (await api.get('/v1/events?limit=1')).newest;

/** Connects to the stream. Nothing is read from it until `read()`, which resolves to whether it ended in good order. */
export async function openStream({ url, token }, query = '', headers = {}) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const response = await fetch(`${url}/v1/events/stream${query}`, {
    headers: { authorization: `Bearer ${token}`, ...headers },
    signal: stop.signal,
  });
  expect([response.status, response.headers.get('content-type')]).toEqual([200, 'text/event-stream; charset=utf-8']);
  const stream = { events: [], comments: 0, lastEventId: headers['last-event-id'] };
  const take = (message) => {
    const field = (name) => new RegExp(`(?:^|\n)${name}: ([^\n]*)`).exec(message)?.[1];
    stream.lastEventId = field('id') ?? stream.lastEventId;
    if (field('') !== undefined) stream.comments++;
    if (field('data') !== undefined) stream.events.push(JSON.parse(field('data')));
  };
  stream.read = async () => {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ''; ;) {
      const part = await reader.read().catch(() => undefined);
      if (!part || part.done) return part !== undefined;
      const messages = (rest + part.value).split('\n\n');
      rest = messages.pop();
      messages.forEach(take);
    }
  };
  return stream;
}

/** A receiver of webhooks on loopback. `answer` gives a request's status, or nothing to leave it hanging. */
export async function startReceiver(answer = () => 204) {
  const receiver = { requests: [], connections: 0, answer };
  const server = createServer(async (request, response) => {
    const parts = await request.toArray().catch(() => undefined);
    if (!parts) return;
    const body = Buffer.concat(parts).toString();
    const received = { url: request.url, headers: request.headers, body, event: JSON.parse(body), at: Date.now() };
    receiver.requests.push(received);
    received.status = receiver.answer(received, response);
    if (received.status) response.writeHead(received.status).end();
  });
  server.on('connection', () => receiver.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  receiver.host = `127.0.0.1:${server.address().port}`;
  receiver.url = `http://${receiver.host}/hook`;
  receiver.taken = () => receiver.requests.filter(({ status }) => status < 300).map(({ event }) => event);
  return receiver;
}
