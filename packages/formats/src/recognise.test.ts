import { readFileSync } from 'node:fs';
import { seededRandom } from '@alidade/math';
import { expect, test } from 'vitest';
import { kindsOfFile } from './recognise.ts';

const file = (path) => readFileSync(new URL(path, import.meta.url));
const packet = (count) => Buffer.from([0x08, 0x64, 0xc0, count, 0, 3, 1, 2, 3, 4]);

const TEXTS = [
  ['orbit', file('fixtures/state.opm')],
  ['orbit', file('fixtures/ephemeris.oem')],
  ['orbit', file('fixtures/vectors.horizons.txt')],
  ['orbit', '[{"OBJECT_NAME": "X", "MEAN_MOTION": 15.5}]'],
  ['orbit', 'OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY\n'],
  ['orbit', '1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753\n'],
  ['tracking', file('fixtures/tracking.tdm')],
  ['tracking', 'CCSDS_TDM_VERS = 2.0\nCOMMENT made from a file with CCSDS_OEM_VERS = 2.0\n'],
  ['attitude', '<?xml version="1.0"?>\n<aem id="CCSDS_AEM_VERS" version="1.0">'],
  ['packet-definition', file('../../../examples/demosat/packets.xtce.xml')],
  ['star-catalogue', 'Bright stars\n\nID;RA_deg;Dec_deg;mag;epoch\n1;0,5;3;4;2000\n'],
  ['clock-correlation', '# from the station\nonboard_s,utc\n'],
  ['off-loadings', 'utc,dv1_mps,dv2_mps,dv3_mps\n'],
  ['space-weather', 'date,f107,ap\n'],
  ['leap-seconds', '#$ 3676924800\n2272060800\t10\t# 1 Jan 1972\n'],
  ['earth-orientation', '25 1 1 60676.00 I  0.144063 0.000012  0.305108 0.000017  I 0.0463119\n'],
  ['gravity-field', 'begin_of_head\nproduct_type  gravity_field\n'],
];

test.each(TEXTS)('%s is told in every encoding, also if the head ends within a character (%#)', (kind, content) => {
  const text = `${content.toString().replaceAll('\n', '\r\n')}\r\n# é`;
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  const forms = [Buffer.from(text), Buffer.from(`\ufeff${text}`), wide, Buffer.from(wide).swap16()];
  for (const bytes of forms)
    for (const head of [bytes, bytes.subarray(0, -1)]) expect(kindsOfFile(head)).toEqual([kind]);
});

test('binary files are told', () => {
  expect(kindsOfFile(file('fixtures/types.bsp'))).toEqual(['orbit']);
  expect(kindsOfFile(file('../../../test/fixtures/telemetry.h5'))).toEqual(['samples']);
  expect(kindsOfFile(packet(0))).toEqual(['telemetry']);
  expect(kindsOfFile(Buffer.concat([0, 1, 2, 3].map(packet)).subarray(0, -2))).toEqual(['telemetry']);
});

test('a combined message has each of its kinds', () => {
  const both = Buffer.concat([
    file('fixtures/state.opm'),
    file('fixtures/ephemeris.oem'),
    file('fixtures/tracking.tdm'),
  ]);
  expect(kindsOfFile(both)).toEqual(['orbit', 'tracking']);
});

test('what could be several things, or is none, is not told', () => {
  const random = seededRandom(1);
  const noise = Array.from({ length: 100 }, () => Uint8Array.from({ length: 4096 }, () => 100 * random.normal()));
  const tables = [
    'id,utc,ra_deg,dec_deg,mag\n',
    'onboard_s,utc,MAG_X\n',
    'utc,range_km\n',
    '{"massKg": 3}',
    'DAF/CK  ',
  ];
  for (const bytes of [...noise, new Uint8Array(700), ...tables.map((text) => Buffer.from(text))])
    expect(kindsOfFile(bytes)).toEqual([]);
});
