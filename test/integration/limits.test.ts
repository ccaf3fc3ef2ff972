// Each kind of limit, through REST, on an instance whose heaps and requests' time are capped. A refusal must name its
// own limit, so one that came only when the cap was reached does not pass.
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { JOB_SPECS } from '@alidade/api';
import { LIMITS } from '@alidade/errors';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freshStores, instanceForTest, ROOT, useInstance } from '../support/instance.ts';
import { npyFile } from '../support/npy.ts';
import { fixture, SAMPLE_SPACECRAFT } from '../support/sample-files.ts';
import { LOW_ORBIT } from '../support/scenarios.ts';

const MB = 2 ** 20;
const { api } = useInstance({ NODE_OPTIONS: '--max-old-space-size=200', ALIDADE_REQUEST_S: '30' });
const SC = '/v1/spacecraft/bounded';

/** Gzip's members may follow one another, so a large body costs nothing to make. */
const expanding = (piece, megabytes) => Buffer.concat(Array(megabytes).fill(gzipSync(Buffer.alloc(MB, piece))));
const xtce = (types, parameters, containers) =>
  `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
   <IntegerParameterType name="T0"><IntegerDataEncoding sizeInBits="8"/></IntegerParameterType>${types}</ParameterTypeSet>
   <ParameterSet>${parameters}</ParameterSet><ContainerSet>${containers}</ContainerSet></TelemetryMetaData></SpaceSystem>`;
const levels = (count, write) => Array.from({ length: count }, (_, k) => write(k + 1)).join('');

async function expectRefusal(method, path, body, status, detail) {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const { last } = await api.get('/v1/events?limit=1000');
  expect(await api.refusal(method, path, body)).toMatchObject({ status, detail: expect.stringContaining(detail) });
  expect((await api.get(`/v1/events?after=${last}`)).items).toEqual([]);
}

test.each([
  ['JSON', 'PUT', SC, () => ' '.repeat(LIMITS.jsonBytes - 1) + '{}', 'the 1 MB'],
  ['JSON in gzip', 'PUT', SC, () => expanding(' ', 1000), 'the 1 MB'],
  ['a file in gzip', 'POST', `${SC}/orbits`, () => expanding(' ', 1000), 'the 200 MB'],
  ['telemetry in gzip', 'POST', `${SC}/telemetry`, () => expanding(0, 1000), `more than ${LIMITS.gzipRatio} times`],
  ['nested JSON', 'PUT', SC, () => '['.repeat(500_000), 'nested more than 64'],
  ['nested JSON in a file', 'POST', `${SC}/orbits`, () => '[{"a":'.repeat(500_000), 'nested more than 64'],
  ['nested XML', 'POST', `${SC}/tracking`, () => '<a>'.repeat(1e6), 'nested more than 64'],
  ['lines', 'POST', `${SC}/tracking`, () => expanding('\n', 30), `${LIMITS.textLines} lines`],
  ['tags', 'PUT', `${SC}/packet-definition`, () => expanding('<a/>', 48), `${LIMITS.xmlTags} tags`],
  ['rows', 'PUT', `${SC}/star-catalogue`, () => expanding('1\n', 12), `${LIMITS.tableRows} rows`],
  ['cells', 'POST', `${SC}/samples`, () => expanding(',', 40), `${LIMITS.tableValues} cells`],
  ['a list', 'PUT', SC, () => ({ aliases: Array(101).fill('a') }), 'more than 100 items'],
])('too much of %s gets 413, and nothing is stored', async (name, method, path, body, detail) => {
  if (name.startsWith('telemetry')) {
    await api.put(SC, SAMPLE_SPACECRAFT);
    await api.put(`${SC}/packet-definition`, fixture('fields.csv'));
  }
  await expectRefusal(method, path, body(), 413, detail);
});

test('a connection serves its next request after a refusal in the middle of a body', async () => {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const send = (method, path, body?) =>
    new Promise((resolve, reject) => {
      const options = { agent, method, headers: { authorization: `Bearer ${api.token}` } };
      const sent = request(api.url + path, options, (answer) =>
        answer.resume().on('end', () => resolve([answer.statusCode, sent.socket])),
      );
      sent.on('error', reject).end(body);
    });
  const answers = [await send('POST', `${SC}/orbits`, expanding(' ', 1000)), await send('GET', SC)];
  expect(answers.map(([status]) => status)).toEqual([413, 200]);
  expect(answers[1][1] === answers[0][1]).toBe(true);
});

test('a body of exactly the limit is taken', async () => {
  await api.put('/v1/spacecraft/full', ' '.repeat(LIMITS.jsonBytes - 2) + '{}');
  expect((await api.send('GET', '/v1/spacecraft/full')).status).toBe(200);
});

describe('XML', () => {
  const ENTITIES = `<!ENTITY e0 "text">${levels(12, (k) => `<!ENTITY e${k} "${`&e${k - 1};`.repeat(10)}">`)}`;
  test.each([
    ['POST', 'orbits', 'state.opm.xml'],
    ['POST', 'orbits', 'ephemeris.oem.xml'],
    ['POST', 'tracking', 'tracking.tdm.xml'],
    ['POST', 'pointing', 'attitude.aem.xml'],
    ['PUT', 'packet-definition', 'packets.xtce.xml'],
  ])('with entities is refused by %s %s, in %s', async (method, route, name) => {
    for (const declarations of [ENTITIES, '<!ENTITY e12 SYSTEM "package.json">']) {
      const file = `${fixture(name)}`.replace(/<\w[^>]*>/, (root) => `<!DOCTYPE a [${declarations}]>${root}&e12;`);
      await expectRefusal(method, `${SC}/${route}`, file, 422, 'declares entities');
    }
  });

  const entry = '<ParameterRefEntry parameterRef="P"/>';
  const container = (k, entries) =>
    `<SequenceContainer name="C${k}"><EntryList>${entries}</EntryList></SequenceContainer>`;
  test('whose types hold each other many times is refused', { tags: ['slow'] }, async () => {
    const members = (k) => levels(10, (m) => `<Member name="m${m}" typeRef="T${k - 1}"/>`);
    const types = levels(
      12,
      (k) => `<AggregateParameterType name="T${k}"><MemberList>${members(k)}</MemberList></AggregateParameterType>`,
    );
    const file = xtce(types, '<Parameter name="P" parameterTypeRef="T12"/>', container(0, entry));
    await expectRefusal('PUT', `${SC}/packet-definition`, file, 413, `${LIMITS.xtceMembers} members`);
  });

  test('whose containers hold each other many times is refused', async () => {
    const including = (k) => container(k, `<ContainerRefEntry containerRef="C${k - 1}"/>`.repeat(10));
    const file = xtce('', '<Parameter name="P" parameterTypeRef="T0"/>', container(0, entry) + levels(12, including));
    await expectRefusal('PUT', `${SC}/packet-definition`, file, 413, `${LIMITS.xtceEntries} entries`);
  });
});

test('too many rows, times, days and runs are refused', async () => {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const orbit = await api.uploadOrbit('bounded', fixture('elements.tle'));
  await expectRefusal('GET', `/v1/orbits/${orbit}/ephemeris?step=0.001`, undefined, 413, `${LIMITS.downloadRows}`);
  await expectRefusal('GET', `/v1/orbits/${orbit}/passes?stop=2020-06-08`, undefined, 413, `${LIMITS.passDays} days`);
  await expectRefusal('GET', `/v1/orbits/${orbit}/ephemeris?stop=2199-01-01`, undefined, 422, 'stop');

  const { id } = await api.post(`${SC}/pointing`, fixture('attitude.aem'));
  const [times, promised] = [`/v1/pointing/${id}/attitude`, npyFile('<M8[ns]', [0n], 1e12)];
  await expectRefusal('POST', times, promised, 413, `${LIMITS.downloadRows}`);
  await expectRefusal('POST', times, expanding('1\n', 8), 413, `${LIMITS.textTimes} times`);

  const studies = JOB_SPECS.filter(({ input }) => input.properties?.runs);
  expect(studies.length).toBeGreaterThanOrEqual(3);
  for (const { type, input, example } of studies) {
    const { maximum } = input.properties.runs;
    const job = { type, spacecraft: 'bounded', input: { ...example, runs: maximum + 1 } };
    await expectRefusal('POST', '/v1/jobs', job, 413, `input.runs: it must be <= ${maximum}`);
  }
});

test('a prediction to a mistyped year fails long before its steps are used up', async () => {
  await api.put('/v1/spacecraft/mistyped', { forceModel: {} });
  const input = { orbit: await api.uploadOrbit('mistyped', LOW_ORBIT), stop: '2049-01-01' };
  expect(await api.failure('orbit.propagate', 'mistyped', input)).toMatchObject({
    status: 413,
    detail: expect.stringContaining('would take about'),
  });
});

test('a token that asks too often gets 429, and the others do not', async () => {
  const hasty = api.as((await api.post('/v1/tokens', { name: 'hasty', role: 'operator', requestsPerMinute: 1 })).token);
  await hasty.get('/v1/token');
  expect(await hasty.refusal('POST', `${SC}/orbits`, expanding(' ', 1000))).toMatchObject({ status: 429 });
  await api.get('/v1/token');
});

test('a file within the limits that uses up the heap gets 413, and the next is read', { tags: ['slow'] }, async () => {
  await expectRefusal('POST', `${SC}/orbits`, `<a>${'<a/>'.repeat(5e6)}</a>`, 413, 'more memory');
  await api.uploadOrbit('bounded', LOW_ORBIT);
});

test('one that takes too long gets 413', { tags: ['slow'] }, async () => {
  const hurried = (await instanceForTest({ ...(await freshStores()), ALIDADE_REQUEST_S: '1' })).api;
  await hurried.put(SC, {});
  const file = Buffer.concat([gzipSync('id,ra_deg,dec_deg,mag\n'), expanding('1,2,3,4\n', 36)]);
  expect(await hurried.refusal('PUT', `${SC}/star-catalogue`, file)).toMatchObject({
    status: 413,
    detail: expect.stringContaining('longer than 1 s'),
  });
});

test('the manual states every limit as it is', () => {
  const rows = readFileSync(join(ROOT, 'docs/limits.md'), 'utf8').matchAll(/\| ([\d,]+)( MB)?[^|]*\| `(\w+)` \|$/gm);
  const stated = [...rows].map(([, number, unit, name]) => [name, number.replaceAll(',', '') * (unit ? MB : 1)]);
  expect(Object.fromEntries(stated)).toEqual(LIMITS);
});
