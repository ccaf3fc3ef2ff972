// A clock that runs 50 ppm fast from 1,000 s on, is reset to zero after 600 s, and then runs 20 ppm slow.
import { expect, test } from 'vitest';
import { sql, useInstance } from '../support/instance.ts';

const shared = useInstance();
const { api } = shared;

const RESET_S = 600;
const partitionAt = (t) => (t < RESET_S ? 4 : 5);
const microsAt = (t) => (t < RESET_S ? 1e9 + t * 1_000_050 : (t - RESET_S) * 999_980);
const utcAt = (t) => new Date(Date.UTC(2024, 4, 1) + 1000 * t).toISOString().replace('Z', '000000Z');
const range = (from, to) => Array.from({ length: (to - from) / 10 + 1 }, (_, i) => from + 10 * i);
const pairs = (...times) =>
  `partition,onboard_s,utc\n${times.map((t) => [partitionAt(t), microsAt(t) / 1e6, utcAt(t)].join()).join('\n')}`;

const FIELDS = { ID: 32, LENGTH: 16, SECONDS: 32, MICROS: 32, BOOTS: 8, TRUE_S: 16, X: 8, Y: 8, Z: 8, W: 8 };
const each = (write) => Object.entries(FIELDS).map(write).join('');
const XTCE = `<SpaceSystem name="S"><TelemetryMetaData>
  <ParameterTypeSet>${each(([name, bits]) => `<IntegerParameterType name="${name}"><IntegerDataEncoding sizeInBits="${bits}"/></IntegerParameterType>`)}</ParameterTypeSet>
  <ParameterSet>${each(([name]) => `<Parameter name="${name}" parameterTypeRef="${name}"/>`)}</ParameterSet>
  <ContainerSet><SequenceContainer name="P"><EntryList>${each(([name]) => `<ParameterRefEntry parameterRef="${name}"/>`)}</EntryList></SequenceContainer></ContainerSet>
  </TelemetryMetaData></SpaceSystem>`;

function packet(t) {
  const bytes = Buffer.from([8, 5, 0xc0, 0, 0, 14, ...Array(14).fill(0), 1]);
  bytes.writeUInt32BE(Math.floor(microsAt(t) / 1e6), 6);
  bytes.writeUInt32BE(microsAt(t) % 1e6, 10);
  bytes.writeUInt8(partitionAt(t), 14);
  bytes.writeUInt16BE(t, 15);
  return bytes;
}
const dump = (times) => Buffer.concat(times.map(packet));

const CLOCK = {
  scale: 'onboard',
  fields: [
    { parameter: 'SECONDS', unit: 's' },
    { parameter: 'MICROS', unit: 'us' },
  ],
};
const SENSOR = {
  ...{ name: 'own', type: 'onboard-attitude', frame: 'GCRF', direction: 'to-inertial' },
  quaternion: { x: 'X', y: 'Y', z: 'Z', w: 'W' },
};

async function create(name, configuration) {
  const path = `/v1/spacecraft/${name}`;
  await api.put(path, { sensors: [SENSOR], ...configuration });
  await api.put(`${path}/packet-definition`, XTCE);
  return path;
}

/** The true times of the rows that have a time, each of which must be right to the nanosecond. */
async function timed(path) {
  const rows = (await api.table(`${path}/parameters/TRUE_S`)).filter(({ utc }) => utc !== '');
  expect(rows.map(({ utc }) => utc)).toEqual(rows.map(({ value }) => utcAt(Number(value))));
  return rows.map(({ value }) => Number(value));
}
const reasons = async (path) =>
  (await api.get(`${path}/clock-correlation`)).uncorrelated.map(({ reason, partition, readings }) => [
    reason,
    partition,
    readings,
  ]);

test('with a counter of resets, times follow the pairs as they come and go, and a product names those it used', async () => {
  const path = await create('counted', { telemetry: { time: { ...CLOCK, partition: 'BOOTS' } } });
  await api.post(`${path}/telemetry`, dump(range(0, 590)));
  await api.post(`${path}/telemetry`, dump(range(600, 2400)));
  expect(await reasons(path)).toEqual([
    ['no-pairs', 4, 60],
    ['no-pairs', 5, 181],
  ]);

  const first = await api.post(`${path}/clock-correlation`, pairs(0, 300, 590));
  expect(first.partitions).toMatchObject([{ partition: 4, pairs: 3, driftPpm: expect.closeTo(50, 6) }]);
  const second = await api.post(`${path}/clock-correlation`, pairs(590, 620, 2000));
  expect(second).toMatchObject({ pairs: 2, duplicates: 1, warnings: [expect.stringMatching(/readings repeat/)] });
  expect(await timed(path)).toEqual([...range(0, 590), ...range(620, 2000)]);
  expect(await reasons(path)).toEqual([
    ['before-pairs', 5, 2],
    ['after-pairs', 5, 40],
  ]);

  const late = await api.failure('pointing.reconstruct', 'counted', { start: utcAt(1000), stop: utcAt(2200) });
  expect(late.code).toBe('no-clock-correlation');
  expect(late.detail).toMatch(
    /^on-board time 1409\.9718 s to 1799\.964 s \(40 readings, perhaps in partition 5 from 2024-05-01T00:33:/,
  );
  expect((await api.refusal('GET', `${path}/parameters/X?start=${utcAt(2100)}`)).code).toBe('no-clock-correlation');

  const indexRows = async () => (await sql(shared.stores.DATABASE_URL, 'SELECT FROM packet_index')).length;
  const before = await indexRows();
  const third = await api.post(`${path}/clock-correlation`, pairs(2400));
  const beyond = await api.post(`${path}/clock-correlation`, pairs(5000));
  const { product } = await api.run('pointing.reconstruct', 'counted', { start: utcAt(1000), stop: utcAt(2200) });
  expect(await indexRows(), 'only the chunk that the new pairs bear on is read again').toBe(before + 1);
  const { uploads } = (await api.get(`/v1/pointing/${product}`)).provenance;
  expect([second, third, beyond].map(({ id }) => uploads.includes(id))).toEqual([true, true, false]);

  await api.post(`/v1/uploads/${first.id}/withdraw`);
  expect(await timed(path)).toEqual([590, ...range(620, 2400)]);
  await api.post(`/v1/uploads/${first.id}/restore`);
  expect(await timed(path)).toEqual([...range(0, 590), ...range(620, 2400)]);
});

test('without a counter, readings that repeat stay untimed until their sender says when they were taken', async () => {
  const path = await create('bare', { telemetry: { time: CLOCK } });
  await api.post(`${path}/clock-correlation`, pairs(0, 590, 600, 2400));
  const [across, after] = [range(0, 900), range(1500, 2400)];
  await api.post(`${path}/telemetry`, dump([...across, ...after]));
  // Only readings too high for the first partition are certain.
  expect(await timed(path)).toEqual(range(2210, 2400));
  expect((await api.failure('pointing.reconstruct', 'bare', {})).detail).toMatch(/either side of a reset/);

  const said = await api.post(`${path}/telemetry?takenAfter=${utcAt(-5)}&takenBefore=${utcAt(905)}`, dump(across));
  expect(said).toMatchObject({ packets: 0, duplicates: across.length, takenBefore: utcAt(905) });
  expect(await timed(path)).toEqual([...across, ...range(2210, 2400)]);
  await api.post(`${path}/telemetry?takenAfter=${utcAt(1000)}`, dump(after));
  expect(await timed(path)).toEqual([...across, ...after]);
  expect(await reasons(path)).toEqual([]);
  await api.post(`/v1/uploads/${said.id}/withdraw`);
  expect(await timed(path)).toEqual(after);
});

test("a sensor's own on-board clock is correlated, and refused, in the same way", async () => {
  const path = await create('own', { sensors: [{ ...SENSOR, time: { ...CLOCK, partition: 'BOOTS' } }] });
  await api.post(`${path}/telemetry`, dump(range(0, 100)));
  expect((await api.failure('pointing.reconstruct', 'own', {})).code).toBe('no-clock-correlation');
  const { id } = await api.post(`${path}/clock-correlation`, pairs(0, 100));
  const { product } = await api.run('pointing.reconstruct', 'own', {});
  expect((await api.table(`/v1/pointing/${product}/attitude`)).map(({ utc }) => utc)).toEqual(range(0, 100).map(utcAt));
  expect((await api.get(`/v1/pointing/${product}`)).provenance.uploads).toContain(id);
});

test('decoded samples keep their readings, and are timed by pairs that come later', async () => {
  const time = { column: 'obt', scale: 'onboard', unit: 'ms', partitionColumn: 'boots' };
  const path = await create('rows', { sampleMappings: { m: { time, parameters: [{ name: 'TRUE_S', column: 't' }] } } });
  const times = range(0, 2400);
  const csv = `boots,obt,t\n${times.map((t) => [partitionAt(t), microsAt(t) / 1e3, t].join()).join('\n')}`;
  const sent = await api.post(`${path}/samples`, csv);
  expect(sent).toMatchObject({ rows: times.length, start: null, backwardSteps: 0 });
  expect(sent.warnings[0]).toMatch(/has no clock correlation/);
  expect(await timed(path)).toEqual([]);
  await api.post(`${path}/clock-correlation`, pairs(0, 590, 600, 2400));
  expect(await timed(path)).toEqual(times);
  expect(await api.post(`${path}/samples`, csv)).toMatchObject({
    rows: 0,
    start: utcAt(0),
    stop: utcAt(2400),
    warnings: [],
  });
});

test('decoded samples without a time keep every value, equal ones too', async () => {
  const time = { column: 'obt', scale: 'onboard', unit: 's' };
  const path = await create('modes', { sampleMappings: { m: { time, parameters: [{ name: 'MODE', column: 'm' }] } } });
  await api.post(`${path}/samples`, 'obt,m\n1,7\n2,7\n3,8\n4,7\n');
  const rows = await api.table(`${path}/parameters/MODE`);
  expect(rows.map(({ utc, value }) => utc + value)).toEqual(['7', '7', '8', '7']);
});

test('pairs that no steady clock can have made are refused, and so is a clock that is wrongly configured', async () => {
  const path = await create('bad', { telemetry: { time: CLOCK } });
  const refusal = (body) => api.refusal('POST', `${path}/clock-correlation`, body);
  expect(await refusal(pairs(0, 590, 600).replace('\n5,', '\n4,'))).toMatchObject({ line: 4, code: 'invalid-file' });
  expect((await refusal(pairs(0, 600).replace('\n5,', '\n3,'))).detail).toMatch(/in order of time/);
  expect(await refusal(pairs(0).replace('\n4,', '\n4.5,'))).toMatchObject({ line: 2 });
  expect((await refusal('obt,utc\n1,2024-01-01')).detail).toMatch(/"onboard_s"/);
  const kinked = await api.post(`${path}/clock-correlation`, pairs(0, 100, 200).replace('1100.005', '1100.055'));
  expect(kinked.warnings).toEqual([expect.stringMatching(/1100\.055 s lies 0\.0500 s from the line/)]);
  expect(await refusal(pairs(0, 100))).toMatchObject({ code: 'conflict', detail: expect.stringContaining(kinked.id) });
  await api.post(`/v1/uploads/${kinked.id}/withdraw`);
  await api.post(`${path}/clock-correlation`, pairs(0, 100));
  await api.post(`/v1/uploads/${kinked.id}/restore`);
  await api.post(`${path}/telemetry`, dump([50]));
  expect((await api.refusal('GET', `${path}/parameters/X`)).code).toBe('conflict');

  const put = (time) => api.refusal('PUT', path, { telemetry: { time } });
  expect((await put({ ...CLOCK, epoch: '2000-01-01' })).field).toBe('telemetry.time.epoch');
  expect((await put({ ...CLOCK, scale: 'TAI' })).field).toBe('telemetry.time.epoch');
  const misspelt = await create('misspelt', { telemetry: { time: { ...CLOCK, partition: 'BOOT' } } });
  expect((await api.refusal('GET', `${misspelt}/parameters/X`)).field).toBe('telemetry.time.partition');
});
