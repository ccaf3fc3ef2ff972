// Each kind of limit, through REST, on an instance whose heaps and requests' time are capped. A refusal must name its
// own limit, so one that came only when the cap was reached does not pass.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { JOB_SPECS } from '@alidade/api';
import { LIMITS } from '@alidade/errors';
import { hdf5File, hdf5Page, writeDaf } from '@alidade/formats';
import { describe, expect, onTestFinished, test } from 'vitest';
import { example } from '../support/client.ts';
import { newestEvent } from '../support/feed.ts';
import { freshStores, instanceForTest, ROOT, sql, useInstance } from '../support/instance.ts';
import { npyFile } from '../support/npy.ts';
import { aem, covarianceKeywords, opm } from '../support/orbits.ts';
import { fixture, SAMPLE_SPACECRAFT } from '../support/sample-files.ts';
import { LOW_ORBIT } from '../support/scenarios.ts';

const MB = 2 ** 20;
const shared = useInstance({ NODE_OPTIONS: '--max-old-space-size=200', ALIDADE_REQUEST_S: '30' });
const { api } = shared;
const SC = '/v1/spacecraft/bounded';

/** Gzip's members may follow one another, so a large body costs nothing to make. */
const expanding = (piece, megabytes) => Buffer.concat(Array(megabytes).fill(gzipSync(Buffer.alloc(MB, piece))));
const xtce = (types, parameters, containers) =>
  `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
   <IntegerParameterType name="T0"><IntegerDataEncoding sizeInBits="8"/></IntegerParameterType>${types}</ParameterTypeSet>
   <ParameterSet>${parameters}</ParameterSet><ContainerSet>${containers}</ContainerSet></TelemetryMetaData></SpaceSystem>`;
const levels = (count, write) => Array.from({ length: count }, (_, k) => write(k + 1)).join('');

const after = (seconds) => new Date(Date.UTC(2020, 0, 1) + 1000 * seconds).toISOString();
const offLoadings = (count) =>
  `utc,dv1_mps,dv2_mps,dv3_mps,sigma_mps\n${levels(count, (k) => `${after(k)},1e-4,0,0,1e-4\n`)}`;
const chain = (count, spacecraft = 'bounded') => ({
  spacecraft,
  jobs: Array.from({ length: count }, (_, k) => ({ name: `j${k}`, type: 'pointing.reconstruct' })),
});

/** One segment about the Earth, with a record for each second. */
function spk(type, count, record, trailer) {
  const values = new Float64Array(count * record(0).length + trailer.length);
  for (let k = 0, { length } = record(0); k < count; k++) values.set(record(k), k * length);
  values.set(trailer, values.length - trailer.length);
  return writeDaf('SPK', 'a', [], [{ name: 'a', span: [0, count], integers: [-19, 399, 1, type], values }]);
}
const evenStates = (count, stepS = 1, firstS = 0) =>
  spk(8, count, () => [7000, 0, 0, 0, 7, 0], [firstS, stepS, 1, count]);
/** No two of them meet, so each is a segment of the orbit. */
const constants = (count) => spk(2, count, (k) => [k + 0.5, 0.5, 7000 + (k % 2), 0, 0], [0, 1, 5, count]);

async function expectRefusal(method, path, body, status, detail) {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const last = await newestEvent(api);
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
  [
    'off-loadings',
    'POST',
    `${SC}/off-loadings?frame=GCRF`,
    () => offLoadings(LIMITS.offLoadings + 1),
    `${LIMITS.offLoadings} rows`,
  ],
  [
    'states in an SPK',
    'POST',
    `${SC}/orbits`,
    () => evenStates(LIMITS.orbitSamples + 1),
    `${LIMITS.orbitSamples} samples`,
  ],
  [
    'polynomials in an SPK',
    'POST',
    `${SC}/orbits`,
    () => constants(LIMITS.orbitSamples),
    `${LIMITS.orbitSamples} samples`,
  ],
  ['a chain', 'POST', '/v1/job-chains', () => chain(LIMITS.chainJobs + 1), `more than ${LIMITS.chainJobs} items`],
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

test('a body that announces too many bytes is refused before it is sent', async () => {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const { id } = await api.post(`${SC}/pointing`, fixture('attitude.aem'));
  for (const [path, limit] of [
    [`${SC}/samples`, LIMITS.fileBytes],
    [`${SC}/telemetry`, LIMITS.telemetryBytes],
    [`/v1/pointing/${id}/attitude`, LIMITS.timesBytes],
  ]) {
    const headers = { authorization: `Bearer ${api.token}`, 'content-length': limit + 1 };
    const sending = request(api.url + path, { method: 'POST', headers, agent: false }).on('error', () => undefined);
    sending.flushHeaders();
    const [answer] = await once(sending, 'response');
    expect([answer.statusCode, await text(answer)]).toEqual([413, expect.stringContaining(`the ${limit / MB} MB`)]);
  }
});

test('too many columns of a dataset get 413', async () => {
  const width = LIMITS.datasetParameters + 1;
  const columns = [
    { name: 'time', type: 'float64' },
    { name: 'q', type: 'float64', cell: [width] },
  ];
  const table = {
    name: 'tracker',
    columns,
    rows: 1,
    pages: () => [hdf5Page(columns, [[[0], new Float64Array(width)]])],
  };
  const [tracker] = SAMPLE_SPACECRAFT.hdf5Mappings.l1.groups;
  await api.put('/v1/spacecraft/wide', { hdf5Mappings: { l1: { groups: [tracker] } } });
  const file = await buffer(hdf5File({}, [table]));
  await expectRefusal('POST', '/v1/spacecraft/wide/samples', file, 413, `${LIMITS.datasetParameters} columns`);
});

test('so do too long a text of times, and an attitude that is too wild to follow', { tags: ['slow'] }, async () => {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const { id } = await api.post(`${SC}/pointing`, fixture('attitude.aem'));
  await expectRefusal(
    'POST',
    `/v1/pointing/${id}/attitude`,
    expanding('1', 102),
    413,
    `${LIMITS.textTimesBytes / MB} MB`,
  );
  const rows = Array.from({ length: 20_000 }, (_, k) => {
    const q = [Math.sin(k * k), Math.cos(3 * k), Math.sin(2 * k), 1];
    return `${after(k)} ${q.map((part) => part / Math.hypot(...q)).join(' ')}`;
  });
  const wild = aem([rows], { INTERPOLATION_METHOD: 'LAGRANGE', INTERPOLATION_DEGREE: 3 });
  await expectRefusal('POST', `${SC}/pointing`, wild, 413, 'too many samples');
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
  await expectRefusal(
    'GET',
    `/v1/orbits/${orbit}/ephemeris?step=0.1&format=spk`,
    undefined,
    413,
    `${LIMITS.orbitSamples} samples`,
  );
  await expectRefusal('GET', `/v1/orbits/${orbit}/passes?stop=2020-06-08`, undefined, 413, `${LIMITS.passDays} days`);
  await expectRefusal('GET', `/v1/orbits/${orbit}/ephemeris?stop=2199-01-01`, undefined, 422, 'stop');

  const { id } = await api.post(`${SC}/pointing`, fixture('attitude.aem'));
  const [times, promised] = [`/v1/pointing/${id}/attitude`, npyFile('<M8[ns]', [0n], 1e12)];
  await expectRefusal('POST', times, promised, 413, `${LIMITS.downloadRows}`);
  await expectRefusal('POST', times, expanding('1\n', 8), 413, `${LIMITS.textTimes} times`);

  const studies = JOB_SPECS.filter(({ input }) => input.properties?.runs);
  expect(studies.length).toBeGreaterThanOrEqual(3);
  for (const { type, input, example: usual } of studies) {
    const { maximum } = input.properties.runs;
    const job = { type, spacecraft: 'bounded', input: { ...usual, runs: maximum + 1 } };
    await expectRefusal('POST', '/v1/jobs', job, 413, `input.runs: it must be <= ${maximum}`);
  }
});

test('an SPK whose states share a time is refused', () =>
  expectRefusal('POST', `${SC}/orbits`, evenStates(9, 1e-12, 7e8), 400, 'does not match'));

test('an SPK of very many pieces is read within the time of a step', { tags: ['slow'] }, async () => {
  await api.put(SC, SAMPLE_SPACECRAFT);
  const { start, stop } = await api.post(`${SC}/orbits`, constants(50_000));
  expect(Math.round((Date.parse(stop) - Date.parse(start)) / 1000)).toBe(50_000);
});

describe('a job', () => {
  const exampleOf = (type) => JOB_SPECS.find((spec) => spec.type === type).example;
  const span = (seconds) => ({ start: after(0), stop: after(seconds) });
  const pass = (seconds, intervalS) => ({ station: 'SOUTH', ...span(seconds), intervalS });

  test.each([
    ['manoeuvre.launch-window', { firstDate: '2020-01-01', lastDate: '2023-01-05' }, 'lastDate', 'launchWindowDays'],
    [
      'manoeuvre.launch-window',
      { lastDate: '2008-12-01', fromHour: 0, stepMinutes: 1 },
      'stepMinutes',
      'launchWindowSlots',
    ],
    ['manoeuvre.eclipse-avoidance', span(LIMITS.avoidanceDays * 86_400 + 1), 'stop', 'avoidanceDays'],
    ['orbit.fit-tle', span(LIMITS.tleFitDays * 86_400 + 1), 'stop', 'tleFitDays'],
    ['orbit.covariance', { passes: [pass(LIMITS.covarianceTimes + 1, 1)] }, 'passes', 'covarianceTimes'],
    ['pointing.simulate', span(LIMITS.simulationS + 1), 'stop', 'simulationS'],
    ['pointing.simulate', { ...span(200_000), truthStepS: 0.1 }, 'truthStepS', 'simulationTruthSamples'],
  ])('of the type %s with %j is not queued', async (type, change, field, limit) => {
    await api.put(SC, SAMPLE_SPACECRAFT);
    const input = { ...exampleOf(type), ...change };
    if (input.orbit) input.orbit = await api.uploadOrbit('bounded', LOW_ORBIT);
    const job = { type, spacecraft: 'bounded', input };
    await expectRefusal('POST', '/v1/jobs', job, 413, ` ${LIMITS[limit]} `);
    expect(
      await api.refusal('POST', '/v1/job-chains', { spacecraft: 'bounded', jobs: [{ name: 'a', type, input }] }),
    ).toMatchObject({ field: `jobs[0].input.${field}` });
  });

  const expectFailure = async (type, spacecraft, input, detail) =>
    expect(await api.failure(type, spacecraft, input)).toMatchObject({
      status: 413,
      detail: expect.stringMatching(detail),
    });

  test('whose span comes from another job is judged when that has ended', async () => {
    await api.put('/v1/spacecraft/later', { forceModel: { gravity: { model: 'point-mass' } } });
    const orbit = await api.uploadOrbit('later', LOW_ORBIT);
    const first = await api.submit('orbit.propagate', 'later', { orbit, stop: after(60) });
    const input = { start: '2019-01-01', stop: { $job: first, field: 'stop' } };
    const job = await api.ended(await api.submit('pointing.simulate', 'later', input));
    expect(job.error).toMatchObject({ status: 413, field: 'input.stop' });
  });

  test('fails if it would simulate too many packets', async () => {
    await api.put('/v1/spacecraft/demosat', example('demosat'));
    await api.put('/v1/spacecraft/demosat/packet-definition', example('demosat', 'packets.xtce.xml'));
    const input = { ...span(LIMITS.simulationS), motion: { inertial: [0, 0, 0, 1] } };
    await expectFailure('pointing.simulate', 'demosat', input, `${LIMITS.simulationBytes / 1e6} MB of packets`);
  });

  /** Far away and slow, so that its orbit costs little. */
  async function distant(name, days) {
    await api.put('/v1/stations/SOUTH', { latitudeDeg: -89, longitudeDeg: 0, heightM: 0 });
    await api.put(`/v1/spacecraft/${name}`, { forceModel: {}, tracking: { rangeSigmaM: 1, dopplerSigmaMps: 1e-3 } });
    const extra = covarianceKeywords([1, 1, 1, 1e-3, 1e-3, 1e-3]);
    const orbit = await api.uploadOrbit(name, opm({ epoch: after(0), state: [0, 0, -1e5, 2, 0, 0], extra }));
    return (await api.run('orbit.propagate', name, { orbit, stop: after(86_400 * days) })).orbit;
  }

  test('fails if it has too many days for a TLE, or too many steps of noise', async () => {
    const orbit = await distant('long', LIMITS.tleFitDays + 1);
    await expectFailure('orbit.fit-tle', 'long', { orbit }, `${LIMITS.tleFitDays} days`);
    const processNoise = [{ type: 'white-acceleration', frame: 'GCRF', densityMpsPerRootS: [1e-6, 1e-6, 1e-6] }];
    const input = { orbit, ...span(2 * LIMITS.noiseSteps), forceModel: { processNoise, noiseStepS: 1 } };
    await expectFailure('orbit.propagate', 'long', input, `more than ${LIMITS.noiseSteps}`);
  });

  test.each([
    ['unknowns', LIMITS.batchUnknowns / 3, 100, /^606 unknowns and 202 measurements/],
    ['partials', 190, 0.2, /^576 unknowns and 100002 measurements/],
  ])('fails if its batch has too many %s', async (name, burns, intervalS, detail) => {
    const orbit = await distant(name, 1);
    await api.post(`/v1/spacecraft/${name}/off-loadings?frame=GCRF`, offLoadings(burns));
    await expectFailure('orbit.covariance', name, { orbit, passes: [pass(10_000, intervalS)] }, detail);
  });

  test('gets 429 while its spacecraft has too many unfinished ones, unless it is a repeat', async () => {
    const [job, key] = [{ type: 'pointing.reconstruct', spacecraft: 'busy' }, { 'idempotency-key': 'last' }];
    for (const name of ['busy', 'idle']) await api.put(`/v1/spacecraft/${name}`, {});
    // They wait for their parts, so no worker takes them. Those of a rule have no token, and do not count.
    const insert = (count, token) =>
      sql(
        shared.stores.DATABASE_URL,
        `INSERT INTO jobs (id, type, service, spacecraft, input, as_of, seed, state, waiting, request_id, request_sha256, token_id, created_by)
         SELECT gen_random_uuid(), 'pointing.reconstruct', 'none', 'busy', '{}', 0, 0, 'running', true, '', '', $2, '' FROM generate_series(1, $1) RETURNING id`,
        [count, token],
      );
    onTestFinished(() => sql(shared.stores.DATABASE_URL, "DELETE FROM jobs WHERE service = 'none'"));
    await insert(5, null);
    const [{ id: first }] = await insert(LIMITS.unfinishedJobs - 1, 'a token');
    expect(await api.refusal('POST', '/v1/job-chains', chain(2, 'busy'))).toMatchObject({ code: 'queue-full' });
    const last = await api.ok('POST', '/v1/jobs', { ...job, after: [first] }, key);

    const { status, headers } = await api.send('POST', '/v1/jobs', job);
    expect([status, headers.get('retry-after')]).toEqual([429, '30']);
    expect((await api.ok('POST', '/v1/jobs', { ...job, after: [first] }, key)).id).toBe(last.id);
    await api.ended(await api.submit(job.type, 'idle'));
    await api.post(`/v1/jobs/${last.id}/cancel`);
    await api.ended(await api.submit(job.type, 'busy'));
  });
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
