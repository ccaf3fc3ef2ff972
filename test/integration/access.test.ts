// Who may call what, for every operation of the OpenAPI document; the rate of requests; and secrets in logs.
import { ROLES } from '@alidade/api';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Client } from '../support/client.ts';
import { eventsAfter, startReceiver } from '../support/feed.ts';
import { ADMIN_TOKEN, command, eventually, freshStores, sql, startInstance } from '../support/instance.ts';
import { spacecraftWithEverything } from '../support/possessions.ts';
import { LOW_ORBIT, STATIONS } from '../support/scenarios.ts';

const [OURS, THEIRS] = ['our-sat', 'their-sat'];

/** What a limited token may call although its path names no spacecraft. Every other such route must refuse it. */
const OPEN = {
  lists: [
    ...['listSpacecraft', 'getFleet', 'listJobs', 'listUploads', 'listAlerts', 'listWebhooks'],
    ...['listEvents', 'streamEvents', 'listAudit', 'getMetrics'],
  ],
  shared: [
    ...['getToken', 'getStation', 'listStations', 'listStationVersions', 'listWebhookHosts'],
    ...['getAuxiliary', 'convertTime', 'getFrameRotation', 'getBodyState'],
    ...['getGeomagneticField', 'computeGeomagneticField'],
    ...['solveFix', 'solveFixes', 'analyseTwoVector', 'alignStationary', 'predictStationaryErrors'],
  ],
  bodies: {
    submitJob: () => ({ type: 'orbit.events', input: { orbit: 'current' } }),
    submitJobChain: () => ({ jobs: [{ name: 'a', type: 'orbit.events', input: { orbit: 'current' } }] }),
    createWebhook: () => ({ url: webhookUrl, types: ['plan.approved'] }),
  },
};

const api = new Client('', ADMIN_TOKEN);
const secrets = [ADMIN_TOKEN];
let stores, instance, operations, theirs, ours, outsider, owner, webhookUrl;

async function newToken(role, fields) {
  const { id, token } = await api.post('/v1/tokens', { name: `a ${role}`, role, ...fields });
  secrets.push(token);
  return Object.assign(api.as(token), { id });
}

/** Of a stream, what has come by its first pause. */
async function call({ url, token }, { method, isStream }, path, body) {
  const from = isStream ? `${path.includes('?') ? '&' : '?'}after=0&keepAliveS=0.1` : '';
  const response = await fetch(url + path + from, {
    method,
    body: body && JSON.stringify(body),
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  let text = '';
  for await (const part of response.body ?? []) if ((text += Buffer.from(part)).includes(': keep-alive')) break;
  return { status: response.status, text };
}

beforeAll(async () => {
  stores = await freshStores();
  instance = await startInstance({ ...stores, ALIDADE_LOG_LEVEL: 'trace', ALIDADE_REQUESTS_PER_MINUTE: '5000' });
  api.url = instance.url;
  operations = Object.entries((await api.get('/openapi.json')).paths).flatMap(([template, methods]) =>
    Object.entries(methods).map(([method, { operationId: id, description, parameters = [], responses }]) => ({
      ...{ id, template, method: method.toUpperCase(), title: `${method.toUpperCase()} ${template} (${id})` },
      role: /Role: (\w+)\./.exec(description)[1],
      isClosed: description.includes('Not for a token that is limited'),
      isStream: 'text/event-stream' in (responses[200]?.content ?? {}),
      takesSpacecraft: parameters.some((each) => each.in === 'query' && each.name === 'spacecraft'),
    })),
  );
  // Nothing is ever sent to it: no plan is approved here.
  webhookUrl = `${api.url}/no-receiver`;
  await api.put(`/v1/webhook-hosts/${new URL(api.url).host}`);
  await api.put('/v1/stations/x', Object.values(STATIONS)[0]);
  [ours, theirs] = await Promise.all(
    [OURS, THEIRS].map((name) => spacecraftWithEverything({ api, stores }, name, webhookUrl)),
  );
  outsider = await newToken('operator', { spacecraft: [OURS, 'a-third'] });
  owner = await newToken('operator', { spacecraft: [THEIRS] });
});
afterAll(() => instance?.stop());

const blankPath = ({ template }) => template.replace(/\{\w+\}/g, 'x');
const changesBy = async ({ id }) => (await api.get(`/v1/audit?tokenId=${id}`)).items;

describe('every route', () => {
  test('refuses a request with no token, an unknown one or a revoked one', async () => {
    const revoked = await newToken('admin');
    await revoked.get('/v1/token');
    await api.ok('DELETE', `/v1/tokens/${revoked.id}`);
    expect(operations.length).toBeGreaterThan(100);
    for (const operation of operations)
      for (const client of [api.as(undefined), api.as('unknown'), revoked])
        expect.soft((await call(client, operation, blankPath(operation))).status, operation.title).toBe(401);
  });

  test('wants the role that the document gives it', async () => {
    for (const { title, method, template, role } of operations) {
      // A list of times is posted, but only asks.
      if (method !== 'GET' && !title.endsWith('AtTimes)')) expect.soft(role, title).not.toBe('reader');
      if (/^\/v1\/(tokens|webhook-hosts\/)/.test(template)) expect.soft(role, title).toBe('admin');
    }
    for (const [rank, held] of ROLES.entries()) {
      const client = await newToken(held);
      for (const operation of operations) {
        // An unknown parameter is refused only after the role has been checked, so nothing is changed.
        const { status } = await call(client, operation, `${blankPath(operation)}?unknown=1`);
        const wanted = rank < ROLES.indexOf(operation.role) ? 403 : 400;
        expect.soft(status, `${held}: ${operation.title}`).toBe(wanted);
      }
    }
  });
});

describe('a token for another spacecraft', () => {
  const namesOne = ({ template, isClosed }) => !isClosed && /\{(sc|id)\}/.test(template);
  const others = (...ids) => operations.filter(({ id }) => ids.includes(id));
  const traces = () => [THEIRS, ...Object.values(theirs)];
  const tracesIn = ({ text }) => traces().filter((each) => text.includes(each));

  function theirPath({ template, title }) {
    const withId = template.replace(/([\w-]+)\/\{id\}/, (_, kind) => {
      if (!theirs[kind]) throw new Error(`${title} is not tried: make one of the "${kind}" in possessions.ts`);
      return `${kind}/${theirs[kind]}`;
    });
    return withId.replace('{sc}', THEIRS).replace(/\{\w+\}/g, 'x');
  }

  test('is refused what concerns every spacecraft', async () => {
    const open = [...OPEN.lists, ...OPEN.shared, ...Object.keys(OPEN.bodies)];
    const unplaced = operations.filter((each) => !namesOne(each));
    const titles = unplaced.filter(({ id, isClosed }) => !isClosed && !open.includes(id)).map(({ title }) => title);
    expect.soft(titles, 'these take a limited token, and are not tried: add each to OPEN').toEqual([]);
    expect.soft(open.filter((id) => !unplaced.some((each) => each.id === id && !each.isClosed))).toEqual([]);
    for (const operation of operations.filter(({ isClosed }) => isClosed))
      for (const query of ['', `?spacecraft=${OURS}`])
        expect.soft((await call(outsider, operation, blankPath(operation) + query)).status, operation.title).toBe(403);

    const file = '#@ 4102444800\n2272060800 10\n';
    const upload = await sql(
      stores.DATABASE_URL,
      `INSERT INTO uploads (id, kind, bytes, sha256, content, summary, created_by)
       VALUES (gen_random_uuid(), 'leap-seconds', $1, '', $2, '{}', 'test') RETURNING id`,
      [file.length, Buffer.from(file)],
    );
    expect(await outsider.get(`/v1/uploads/${upload[0].id}/content`)).toBe(file);
    for (const operation of operations.filter(({ template }) => /^\/v1\/uploads\/\{id\}\/(?!content)/.test(template))) {
      const { status } = await call(outsider, operation, operation.template.replace('{id}', upload[0].id));
      expect.soft(status, `${operation.title}, for auxiliary data`).toBe(403);
    }
  });

  test('finds only its own in lists, and nothing of the other in what is shared', async () => {
    for (const operation of others(...OPEN.lists)) {
      const { template, title, takesSpacecraft } = operation;
      const path = /events$|audit$/.test(template) ? `${template}?limit=1000` : template;
      expect.soft((await call(owner, operation, path)).text, title).toContain(THEIRS);
      const answer = await call(outsider, operation, path);
      expect.soft(answer.text, title).toContain(OURS);
      expect.soft(tracesIn(answer), title).toEqual([]);
      if (takesSpacecraft)
        expect.soft((await call(outsider, operation, `${template}?spacecraft=${THEIRS}`)).status, title).toBe(403);
    }
    for (const operation of others(...OPEN.shared)) {
      const answer = await call(outsider, operation, blankPath(operation));
      expect.soft([200, 400], operation.title).toContain(answer.status);
      expect.soft(tracesIn(answer), operation.title).toEqual([]);
    }
  });

  test('is refused by every route whose path names the other, or a thing of its', async () => {
    for (const operation of operations.filter(namesOne)) {
      const path = theirPath(operation);
      const paths = [path, `${path}?spacecraft=${OURS}`];
      if (path.includes('/orbits/'))
        paths.push(...['', `?spacecraft=${THEIRS}`].map((query) => path.replace(theirs.orbits, 'current') + query));
      for (const each of paths) {
        const answer = await call(outsider, operation, each);
        expect.soft(answer.status, `${operation.method} ${each}`).toBe(403);
        if (!each.includes(THEIRS)) expect.soft(answer.text, each).not.toContain(THEIRS);
      }
    }
    await outsider.get(`/v1/orbits/current?spacecraft=${OURS}`);
    expect((await outsider.refusal('GET', '/v1/jobs/3f2b8c1e-7a54-4c0d-9e16-5b8a2d7c4f90')).status).toBe(404);
  });

  test("is refused the other's name or ids in a body or a query", async () => {
    for (const operation of others(...Object.keys(OPEN.bodies))) {
      const body = { ...OPEN.bodies[operation.id](), spacecraft: THEIRS };
      expect.soft((await call(outsider, operation, operation.template, body)).status, operation.title).toBe(403);
      expect.soft((await call(owner, operation, operation.template, body)).status, operation.title).toBeLessThan(300);
    }
    const job = (type, input, after) => ({ type, spacecraft: OURS, input, after });
    // A budget may take a figure from any spacecraft's job, so only the token's limit stands in its way.
    const budget = { years: 1, items: [{ name: 'Venting', job: theirs.jobs }] };
    await api.run('manoeuvre.budget', OURS, budget);
    for (const [method, path, body] of [
      ['POST', '/v1/jobs', job('manoeuvre.budget', budget)],
      ['POST', '/v1/jobs', job('orbit.events', { orbit: theirs.orbits })],
      ['POST', '/v1/jobs', job('orbit.events', { orbit: { $job: theirs.jobs, field: 'study' } })],
      ['POST', '/v1/jobs', job('orbit.events', { orbit: ours.orbits }, [theirs.jobs])],
      ['POST', '/v1/job-chains', { spacecraft: OURS, jobs: [{ name: 'a', type: 'manoeuvre.budget', input: budget }] }],
      ['POST', '/v1/webhooks', { url: webhookUrl }],
      ['PUT', `/v1/spacecraft/${OURS}/current-orbit`, { orbit: theirs.orbits }],
      ['GET', `/v1/pointing/${ours.pointing}/instruments/x?orbit=${theirs.orbits}`],
      ['GET', `/v1/events?subject=${theirs.plans}`],
    ])
      expect.soft((await call(outsider, { method }, path, body)).status, path + JSON.stringify(body)).toBe(403);
  });

  test('has changed nothing by all this', async () => {
    expect(await changesBy(outsider)).toEqual([]);
    await outsider.put('/v1/spacecraft/a-third', {});
    await outsider.uploadOrbit('a-third', LOW_ORBIT);
    expect(await changesBy(outsider)).not.toEqual([]);
  });

  test("but the spacecraft's own token gets through, with the same paths", async () => {
    const order = ['GET', 'PUT', 'POST', 'DELETE'];
    const tried = operations.filter(namesOne).sort((a, b) => order.indexOf(a.method) - order.indexOf(b.method));
    for (const operation of tried) {
      // The body is refused, but only after the token has been let through.
      const body = operation.method === 'GET' ? undefined : { unknown: 1 };
      const { status, text } = await call(owner, operation, theirPath(operation), body);
      const title = `${operation.title}: ${text.slice(0, 200)}`;
      expect.soft(status < 500 && status !== 401 && status !== 403, title).toBe(true);
      if (operation.template.endsWith('{id}')) expect.soft(status, title).toBe(200);
      expect
        .soft(text, `${operation.title}: is its table among those in store/src/owners.ts?`)
        .not.toContain('nothing with');
    }
  });

  test('cannot be an admin, who could make any other', async () => {
    const body = { name: 'x', role: 'admin', spacecraft: [OURS] };
    expect(await api.refusal('POST', '/v1/tokens', body)).toMatchObject({ field: 'spacecraft' });
    expect(await owner.get('/v1/token')).toMatchObject({ role: 'operator', spacecraft: [THEIRS] });
  });
});

test('past its rate of requests a token gets 429, and other tokens do not', async () => {
  const [eager, calm] = [await newToken('operator', { requestsPerMinute: 5 }), await newToken('operator')];
  const answers = await Promise.all(Array.from({ length: 8 }, (_, i) => eager.send('PUT', `/v1/spacecraft/e${i}`, {})));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 201, 201, 201, 429, 429, 429]);
  expect(await changesBy(eager)).toHaveLength(5);
  // The count is the token's, whichever service and route it calls.
  const { json, headers } = await eager.send('GET', `/v1/orbits/${ours.orbits}`);
  const waitS = Number(headers.get('retry-after'));
  expect(json).toMatchObject({
    type: 'urn:alidade:problem:rate-limited',
    detail: expect.stringContaining(` ${waitS} s`),
  });
  expect(waitS).toBeGreaterThan(0);
  expect(waitS).toBeLessThanOrEqual(60);
  expect((await calm.send('GET', '/v1/token')).headers.get('x-ratelimit-limit')).toBe('5000');
});

describe('secrets', () => {
  const printed = ({ stdout, stderr }) => stdout + stderr;
  const passwordOf = (url) => /(?<=:)[^:@/]+(?=@)|(?<=password=)[^&]+/.exec(url)?.[0];

  test('are shown once, and reach no log, event or later answer, even when sent in the wrong place', async () => {
    const receiver = await startReceiver(() => 500);
    await api.put(`/v1/webhook-hosts/${receiver.host}`);
    const webhook = await api.post('/v1/webhooks', { url: `${receiver.url}/key-of-the-receiver`, after: 0 });
    onTestFinished(() => api.send('DELETE', `/v1/webhooks/${webhook.id}`));
    await eventually(() => expect(printed(instance)).toContain('a webhook failed'));
    for (const secret of [owner.token, ADMIN_TOKEN]) {
      await api.as(undefined).refusal('GET', `/v1/events/stream?access_token=${secret}`);
      await api.refusal('DELETE', `/v1/tokens/${secret}`);
      await api.as(undefined).refusal('GET', '/v1/jobs', undefined, { authorization: secret });
    }
    await api.refusal('GET', `/v1/webhooks/${encodeURIComponent(webhook.secret)}`);
    await api.ok('GET', '/v1/token', undefined, { 'x-request-id': 'the-last' });
    await eventually(() => expect(printed(instance)).toContain('the-last'));
    expect(printed(instance)).toContain('/v1/events/stream?access_token=');

    const events = JSON.stringify(await eventsAfter(api, 0));
    const answers = JSON.stringify([
      await sql(stores.DATABASE_URL, 'SELECT t::text FROM tokens t'),
      ...(await Promise.all(['/v1/tokens', '/v1/webhooks', `/v1/webhooks/${webhook.id}/deliveries`].map(api.get))),
    ]);
    // Containers have short passwords or none.
    const passwords = Object.values(stores)
      .map(passwordOf)
      .filter((each) => each?.length > 8);
    const key = webhook.secret.replace('whsec_', '');
    const found = (text, all) => all.filter((secret) => text.includes(secret));
    expect(
      found(printed(instance) + events + answers, [...secrets, ...passwords, key, encodeURIComponent(key)]),
    ).toEqual([]);
    expect(found(printed(instance) + events, ['key-of-the-receiver'])).toEqual([]);
  });

  test("are not printed when a store's password is refused, or its URL cannot be read", async () => {
    const password = 'n0t-it';
    const [database, redis] = [stores.DATABASE_URL, stores.REDIS_URL];
    const wrongRedis = `${redis.split('?')[0]}?username=nobody&password=${password}`;
    const tries = [
      [{ DATABASE_URL: database.replace(passwordOf(database), password) }, /password authentication failed/],
      [{ DATABASE_URL: `postgres://alidade:${password}/@[` }, /DATABASE_URL/],
      [{ REDIS_URL: wrongRedis }, /WRONGPASS[^]*listening|listening[^]*WRONGPASS/],
      [{ REDIS_URL: `redis://:${password}/@[` }, /REDIS_URL/],
    ];
    for (const [env, cause] of tries) {
      const running = command(['serve', 'orbit'], {
        ...stores,
        ALIDADE_LOG_LEVEL: 'trace',
        ALIDADE_WORKERS: '1',
        ...env,
      });
      onTestFinished(() => running.stop('SIGKILL'));
      await eventually(() => expect(printed(running)).toMatch(cause));
      await running.stop();
      expect(printed(running)).not.toContain(password);
    }
  });
});
