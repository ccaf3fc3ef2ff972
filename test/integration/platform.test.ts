import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { routes } from '@alidade/api';
import { describe, expect, test } from 'vitest';
import { command, ROOT, useInstance } from '../support/instance.ts';
import { LOW_ORBIT, STATIONS } from '../support/scenarios.ts';

const shared = useInstance();
const { api } = shared;

describe('configuration', () => {
  test('each PUT is a version, and If-Match lets one of two racing writers through', async () => {
    const first = await api.send('PUT', '/v1/spacecraft/versions', { massKg: 1 });
    expect([first.status, first.headers.get('etag')]).toEqual([201, '"1"']);
    const racing = await Promise.all(
      [2, 3].map((massKg) => api.send('PUT', '/v1/spacecraft/versions', { massKg }, { 'if-match': '"1"' })),
    );
    expect(racing.map(({ status }) => status).sort()).toEqual([200, 412]);
    expect(await api.put('/v1/spacecraft/versions?validFrom=2020-01-01T01:00%2B01:00', {})).toMatchObject({
      version: 3,
      validFrom: '2020-01-01T00:00:00.000000000Z',
    });
    expect(await api.get('/v1/spacecraft/versions?version=1')).toEqual({ massKg: 1 });
    expect((await api.get('/v1/spacecraft/versions/versions')).items.map(({ version }) => version)).toEqual([1, 2, 3]);
    expect((await api.refusal('PUT', '/v1/spacecraft/new', {}, { 'if-match': '*' })).status).toBe(412);
  });

  test.each([
    [{ mass: 5 }, 'mass'],
    [{ massKg: '5' }, 'massKg'],
    [{ massKg: null }, 'massKg'],
    ['{"massKg": 1e999}', 'massKg'],
    [{ forceModel: { thirdBodies: ['sun', 'vulcan'] } }, 'forceModel.thirdBodies[1]'],
    [{ sensors: [{ type: 'sextant' }] }, 'sensors[0].type'],
    [{ description: 'a\u0000b' }, 'description'],
    [
      { telemetry: { time: { scale: 'TAI', epoch: 'launch', fields: [{ parameter: 'T', unit: 's' }] } } },
      'telemetry.time.epoch',
    ],
  ])('%j is refused, with its field', async (body, field) => {
    expect(await api.refusal('PUT', '/v1/spacecraft/bad', body)).toMatchObject({ status: 400, field });
    expect((await api.refusal('GET', '/v1/spacecraft/bad')).status).toBe(404);
  });

  test('two stations cannot share a name', async () => {
    await api.put('/v1/stations/Kourou', { ...STATIONS.NORTH, aliases: ['KRU'] });
    expect((await api.refusal('PUT', '/v1/stations/kru', STATIONS.NORTH)).code).toBe('conflict');
  });

  test.each(['l2sat', 'altimeter', 'jpss1', 'jwst', 'herschel', 'demosat'])('examples/%s is valid', async (name) => {
    expect(
      (await api.send('PUT', `/v1/spacecraft/${name}`, readFileSync(join(ROOT, 'examples', name, 'spacecraft.json'))))
        .status,
    ).toBe(201);
  });
});

describe('bodies', () => {
  test.each(['application/x-www-form-urlencoded', 'application/json', 'text/plain', 'nonsense', undefined])(
    'are known by their content under the type %s',
    async (type) => {
      const headers = type ? { 'content-type': type } : {};
      await api.ok('PUT', '/v1/spacecraft/bodies', Buffer.from('\ufeff{}'), headers);
      expect((await api.ok('POST', '/v1/spacecraft/bodies/orbits', Buffer.from(LOW_ORBIT), headers)).source).toBe(
        'OPM',
      );
    },
  );

  test('may be gzipped, and are kept as they were before that', async () => {
    await api.ok('PUT', '/v1/spacecraft/zip', gzipSync('{}'), { 'content-encoding': 'gzip' });
    const { id } = await api.ok('POST', '/v1/spacecraft/zip/orbits', gzipSync(LOW_ORBIT), {
      'content-encoding': 'gzip',
    });
    expect(await api.get(`/v1/uploads/${id}/content`)).toBe(LOW_ORBIT);
    expect(
      (await api.refusal('POST', '/v1/spacecraft/zip/orbits', gzipSync(LOW_ORBIT).subarray(0, 60))).detail,
    ).toMatch(/^byte \d+: the gzip data is damaged or cut short/);
    expect((await api.refusal('PUT', '/v1/spacecraft/zip', gzipSync(' '.repeat(20_000_000)))).status).toBe(413);
    expect((await api.refusal('PUT', '/v1/spacecraft/zip', ' '.repeat(20_000_000))).status).toBe(413);
  });

  test('that are bad leave nothing behind', async () => {
    const mapping = { time: { column: 'utc', scale: 'UTC' }, parameters: [{ name: 'A', column: 'a' }] };
    await api.put('/v1/spacecraft/clean', { sampleMappings: { mapping } });
    const { last } = await api.get('/v1/events?limit=1000');
    const bodies = [
      '',
      'hello\nworld',
      '<a><b></a>',
      Buffer.from([0xff, 0, 1, 2, 0, 0x80, 0, 0]),
      LOW_ORBIT.replace('5.4', 'x'),
    ];
    for (const { method, url } of Object.values(routes).filter(({ file, role }) => file && role !== 'reader')) {
      const path = url.replace(':sc', 'clean').replace(/off-loadings$/, '$&?frame=GCRF&sigmaMps=0');
      for (const body of bodies) {
        const { status, line, byte } = await api.refusal(method, path, body);
        expect([status, line ?? byte], url).toEqual([400, expect.any(Number)]);
      }
    }
    expect(await api.refusal('PUT', '/v1/spacecraft/clean', '{\n"massKg": 1,\n}')).toMatchObject({
      status: 400,
      line: 3,
    });
    expect((await api.get(`/v1/events?after=${last}`)).items).toEqual([]);
    expect((await api.get('/v1/uploads?spacecraft=clean')).items).toEqual([]);
  });
});

test.each([
  '/v1/nothing',
  '/v1/jobs/x%00',
  '/v1/jobs/%zz',
  '/v1/jobs?limt=3',
  '/v1/jobs?cursor=x',
  '/v1/jobs/x?wait=NaN',
  '/v1/events?after=1e30',
])('GET %s gets a problem document', async (path) => {
  expect((await api.refusal('GET', path)).status).toBeLessThan(500);
});

test('events are numbered without holes however writers race, and name their actor and request', async () => {
  const operator = api.as((await api.post('/v1/tokens', { name: 'night shift', role: 'operator' })).token);
  await Promise.all(
    Array.from({ length: 30 }, (_, i) =>
      operator.ok('PUT', `/v1/spacecraft/racer-${i}`, {}, { 'x-request-id': `race-${i}` }),
    ),
  );
  const { items } = await api.get('/v1/events?limit=1000');
  expect(items.map(({ seq }) => seq)).toEqual(items.map((_, i) => i + 1));
  expect((await api.get('/v1/events?spacecraft=racer-7')).items).toMatchObject([
    { type: 'spacecraft.configured', actor: 'night shift', requestId: 'race-7' },
  ]);

  const names = [];
  for (let page = { next: '' }; page.next !== null; names.push(...page.items.map(({ name }) => name)))
    page = await api.get(`/v1/spacecraft?limit=7${page.next && `&cursor=${page.next}`}`);
  expect(names.filter((name) => name.startsWith('racer-'))).toHaveLength(30);
  expect(new Set(names).size).toBe(names.length);
});

describe('generated files', () => {
  test('the OpenAPI document is served with a page, and is the one in openapi/', async () => {
    const document = await api.as(undefined).get('/openapi.json');
    expect(document.openapi).toBe('3.1.0');
    expect(document, 'run npm run generate').toEqual(
      JSON.parse(readFileSync(join(ROOT, 'openapi/openapi.json'), 'utf8')),
    );
    expect(await api.as(undefined).get('/docs/json')).toEqual(document);
    expect(await api.as(undefined).get('/docs')).toContain('swagger-ui');
  });

  test("the proxy's configuration is up to date", async () => {
    const running = command(['proxy-config']);
    await running.exited;
    expect(running.stdout, 'run npm run generate').toBe(readFileSync(join(ROOT, 'infra/nginx.conf'), 'utf8'));
  });
});
