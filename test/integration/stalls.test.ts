// Transfers that stop halfway, on an instance that waits two seconds for a client.
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventsAfter, newestEvent, openStream } from '../support/feed.ts';
import { eventually, sql, useInstance } from '../support/instance.ts';
import { childrenOf, signal } from '../support/processes.ts';
import { fixture, SAMPLE_SPACECRAFT } from '../support/sample-files.ts';
import { LOW_ORBIT } from '../support/scenarios.ts';

const shared = useInstance({ ALIDADE_IDLE_S: '2' });
const { api } = shared;
const SC = '/v1/spacecraft/test';
/** More than the connections to Postgres, and than the computing processes. */
const MANY = 10;
/** More than a connection's buffers hold. */
const LARGE = Buffer.from(LOW_ORBIT.replace('CREATION', `${' '.repeat(199)}\n`.repeat(80_000) + 'CREATION'));
let content;

beforeAll(async () => {
  await api.put(SC, SAMPLE_SPACECRAFT);
  await api.put(`${SC}/packet-definition`, fixture('fields.csv'));
  content = `/v1/uploads/${await api.uploadOrbit('test', LARGE)}/content`;
});

function begin(method, path) {
  const sending = request(api.url + path, { method, agent: false, headers: { authorization: `Bearer ${api.token}` } });
  sending.setHeader('connection', 'keep-alive').on('error', () => undefined);
  onTestFinished(() => void sending.destroy());
  return { sending, answer: once(sending, 'response').then(([answer]) => answer) };
}

test('a body that stops gets 408 and leaves nothing, and its connection is closed', async () => {
  const { id } = await api.post(`${SC}/pointing`, fixture('attitude.aem'));
  const before = await newestEvent(api);
  const stalled = [
    ['PUT', SC, '{"massKg":'],
    ['POST', `${SC}/orbits`, LOW_ORBIT],
    ['POST', `${SC}/orbits`, gzipSync(LOW_ORBIT).subarray(0, 50)],
    ['POST', `${SC}/telemetry`, 'x'],
    ['POST', `/v1/pointing/${id}/attitude`, '2020-06-13T12:00:00\n'],
  ].map(async ([method, path, part]) => {
    const { sending, answer } = begin(method, path);
    sending.write(part);
    const closed = once(sending, 'close');
    expect((await answer).headers).toMatchObject({ connection: 'close' });
    expect(JSON.parse(Buffer.concat(await (await answer).toArray()))).toMatchObject({
      type: 'urn:alidade:problem:stalled',
      status: 408,
      detail: expect.stringContaining(`after ${part.length} bytes`),
    });
    await closed;
  });
  await Promise.all(stalled);
  expect(await eventsAfter(api, before)).toEqual([]);
});

test('readers that stop hold no connection to Postgres and no process, and are cut off', async () => {
  const orbit = await api.uploadOrbit('test', fixture('elements.tle'));
  const paths = [...Array(MANY).fill(content), ...Array(3).fill(`/v1/orbits/${orbit}/ephemeris?step=1`)];
  const answers = await Promise.all(
    paths.map((path) => {
      const { sending, answer } = begin('GET', path);
      sending.end();
      return answer;
    }),
  );
  const copying = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query LIKE 'COPY%'`;
  expect(await sql(shared.stores.DATABASE_URL, copying)).toEqual([]);
  await api.uploadOrbit('test', LOW_ORBIT);
  const cuts = () => shared.instance.logs().filter(({ msg }) => msg === 'the client stopped reading');
  await eventually(() => expect(cuts()).toHaveLength(paths.length));
  for (const answer of answers) await expect(answer.toArray()).rejects.toThrow('aborted');
});

test('a slow sender, a slow reader, a long poll and a quiet stream outlast the bound', async () => {
  const stream = await openStream(api, '?type=station.configured');
  void stream.read();
  const slowly = async () => {
    const { sending, answer } = begin('POST', `${SC}/orbits`);
    for (const line of LOW_ORBIT.split(/^/m)) await sleep(200, sending.write(line));
    sending.end();
    return (await answer).statusCode;
  };
  const sipped = async () => {
    const { sending, answer } = begin('GET', content);
    sending.end();
    const parts = [];
    for await (const part of await answer) await sleep(part.length / 6000, parts.push(part));
    return Buffer.concat(parts).equals(LARGE);
  };
  const poll = api.get(`/v1/events?type=token.created&after=${await newestEvent(api)}&wait=5`);
  expect(await Promise.all([slowly(), sipped(), poll])).toMatchObject([201, true, { items: [] }]);
  await api.put('/v1/stations/late', { latitudeDeg: 0, longitudeDeg: 0, heightM: 0 });
  await eventually(() => expect(stream.events).toHaveLength(1));
});

test('over HTTP/1.0, where a cut would look like the end, a download comes with its length', async () => {
  const { hostname, port } = new URL(api.url);
  const socket = connect(Number(port), hostname);
  socket.write(`GET ${content} HTTP/1.0\r\nAuthorization: Bearer ${api.token}\r\n\r\n`);
  const answer = Buffer.concat(await socket.toArray());
  const bodyAt = answer.indexOf('\r\n\r\n') + 4;
  expect(answer.toString('utf8', 0, bodyAt)).toMatch(
    new RegExp(`^HTTP/1.1 200 .*content-length: ${LARGE.length}\\r`, 's'),
  );
  expect(answer.subarray(bodyAt).equals(LARGE)).toBe(true);
});

test('a download that fails on its way is cut, and counts as an error of the server', async () => {
  const orbit = await api.uploadOrbit('test', fixture('elements.tle'));
  const { sending, answer } = begin('GET', `/v1/orbits/${orbit}/ephemeris?step=0.1`);
  sending.end();
  expect((await answer).statusCode).toBe(200);
  const killer = setInterval(
    () => childrenOf(shared.instance.child.pid).forEach(({ pid }) => signal(pid, 'SIGKILL')),
    50,
  );
  await expect((await answer).toArray().finally(() => clearInterval(killer))).rejects.toThrow('aborted');
  expect(await api.get('/v1/metrics/process')).toContain('route="/v1/orbits/:id/ephemeris",status="500"} 1');
});
