import { ARCSEC, quat, rms } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { sql, useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, dataLines, quaternionOf } from '../support/orbits.ts';
import { demosatScenario } from '../support/scenarios.ts';

const shared = useInstance();
const { api } = shared;
const { spacecraft, packets, xtce, truthAt } = demosatScenario(
  700,
  (tracker, t) => tracker === 0 && t > 100.1 && t < 130.1,
);
const [ST1, ST2, GYRO] = spacecraft.sensors;

/** The packets of these seconds. */
const during = (from, to) => packets.slice(15 * from, 15 * to);
const send = (name, list) => api.post(`/v1/spacecraft/${name}/telemetry`, Buffer.concat(list));
const parameter = (name, query) => api.table(`/v1/spacecraft/${name}/parameters/${query}`);
const at = (seconds) => new Date(Date.UTC(2024, 4, 1) + 1000 * seconds).toISOString();

async function create(name, configuration = spacecraft, definition = xtce) {
  await api.put(`/v1/spacecraft/${name}`, configuration);
  await api.put(`/v1/spacecraft/${name}/packet-definition`, definition);
}

describe('packets', () => {
  test('are stored once however they come, and stay while any upload that brought them does', async () => {
    await create('dumps');
    const [late, early, all] = [
      await send('dumps', during(20, 40)),
      await send('dumps', during(0, 30).reverse()),
      await send('dumps', [...during(0, 50), ...during(45, 50)]),
    ];
    expect([late, early, all].map(({ packets, duplicates }) => [packets, duplicates])).toEqual([
      [300, 0],
      [300, 150],
      [150, 675],
    ]);
    const counts = async () =>
      (await parameter('dumps', 'SEQUENCE_COUNT')).filter((_, i) => i % 3 === 0).map((row) => Number(row.value));
    const range = (from, to) => Array.from({ length: 5 * (to - from) }, (_, i) => 5 * from + i);
    expect(await counts()).toEqual(range(0, 50));

    for (const { id } of [late, all]) await api.post(`/v1/uploads/${id}/withdraw`);
    expect(await counts()).toEqual(range(0, 30));
    expect((await api.refusal('GET', `/v1/spacecraft/dumps/parameters/ST1_QX?stop=${at(35)}`)).status).toBe(422);
    expect(await send('dumps', during(25, 35))).toMatchObject({ packets: 75, duplicates: 75 });
    await api.post(`/v1/uploads/${late.id}/restore`);
    expect(await counts()).toEqual(range(0, 40));
    expect(
      await sql(
        shared.stores.DATABASE_URL,
        `SELECT sum(packets)::integer AS stored FROM packet_chunks WHERE spacecraft = 'dumps'`,
      ),
    ).toEqual([{ stored: 750 }]);
  });

  test('that race each other are counted once', async () => {
    await create('race');
    const answers = await Promise.all([1, 2, 3].map(() => send('race', during(0, 20))));
    expect(answers.map((answer) => answer.packets).sort()).toEqual([0, 0, 300]);
  });

  test('of a file larger than one batch are framed and de-duplicated across the seams', async () => {
    await create('large');
    const padded = [...Array(14).fill(packets).flat(), Buffer.alloc(300_000), ...packets];
    expect(await send('large', padded)).toMatchObject({
      packets: 10_500,
      duplicates: 14 * 10_500,
      paddingBytes: 300_000,
      truncatedBytes: 0,
    });
  });

  test.each([
    ['lost', 'the connection to Postgres is lost', 'PERFORM pg_terminate_backend(pg_backend_pid())'],
    ['full', "Postgres's disk fills up", "RAISE EXCEPTION 'no space' USING ERRCODE = 'disk_full'"],
  ])('are not stored (%s) if %s in mid-upload, and the next upload works', async (name, _, fault) => {
    await create(name);
    // Three batches, with keys that ascend, so that all chunks go through one COPY. The second chunk meets the fault.
    const file = Buffer.alloc(10_000 * 1000, 1);
    for (let i = 0; i < 10_000; i++) {
      file.set([0x0b, 0xe8, 0xc0 | (i >> 8), i & 255, 993 >> 8, 993 & 255, i >> 8, i & 255], 1000 * i);
    }
    const query = (text) => sql(shared.stores.DATABASE_URL, text);
    await query(`CREATE FUNCTION ${name}_fault() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF EXISTS (SELECT FROM packet_chunks WHERE spacecraft = '${name}') THEN ${fault}; END IF; RETURN NEW; END $$;
      CREATE TRIGGER fault BEFORE INSERT ON packet_chunks FOR EACH ROW EXECUTE FUNCTION ${name}_fault()`);
    expect(await api.refusal('POST', `/v1/spacecraft/${name}/telemetry`, file)).toMatchObject({ status: 503 });
    await query('DROP TRIGGER fault ON packet_chunks');
    for (const table of ['packet_chunks', 'uploads'])
      expect(await query(`SELECT 1 FROM ${table} WHERE spacecraft = '${name}'`)).toEqual([]);
    expect(await send(name, [file])).toMatchObject({ unknownApid: 10_000, duplicates: 0 });
    expect(await send(name, [file.subarray(4_000_000)])).toMatchObject({ unknownApid: 0, duplicates: 6000 });
  });

  test('are kept on either side of garbage, which is counted, and a file of nothing else is refused', async () => {
    await create('damaged');
    const head = Buffer.concat(during(0, 10));
    expect(await api.refusal('POST', '/v1/spacecraft/damaged/telemetry', xtce)).toMatchObject({ status: 400, byte: 0 });
    expect(await parameter('damaged', 'ST1_QX')).toEqual([]);
    await create('junk');
    expect(await send('junk', [head, Buffer.from('junk'), ...during(10, 11)])).toMatchObject({
      packets: 165,
      garbageBytes: 4,
      warnings: [expect.stringContaining(`4 at byte ${head.length}`)],
    });
    await create('padded');
    expect((await send('padded', [head, packets[152].subarray(0, 20), Buffer.alloc(500)])).warnings).toEqual([
      expect.stringMatching(`^byte ${head.length}: .*cut short`),
    ]);
    expect(await send('damaged', [head, Buffer.from('junk')])).toMatchObject({ packets: 150, truncatedBytes: 4 });
  });

  test('are kept before there is a definition, and decoded before there is a clock', async () => {
    await api.put('/v1/spacecraft/early', {});
    const arrival = [...during(1, 2), ...during(0, 1)];
    expect(await send('early', arrival)).toMatchObject({ packets: 0, unknownApid: 30 });
    await api.put('/v1/spacecraft/early/packet-definition', xtce);
    expect((await parameter('early', 'APID')).map(({ utc, value }) => [utc, Number(value)])).toEqual(
      arrival.map((packet) => ['', packet[1]]),
    );
    await api.put('/v1/spacecraft/early', { sensors: spacecraft.sensors });
    expect(await api.failure('pointing.reconstruct', 'early')).toMatchObject({
      code: 'missing-configuration',
      field: 'telemetry.time',
    });
    await api.put('/v1/spacecraft/early', spacecraft);
    expect((await parameter('early', 'Demosat/ST1_MODE'))[0]).toMatchObject({
      utc: '2024-05-01T00:00:00.000000000Z',
      value: 'TRACKING',
    });
  });

  test('are read by the definition that was valid at their time, and held between samples', async () => {
    await create('eras');
    await send('eras', during(0, 10));
    await api.put(
      `/v1/spacecraft/eras/packet-definition?validFrom=${at(5)}`,
      xtce.replace('"TRACKING"', '"=LOCKED()"'),
    );
    const rows = await parameter(
      'eras',
      `${encodeURIComponent('/Demosat/ST1_MODE')}?start=${at(4.7)}&stop=${at(5.2)}&step=0.25`,
    );
    expect(rows.map((row) => [row.utc.slice(17, 22), row.value, row.sample_utc.slice(17, 21)])).toEqual([
      ['04.70', 'TRACKING', '04.6'],
      ['04.95', 'TRACKING', '04.8'],
      ['05.20', "'=LOCKED()", '05.2'],
    ]);
    expect((await api.refusal('GET', '/v1/spacecraft/eras/parameters/NOTHING')).status).toBe(404);
  });
});

describe('pointing', () => {
  const normalisedErrors = (rows) =>
    rows.flatMap((row) =>
      quat
        .difference(truthAt(row), quaternionOf(row))
        .map((error, axis) => error / ARCSEC / attitudeSigmasOf(row)[axis]),
    );

  test('comes out as CSV and AEM, with honest sigmas, flags and gaps', async () => {
    await create('gaps');
    await send('gaps', [...during(0, 200), ...during(220, 300), ...during(400, 700)]);
    const result = await api.run('pointing.reconstruct', 'gaps');
    expect(result).toMatchObject({
      method: 'smoother',
      gaps: 2,
      warnings: [],
      stop: '2024-05-01T00:11:39.950000000Z',
      sensors: [{ invalid: 150, rejected: 0 }, { invalid: 0 }, { invalid: 0 }],
    });
    const path = `/v1/pointing/${result.product}/attitude`;
    const own = await api.table(path);
    expect(own).toHaveLength(20 * 580);
    expect(Math.abs(rms(normalisedErrors(own)) - 1)).toBeLessThan(0.25);

    const grid = await api.table(`${path}?start=${at(0.01)}&step=10`);
    expect(grid).toHaveLength(70);
    expect([grid[21], grid[35]].map((row) => [row.flags, row.qw === '', row.sigma_x_arcsec])).toEqual([
      ['2', false, ''],
      ['1', true, ''],
    ]);

    const aem = await api.get(`${path}?format=aem`);
    expect(dataLines(aem).map(({ time, values }) => [`${time}Z`, values])).toEqual(
      own.map((row) => [row.utc, quaternionOf(row)]),
    );
    const segments = aem.split('META_START').slice(1);
    expect(segments.map((segment) => /START_TIME = (\S+)\nSTOP_TIME = (\S+)/.exec(segment).slice(1))).toEqual(
      segments.map(dataLines).map((lines) => [lines[0].time, lines.at(-1).time]),
    );
    expect(segments).toHaveLength(3);
    expect(dataLines(await api.get(`${path}?format=aem&start=${at(0.01)}&step=10`))).toHaveLength(58);
    expect((await api.refusal('GET', `${path}?stop=${at(700)}`)).status).toBe(422);
  });

  test('covers just the span that is asked for, and fails for one with no telemetry', async () => {
    await create('span');
    await send('span', during(0, 300));
    const result = await api.run('pointing.reconstruct', 'span', { start: at(10.01), stop: at(20), method: 'filter' });
    expect(result).toMatchObject({ start: '2024-05-01T00:00:10.010000000Z', stop: '2024-05-01T00:00:20.000000000Z' });
    expect(await api.table(`/v1/pointing/${result.product}/attitude?step=1`)).toHaveLength(10);
    expect((await api.failure('pointing.reconstruct', 'span', { start: at(1000) })).code).toBe('no-data');
  });

  test("takes a validity condition on another packet's parameter, and each version of the sensors in its own time", async () => {
    await create('valid', {
      ...spacecraft,
      sensors: [ST1, { ...ST2, validWhen: [{ parameter: 'ST1_MODE', operator: '<', value: 2 }] }, GYRO],
    });
    await api.put(`/v1/spacecraft/valid?validFrom=${at(200)}`, { ...spacecraft, sensors: [ST1] });
    await send('valid', during(0, 300));
    const result = await api.run('pointing.reconstruct', 'valid');
    expect(result.sensors.map(({ name, samples, invalid }) => [name, samples, invalid])).toEqual([
      ['st1', 1000, 150],
      ['st2', 1000, 150],
      ['gyro', 4000, 0],
      ['st1', 500, 0],
    ]);
    const rows = await api.table(`/v1/pointing/${result.product}/attitude?step=5`);
    expect([rows[10].flags, rows[23].flags, rows[50].flags]).toEqual(['0', '8', '0']);
    expect(Math.max(...normalisedErrors(rows).map(Math.abs))).toBeLessThan(4.5);
  });

  test('names what is missing, and warns of a tracker that is not as configured', async () => {
    await create('wrong', { ...spacecraft, sensors: [{ ...ST1, noiseArcsec: undefined }, GYRO] });
    await send('wrong', during(0, 60));
    expect(await api.failure('pointing.reconstruct', 'wrong')).toMatchObject({
      code: 'missing-configuration',
      field: 'sensors[0].noiseArcsec',
    });
    await api.put('/v1/spacecraft/wrong', {
      ...spacecraft,
      sensors: [GYRO, { ...ST1, quaternion: { ...ST1.quaternion, w: 'ST1_Q4' } }],
    });
    expect((await api.failure('pointing.reconstruct', 'wrong')).detail).toMatch(/^sensors\[1\]: .*"ST1_Q4"/);
    await api.put('/v1/spacecraft/wrong', {
      ...spacecraft,
      sensors: [ST1, { ...ST2, direction: 'from-inertial' }, GYRO],
    });
    expect((await api.run('pointing.reconstruct', 'wrong')).warnings).toEqual([
      expect.stringContaining('all are flagged poorFit'),
      expect.stringContaining('300 of the 300 valid samples of st2 were rejected'),
    ]);
  });
});
