// The event feed, its stream, the audit trail and webhooks.
import { createHmac } from 'node:crypto';
import { openDatabase } from '@alidade/store';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventsAfter, newestEvent, numbersOf, openStream, startReceiver } from '../support/feed.ts';
import { eventually, sql, startInstance, useInstance } from '../support/instance.ts';
import { LOW_ORBIT, STATIONS } from '../support/scenarios.ts';

const shared = useInstance();
const { api } = shared;
const query = (text, values) => sql(shared.stores.DATABASE_URL, text, values);
const configure = (name, client = api) => client.put(`/v1/spacecraft/${name}`, {});
const subjectsOf = (events) => events.map(({ subject }) => subject);

async function newToken(fields) {
  const { id, token } = await api.post('/v1/tokens', { name: 'somebody', role: 'operator', ...fields });
  return Object.assign(api.as(token), { id, revoke: () => api.ok('DELETE', `/v1/tokens/${id}`) });
}

async function allowedReceiver(answer) {
  const receiver = await startReceiver(answer);
  await api.put(`/v1/webhook-hosts/${receiver.host}`);
  return receiver;
}

async function newWebhook(receiver, fields, client = api) {
  const webhook = await client.post('/v1/webhooks', { url: receiver.url, types: ['spacecraft.*'], ...fields });
  const path = `/v1/webhooks/${webhook.id}`;
  onTestFinished(() => api.send('DELETE', path));
  const until = (wanted) =>
    eventually(async () => {
      const now = await api.get(path);
      expect(now).toMatchObject(wanted);
      return now;
    });
  return { ...webhook, path, until };
}

describe('the feed', () => {
  test('is filtered, and its cursor moves past what was left out', async () => {
    const after = await newestEvent(api);
    for (const name of ['a', 'b', 'a']) await configure(name);
    const orbit = await api.uploadOrbit('a', LOW_ORBIT);
    await api.put('/v1/stations/site', Object.values(STATIONS)[0]);
    const subjects = async (filters) => subjectsOf(await eventsAfter(api, after, filters));
    expect(await subjects('&type=spacecraft.configured')).toEqual(['a', 'b', 'a']);
    expect(await subjects('&type=*.configured')).toEqual(['a', 'b', 'a', 'site']);
    expect(await subjects('&type=station.*,orbit.created')).toEqual([orbit, 'site']);
    expect(await subjects('&spacecraft=b')).toEqual(['b']);
    expect(await subjects('&subject=a')).toEqual(['a', 'a']);

    const newest = await newestEvent(api);
    expect(await api.get(`/v1/events?after=${after}&spacecraft=b&limit=1`)).toMatchObject({ last: after + 2, newest });
    expect(await api.get(`/v1/events?after=${after + 2}&spacecraft=b`)).toEqual({ items: [], last: newest, newest });
    expect(await api.refusal('GET', '/v1/events?type=plan')).toMatchObject({ field: 'type' });
    for (const path of ['/v1/events', '/v1/events/stream'])
      expect(await api.refusal('GET', `${path}?after=${newest + 1}`)).toMatchObject({ status: 409, field: 'after' });
  });

  test('holds its answer until there is an event that passes the filters', async () => {
    const after = await newestEvent(api);
    const held = api.get(`/v1/events?after=${after}&spacecraft=awaited&wait=3600`);
    expect((await api.get(`/v1/events?after=${after}&wait=0.1`)).items).toEqual([]);
    await configure('another');
    await configure('awaited');
    expect(await held).toMatchObject({ items: [{ subject: 'awaited' }], last: after + 2 });
  });

  test('tells only an admin of tokens', async () => {
    const after = await newestEvent(api);
    const operator = await newToken();
    await configure('seen');
    expect(subjectsOf(await eventsAfter(api, after))).toEqual([operator.id, 'seen']);
    expect(subjectsOf(await eventsAfter(operator, after))).toEqual(['seen']);
    expect((await operator.get('/v1/audit?type=token.*')).items).toEqual([]);
  });
});

describe('the stream', () => {
  test('begins now, keeps alive, and goes on from Last-Event-ID', async () => {
    const after = await newestEvent(api);
    const stream = await openStream(api, '?spacecraft=streamed&keepAliveS=0.1');
    void stream.read();
    await eventually(() => expect(stream.lastEventId).toBe(String(after)));
    for (const name of ['streamed', 'streamed', 'another']) await configure(name);
    await eventually(() => expect(stream.lastEventId).toBe(String(after + 3)));
    expect(stream.comments).toBeGreaterThan(0);
    expect(stream.events).toEqual(await eventsAfter(api, after, '&spacecraft=streamed'));

    const again = await openStream(api, '?after=0', { 'last-event-id': String(after + 1) });
    void again.read();
    await eventually(() => expect(numbersOf(again.events)).toEqual([after + 2, after + 3]));
  });

  test("keeps to a token's spacecraft, and ends with its revocation, as a held answer does", async () => {
    const limited = await newToken({ role: 'reader', spacecraft: ['a'] });
    const stream = await openStream(limited);
    const ended = stream.read();
    for (const name of ['b', 'a']) await configure(name);
    const held = limited.refusal('GET', `/v1/events?after=${await newestEvent(api)}&wait=3600`);
    await eventually(() => expect(subjectsOf(stream.events)).toEqual(['a']));
    await limited.revoke();
    await configure('a');
    expect(await ended).toBe(true);
    expect(stream.events).toHaveLength(1);
    expect((await held).code).toBe('unauthenticated');
  });
});

test('the audit trail says who did what, and when', async () => {
  const [first, second] = [await newToken({ name: 'night shift' }), await newToken({ name: 'night shift' })];
  await configure('audited', first);
  const orbit = await first.uploadOrbit('audited', LOW_ORBIT);
  await second.ok('POST', `/v1/uploads/${orbit}/withdraw?reason=wrong+day`, undefined, { 'x-request-id': 'r-1' });
  const db = openDatabase(shared.stores.DATABASE_URL, () => undefined);
  await db
    .transaction({ name: 'rules' }, async (tx) => tx.emit({ type: 'job.queued', subject: 'x', spacecraft: 'a' }))
    .finally(() => db.close());

  const audit = async (filters) => (await api.get(`/v1/audit?${filters}`)).items;
  const all = await audit('actor=night+shift');
  expect(all.map(({ type, tokenId }) => [type, tokenId])).toEqual([
    ['upload.withdrawn', second.id],
    ['orbit.created', first.id],
    ['upload.published', first.id],
    ['spacecraft.configured', first.id],
  ]);
  expect(await audit('spacecraft=audited')).toEqual(all);
  for (const filter of [`tokenId=${second.id}`, 'requestId=r-1', `subject=${orbit}&type=*.withdrawn`])
    expect(await audit(filter)).toMatchObject([{ subject: orbit, data: { reason: 'wrong day' } }]);
  expect(await audit('actor=rules')).toMatchObject([{ type: 'job.queued', tokenId: null }]);
  const { next } = await api.get('/v1/audit?spacecraft=audited&limit=3');
  expect(await audit(`spacecraft=audited&cursor=${next}`)).toEqual([all[3]]);

  // Both ends are included, as the times are shown.
  await query(`UPDATE events SET at = '2016-12-31T23:59:59.9995Z' WHERE seq = $1`, [all[3].seq]);
  for (const span of ['start=2016-12-31T23:59:59.999Z&stop=2016-12-31T23:59:59.999Z', 'stop=2016-12-31T23:59:60.5'])
    expect(numbersOf(await audit(span))).toEqual([all[3].seq]);
  expect(await audit('spacecraft=audited&start=2017-01-01T01:00:00%2B01:00')).toEqual(all.slice(0, 3));
  expect(await audit('stop=2016-12-31T23:59:59.998')).toEqual([]);
  expect(await api.refusal('GET', '/v1/audit?start=yesterday')).toMatchObject({ field: 'start' });
});

describe('webhooks', () => {
  test('are signed, and tried again after a pause, in order', async () => {
    const receiver = await allowedReceiver(() => (receiver.requests.length <= 2 ? 500 : 200));
    const webhook = await newWebhook(receiver, { url: `${receiver.url}?key=1` });
    for (const name of ['w1', 'w2', 'w3']) await configure(name);
    await webhook.until({ state: 'active', after: webhook.after + 4, failures: 0, lastError: null });

    const { requests } = receiver;
    expect(requests.map(({ event }) => event.subject)).toEqual(['w1', 'w1', 'w1', 'w2', 'w3']);
    expect(receiver.taken()).toEqual(await eventsAfter(api, webhook.after, '&type=spacecraft.*'));
    expect(requests[1].at - requests[0].at).toBeGreaterThan(990);
    expect(requests[2].at - requests[1].at).toBeGreaterThan(1990);
    expect(new Set(requests.map(({ headers }) => headers['webhook-id'])).size).toBe(3);
    const key = Buffer.from(webhook.secret.replace('whsec_', ''), 'base64');
    for (const { url, headers, body, at } of requests) {
      const signed = [headers['webhook-id'], headers['webhook-timestamp'], body].join('.');
      expect(headers['webhook-signature']).toBe(`v1,${createHmac('sha256', key).update(signed).digest('base64')}`);
      expect(Math.abs(at / 1000 - headers['webhook-timestamp'])).toBeLessThan(60);
      expect(url).toBe('/hook?key=1');
    }

    const attempts = async (filter) =>
      (await api.get(`${webhook.path}/deliveries${filter}`)).items.map(({ attempt, status }) => `${attempt} ${status}`);
    expect(await attempts('')).toEqual(['1 200', '1 200', '3 200', '2 500', '1 500']);
    expect(await attempts('?outcome=failed')).toEqual(['2 500', '1 500']);
    expect(await attempts('?outcome=delivered')).toHaveLength(3);
  });

  test('go only to a host that is allowed at that moment, and follow no redirect', async () => {
    const stranger = await startReceiver();
    const receiver = await allowedReceiver((_, response) => (response.setHeader('location', stranger.url), 307));
    await api.put('/v1/webhook-hosts/127.0.0.1');
    const refusal = (url) => api.refusal('POST', '/v1/webhooks', { url });
    expect(await refusal(stranger.url)).toMatchObject({ code: 'host-not-allowed', field: 'url' });
    await api.ok('DELETE', '/v1/webhook-hosts/127.0.0.1');
    for (const url of [`http://${receiver.host}@${stranger.host}/`, `ftp://${receiver.host}/`, receiver.host])
      expect(await refusal(url), url).toMatchObject({ code: 'invalid-input', field: 'url' });
    expect(await api.refusal('PUT', '/v1/webhook-hosts/127.0.0.1:99999')).toMatchObject({ field: 'host' });

    const webhook = await newWebhook(receiver);
    await configure('redirected');
    await webhook.until({ state: 'failing', lastError: 'the receiver answered 307, and redirects are not followed' });

    await api.ok('DELETE', `/v1/webhook-hosts/${receiver.host}`);
    await api.post(`${webhook.path}/resume`);
    await webhook.until({ lastError: expect.stringContaining(`${receiver.host} is not allowed`) });
    expect(receiver.requests).toHaveLength(
      (await api.get(`${webhook.path}/deliveries`)).items.filter(({ status }) => status === 307).length,
    );

    receiver.answer = () => 204;
    await api.put(`/v1/webhook-hosts/${receiver.host}`);
    await api.post(`${webhook.path}/resume`);
    await eventually(() => expect(subjectsOf(receiver.taken())).toEqual(['redirected']));
    expect(stranger.connections).toBe(0);
  });

  test('can skip an event or send it again, and a receiver that hangs holds up no other', async () => {
    const hanging = await allowedReceiver(() => undefined);
    const stuck = await newWebhook(hanging);
    const receiver = await allowedReceiver(({ event }) => (event.subject === 'poison' ? 400 : 204));
    const webhook = await newWebhook(receiver);
    for (const name of ['before', 'poison', 'behind']) await configure(name);
    const { after } = await webhook.until({ state: 'failing' });
    await api.post(`${webhook.path}/resume`, { after: after + 1 });
    await eventually(() => expect(subjectsOf(receiver.taken())).toEqual(['before', 'behind']));
    await webhook.until({ after: (await api.get('/v1/events?limit=1')).newest });
    await api.post(`${webhook.path}/resume`, { after: after + 1 });
    await eventually(() => expect(subjectsOf(receiver.taken())).toEqual(['before', 'behind', 'behind']));
    expect(new Set(hanging.requests.map(({ event }) => event.subject))).toEqual(new Set(['before']));
    expect((await api.get(stuck.path)).after).toBeLessThan(after);
  });

  test("keep to their token's spacecraft, and stop with the token until another takes them over", async () => {
    const [receiver, witness] = [await allowedReceiver(), await allowedReceiver()];
    const limited = await newToken({ spacecraft: ['a'] });
    const webhook = await newWebhook(receiver, { spacecraft: 'a' }, limited);
    await newWebhook(witness);
    for (const name of ['b', 'a']) await configure(name);
    await eventually(() => expect(subjectsOf(receiver.taken())).toEqual(['a']));
    await limited.revoke();
    for (const [i, name] of ['a', 'b'].entries()) {
      await configure(name);
      await eventually(() => expect(witness.taken()).toHaveLength(3 + i));
    }
    expect(receiver.requests).toHaveLength(1);
    expect((await api.get(webhook.path)).state).toBe('stopped');
    expect((await api.post(`${webhook.path}/resume`)).state).toBe('active');
    await eventually(() => expect(subjectsOf(receiver.taken())).toEqual(['a', 'a']));
  });
});

test('a list, a stream and a webhook miss nothing when the instance is killed among racing writers', async () => {
  const receiver = await allowedReceiver();
  const webhook = await newWebhook(receiver, { types: undefined });
  const { after } = webhook;
  const [acknowledged, polled] = [[], []];
  let [isWriting, isReading] = [true, true];
  const keepOn = async (goesOn, step) => {
    while (goesOn()) await eventually(() => (goesOn() ? step() : undefined));
  };
  let sent = 0;
  const write = async () => {
    const name = `racer-${sent++}`;
    await configure(name);
    acknowledged.push(name);
  };
  const writers = Array.from({ length: 6 }, () => keepOn(() => isWriting, write));
  let cursor = after;
  const poller = keepOn(
    () => isReading,
    async () => {
      const { items, last } = await api.get(`/v1/events?after=${cursor}&limit=7&wait=0.2`);
      polled.push(...items);
      cursor = last;
    },
  );
  const first = await openStream(api, `?after=${after}`);
  const firstEnded = first.read();

  await eventually(() => expect(Math.min(receiver.taken().length, first.events.length)).toBeGreaterThan(20));
  await shared.instance.stop('SIGKILL');
  expect(await firstEnded).toBe(false);
  shared.instance = await startInstance(shared.stores);
  api.url = shared.instance.url;
  // The claim of the process that was killed would take 15 s to lapse.
  await query(`UPDATE webhooks SET claimed_until = claimed_until - interval '15 s' WHERE id = $1`, [webhook.id]);
  const before = acknowledged.length;
  await eventually(() => expect(acknowledged.length).toBeGreaterThan(before + 20));
  const second = await openStream(api, '', { 'last-event-id': first.lastEventId });
  void second.read();
  await eventually(() => expect(acknowledged.length).toBeGreaterThan(before + 40));
  isWriting = false;
  await Promise.all(writers);

  const stored = await query('SELECT seq::int, subject FROM events WHERE seq > $1 ORDER BY seq', [after]);
  expect(subjectsOf(stored)).toEqual(expect.arrayContaining(acknowledged));
  await eventually(() => expect(numbersOf(polled)).toEqual(numbersOf(stored)));
  await eventually(() => expect(numbersOf([...first.events, ...second.events])).toEqual(numbersOf(stored)));
  await eventually(() => expect([...new Set(numbersOf(receiver.taken()))]).toEqual(numbersOf(stored)));
  // Only the one that was under way can have come twice.
  expect(receiver.taken().length).toBeLessThanOrEqual(stored.length + 1);
  isReading = false;
  await poller;
});

test('the stream does not run ahead of a client that reads nothing', async () => {
  const [reader, count] = [await newToken({ role: 'reader' }), 5000];
  const [slow, quick] = [await openStream(reader), await openStream(api)];
  await query(
    `WITH counter AS (UPDATE installation SET last_event = last_event + $1 RETURNING last_event)
     INSERT INTO events (seq, type, actor, subject, data)
     SELECT last_event - i + 1, 'test.large', 'test', '', to_json(repeat('x', 10000)) FROM counter, generate_series(1, $1) i`,
    [count],
  );
  await configure('waker');
  void quick.read();
  await eventually(() => expect(quick.events.length).toBe(count + 1));
  // What still comes after this is what had been read for it already.
  await reader.revoke();
  expect(await slow.read()).toBe(true);
  expect(slow.events.length).toBeGreaterThan(0);
  expect(slow.events.length).toBeLessThan(count / 2);
  expect(numbersOf(slow.events)).toEqual(numbersOf(quick.events.slice(0, slow.events.length)));
});
