import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { packet } from '../support/packet-definitions.ts';
import { DATA, dataFile, dataTable, dataText } from '../support/reference-data.ts';

const { api } = useInstance();
const file = (path) => dataFile(`attitude-real/${path}`);

async function create(name, definition, query = '', configuration = {}) {
  const path = `/v1/spacecraft/${name}`;
  await api.put(path, configuration);
  const rows = (parameter) => api.table(`${path}/parameters/${parameter}`);
  return {
    ...(await api.put(`${path}/packet-definition${query}`, definition)),
    send: (bytes) => api.post(`${path}/telemetry`, bytes),
    rows,
    values: async (parameter) => (await rows(parameter)).map(({ value }) => value),
  };
}

/** As decoded.jsonl has them. */
function stated(value) {
  if (!value.startsWith('0x')) return value;
  const bytes = Buffer.from(value.slice(2), 'hex');
  return bytes.length > 32
    ? `sha256:${createHash('sha256').update(bytes).digest('hex')}:${bytes.length}`
    : value.slice(2);
}

test.each([
  ['idex', 'sciData_2023_052_14_45_05', { packets: 78, garbageBytes: 0 }],
  ['suda', 'sciData_2022_130_17_41_53.spl', { packets: 13, garbageBytes: 52 }],
])('every field of %s decodes to what space_packet_parser gives, and its CRC holds', async (name, packets, counts) => {
  const definition = file(`packets-${name}/${name}_combined_science_definition.xml`);
  const { send, values, warnings } = await create(name, definition, '?checksum=crc16-ccitt');
  expect(warnings).toEqual([]);
  expect(await send(file(`packets-${name}/${packets}`))).toMatchObject({
    ...counts,
    badChecksum: 0,
    unknownApid: 0,
    truncatedBytes: 0,
  });
  const decoded = dataText(`attitude-real/packets-${name}/decoded.jsonl.gz`)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .map(({ raw, converted }) => ({ ...raw, ...converted }));
  for (const parameter of new Set(decoded.flatMap(Object.keys)))
    expect((await values(parameter)).map(stated), parameter).toEqual(
      decoded.filter((each) => parameter in each).map((each) => String(each[parameter])),
    );
});

test("CYGNSS's packets decode by its spreadsheet's pages, put end to end", async () => {
  const pages = readdirSync(join(DATA, 'attitude-real/packets-cygnss/defs'))
    .sort()
    .map((name) => file(`packets-cygnss/defs/${name}`));
  const { send, rows, values, ...definition } = await create('cygnss', Buffer.concat(pages), '', example('cygnss'));
  expect(definition).toMatchObject({ containers: 9, parameters: 942, warnings: [] });
  const packets = file('packets-cygnss/CYGNSS_F7_L0_2022_086_10_15_V01_F__first101pkts.tlm');
  expect(await send(packets)).toMatchObject({ packets: 101, badChecksum: 0, warnings: [] });
  const damaged = Buffer.from(packets);
  damaged[damaged.length - 9] ^= 1;
  expect(await send(damaged)).toMatchObject({ packets: 0, duplicates: 100, badChecksum: 1 });

  for (const name of ['ENG_ADCS', 'ENG_ADCSIO', 'ENG_PVT']) {
    const decoded = dataTable(`attitude-real/packets-cygnss/decoded_raw_${name}.csv`);
    for (const parameter of Object.keys(decoded[0]))
      expect((await values(`${name}/${parameter}?raw=true`)).map(Number), parameter).toEqual(
        decoded.map((row) => Number(row[parameter]) + 0),
      );
  }
  const [position] = await rows('DDMI_PVT_SCPOS_X');
  expect(position).toMatchObject({ utc: '2022-03-25T21:43:34.371181000Z', value: '2714639.75' });
  expect([(await values('ADCS_MAG_RDG_Y'))[0], (await values('ADCS_NST_Q1'))[0]].map(Number)).toEqual([
    -24670,
    -79704662 * 4.88e-10,
  ]);
  // The page's own formula for a thermistor, written out.
  const [x] = (await values('LZ_EPS_LVPS_TEMP0_SNS?raw=true')).map(Number);
  const counts =
    x -
    (-2.50153e-15 * x ** 5 +
      1.64373e-11 * x ** 4 -
      4.38608e-8 * x ** 3 +
      5.9394e-5 * x ** 2 -
      4.79145e-2 * x +
      6.91022);
  const ln = Math.log(15000 / (2.5 / (2.5 - (counts * (2.5 / 4096) + 2.5 / 2048)) - 1));
  expect(Number((await values('LZ_EPS_LVPS_TEMP0_SNS'))[0])).toBeCloseTo(
    1 / (1.03039876e-3 + 2.38937379e-4 * ln + 1.57353113e-7 * ln ** 3) - 273.15,
    9,
  );
});

test("JPSS-1's field list gives what its XTCE gives", async () => {
  const { send, values } = await create('list', file('packets-jpss1/ccsdspy_jpss1_geolocation.csv'), '?apid=11');
  await send(file('packets-jpss1/J01_G011_LZ_2021-04-09T00-00-00Z_V01.DAT1'));
  expect((await values('ADCFAQ4')).map(Number)).toEqual(
    dataTable('attitude-real/packets-jpss1/decoded.csv.gz').map((row) => Number(row.ADCFAQ4)),
  );
});

test.each([
  ['lasp/test_xtce.xml', 1, 0],
  ['lasp/test_xtce_default_namespace.xml', 1, 0],
  ['lasp/test_xtce_no_namespace.xml', 1, 0],
  ['yamcs/ccsds-green-book.xml', 1, 0],
  ['yamcs/BogusSAT-2.xml', 10, 4],
])('%s loads, and skips only containers that are no packets', async (path, containers, skipped) => {
  const answer = await create('loads', file(`xtce/${path}`));
  expect(answer.containers).toBe(containers);
  expect(answer.warnings.filter((each) => each.includes('skipped'))).toEqual(
    Array(skipped).fill(expect.stringContaining('has no BaseContainer')),
  );
});

test.each([
  ['array-tm', 4, [0, 0, 0, 1, 0, 0, 0, 7, 0, 0, 0, 2], { 'array4[0].m1': '7', 'array4[0].m2': 'doi' }],
  ['booleans', 2, [...Buffer.from('yes!')], { bool2: 'yes!' }],
  ['strings-tm', 4, [0, 4, 2, 97, 98, 0, 1, 2], { string4: 'ab', uint16_param1: '258' }],
])('%s.xml loads, and its containers serve once they have APIDs', async (name, number, data, expected) => {
  const definition = file(`xtce/yamcs/${name}.xml`);
  const { warnings } = await create(name, definition);
  const apids = warnings.map((_, k) => `packet${k + 1}:${k + 1}`);
  const { send, values, containers } = await create(name, definition, `?apid=${apids.join()}`);
  expect(containers).toBe(apids.length);
  await send(packet(number, data));
  for (const [parameter, value] of Object.entries(expected)) expect(await values(parameter)).toEqual([value]);
});
