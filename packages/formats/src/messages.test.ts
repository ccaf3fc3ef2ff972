import { readFileSync } from 'node:fs';
import { AlidadeError } from '@alidade/errors';
import { parseTime, parseUtc } from '@alidade/astro';
import { matrix, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { evaluateSegment, segmentAt } from '@alidade/trajectory';
import { describe, expect, test } from 'vitest';
import {
  AemWriter,
  antennaTags,
  countOf,
  csvText,
  dopplerValues,
  MessageWriter,
  oemSegmentStart,
  oemState,
  packedFormat,
  rangeValues,
  readOrbitFile,
  readTdm,
  tdmSegment,
  writeApm,
  writeOmm,
  writeOpm,
} from './index.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const [OPM, OEM, TDM, HORIZONS] = ['state.opm', 'ephemeris.oem', 'tracking.tdm', 'vectors.horizons.txt'].map((name) =>
  readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8'),
);
const orbitOf = (text) => readOrbitFile(Buffer.from(text), sky).orbit;
const HALF = { wholeTrip: false, transponderDelayS: 0 };
const tdmOf = (text) => readTdm(Buffer.from(text), sky).series;
const readers = [
  ['OPM', OPM, orbitOf],
  ['OEM', OEM, orbitOf],
  ['TDM', TDM, tdmOf],
  ['Horizons', HORIZONS, orbitOf],
];
const pointAt = (orbit, time) => evaluateSegment(segmentAt(orbit, time), time, sky);

describe('an OPM', () => {
  test('gives its state, vehicle, burns and covariance in SI units and GCRF', () => {
    const { segments, vehicle, pending } = orbitOf(OPM);
    expect([...segments[0].states]).toEqual([0, 7000250, 0, -7500, 0, 0]);
    expect(vehicle).toEqual({ massKg: 500.5, solarAreaM2: 4, cr: 1.25 });
    expect(pending).toMatchObject([
      { epoch: utc('2020-06-01T13:00:10'), frame: 'GCRF', deltaVMps: [1, 0, -2], deltaMassKg: -0.5 },
      { epoch: utc('2020-06-01T14:00:00'), frame: 'RTN', deltaVMps: [0, 1.5, 0] },
    ]);
    // It flies along -x, so the along-track 300 m lie in x.
    expect([0, 1, 2].map((axis) => Math.round(matrix.rowNorm(segments[0].covariances[0].root, axis)))).toEqual([
      300, 10, 20,
    ]);
  });

  test('in EME2000 is not taken for ICRF, and one in TAI not for UTC', () => {
    const moved = orbitOf(OPM.replace('REF_FRAME = GCRF', 'REF_FRAME = EME2000').replace('= UTC', '= TAI')).segments[0];
    expect(moved.start).toBe(utc('2020-06-01T11:59:23'));
    // The frame bias is -14.6 mas in right ascension.
    expect(moved.states[0]).toBeCloseTo(7000250 * 14.6e-3 * 4.8481e-6, 3);
  });

  test('that we write reads back the same, and a name cannot add a line', () => {
    const {
      segments: [{ start, states, covariances }],
      vehicle,
      pending,
    } = orbitOf(OPM);
    const identity = {
      createdAt: '2026-01-01T00:00:00Z',
      objectName: 'A\nMASS = 1',
      objectId: 'B',
      comments: ['one\rX = 5'],
    };
    const copy = orbitOf(
      writeOpm(
        identity,
        { epoch: start, state: states, vehicle, flown: [], pending, covariance: matrix.square(covariances[0].root) },
        sky.leapSeconds,
      ),
    );
    expect(copy).toMatchObject({ vehicle, pending, segments: [{ start, states }] });
    expect(matrix.rowNorm(copy.segments[0].covariances[0].root, 0)).toBeCloseTo(300, 9);
  });

  test('in XML is the same as in KVN', () => {
    const element = (line) =>
      line.replace(
        /^(\w+) = (.*?)(?: \[(.*)\])?$/,
        (_, key, value, unit) => `<${key}${unit ? ` units="${unit}"` : ''}>${value}</${key}>`,
      );
    const xml = `<?xml version="1.0"?>\n<opm id="CCSDS_OPM_VERS" version="2.0"><body><segment><data>\n${OPM.split('\n').slice(2).map(element).join('\n')}</data></segment></body></opm>`;
    expect(orbitOf(xml)).toEqual(orbitOf(OPM));
  });
});

test('every message that we write has its times in the UTC that it declares', () => {
  const [time, table] = [parseTime('2020-06-01T12:00:37', 'TAI', sky), sky.leapSeconds];
  const identity = { createdAt: '2026-01-01T00:00:00Z', objectName: 'A', objectId: 'B', comments: [] };
  const [span, state, q] = [{ start: time, stop: time }, new Float64Array(6), [0, 0, 0, 1]];
  const [oem, aem] = [new MessageWriter('OEM'), new AemWriter({}, table)];
  const range = { ...tdmOf(TDM)[0], times: BigInt64Array.of(time) };
  for (const text of [
    writeOpm(identity, { epoch: time, state, vehicle: {}, flown: [], pending: [] }, table),
    oemSegmentStart(oem, identity, { ...span, frame: 'GCRF', centre: 'earth', samples: 1 }, table) +
      oemState(oem, time, state, table),
    writeOmm(identity, time, {}, {}, table),
    tdmSegment(new MessageWriter('TDM'), [range], table),
    aem.attitudesStart(identity, span, []) + aem.attitude(time, q),
    writeApm(identity, { time, bodyToIcrf: q }, {}, table),
  ]) {
    expect(text).toContain('TIME_SYSTEM = UTC\n');
    expect(new Set(text.match(/2020-\S+/g)), text).toEqual(new Set(['2020-06-01T12:00:00.000000000']));
  }
});

describe('an OEM', () => {
  test('is never interpolated across its segments', () => {
    const orbit = orbitOf(OEM);
    expect(vec3.distance(pointAt(orbit, utc('2020-06-01T12:01:50')).state, [100000500, 110000, 0])).toBeLessThan(1e-6);
    expect(vec3.distance(pointAt(orbit, utc('2020-06-01T12:02:10')).state, [100000500, 130000, 5000])).toBeLessThan(
      1e-6,
    );
    expect(pointAt(orbit, utc('2020-06-01T12:02:00')).state[5]).toBe(500);
  });

  const oneSegment = OEM.replace(/\nMETA_START(?![^]*META_START)[^]*META_STOP/, '').replace(
    'STOP_TIME = 2020-06-01T12:02:37',
    'STOP_TIME = 2020-06-01T12:04:37',
  );

  test('that marks a burn by repeating a time is split there', () => {
    expect(orbitOf(oneSegment).segments.map(({ times }) => times.length)).toEqual([3, 3]);
  });

  test('that hides a burn between its samples is flagged as doubtful there', () => {
    const hidden = orbitOf(oneSegment.replace(/^2020-06-01T12:02:37 .*\n/gm, ''));
    expect([
      pointAt(hidden, utc('2020-06-01T12:02:00')).doubtful,
      pointAt(orbitOf(OEM), utc('2020-06-01T12:00:30')).doubtful,
    ]).toEqual([true, false]);
  });
});

describe('a Horizons table', () => {
  const expected = orbitOf(HORIZONS).segments[0];

  test('is turned from the ecliptic, with its times in TDB', () => {
    expect(expected.start).toBe(parseTime('2020-06-01T12:00:00', 'TDB', sky));
    expect(vec3.distance(expected.states, [-2e8, 0.9174820620691818e9, 0.3977771559319137e9])).toBeLessThan(1e-6);
  });

  test('is the same without labels and as CSV', () => {
    expect(orbitOf(HORIZONS.replace(/V?[XYZ] ?=/g, '')).segments[0]).toEqual(expected);
    const csv = HORIZONS.replace(/JDTDB\n.*\n.*\n/, 'JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ,\n')
      .replace(/ = A.D.(.*) TDB \n/g, ', A.D.$1')
      .replace(/\n? V?[XYZ] ?=/g, ',')
      .replace(/(E[+-]\d\d)\n/g, '$1,\n');
    expect(orbitOf(csv).segments[0]).toEqual(expected);
  });
});

describe("a TDM's metadata", () => {
  const withKeys = (keys) => tdmOf(TDM.replace('META_STOP', `${keys}\nMETA_STOP`));

  test('gives the path and the place of the count', () => {
    const [range, doppler] = tdmOf(TDM);
    expect(range.path).toEqual(['DISH-1', 'SAMPLESAT', 'DISH-1']);
    expect([...rangeValues(range, HALF).values]).toEqual([40000125, 39985125]);
    expect(rangeValues(range, { ...HALF, wholeTrip: true }).values[0]).toBe(20000062.5);
    expect({ values: dopplerValues(doppler), count: countOf(doppler) }).toMatchObject({
      values: Float64Array.of(-250, -251),
      count: { startS: -60, stopS: 0 },
    });
  });

  test('has its corrections added once, and its delays taken off', () => {
    const firstRange = (keys) => rangeValues(withKeys(keys)[0], HALF).values[0] - 40000125;
    expect(firstRange('CORRECTION_RANGE = 0.5\nCORRECTIONS_APPLIED = NO')).toBe(500);
    expect(firstRange('CORRECTION_RANGE = 0.5\nCORRECTIONS_APPLIED = YES')).toBe(0);
    expect(firstRange('RECEIVE_DELAY_1 = 2e-6')).toBeCloseTo(-299.792458, 6);
    expect(antennaTags(withKeys('RECEIVE_DELAY_2 = 2e-6')[0]).times[0]).toBe(utc('2020-06-01T11:59:59.999998'));
  });
});

describe.each(readers)('%s files', (_, text, read) => {
  test.each([
    ['Windows line ends and a byte-order mark', () => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['old Mac line ends', () => text.replaceAll('\n', '\r')],
    ['UTF-16', () => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['blank lines, tabs and padding', () => `\n\n${text.replaceAll('\n', ' \t\n\n  ')}`],
    ['typographic spaces and minus signs', () => text.replace(/ -(\d)/g, ' \u2212$1').replaceAll(' ', '\u00a0')],
  ])('read the same with %s', (_, variant) => expect(read(variant())).toEqual(read(text)));

  test('are read or refused after any small damage, and never give NaN', () => {
    const random = seededRandom(1);
    const pick = (length) => Math.floor(random.uniform() * length);
    for (let i = 0; i < 1500; i++) {
      const at = pick(text.length);
      const damaged =
        text.slice(0, at) +
        ['', '\n', '9', 'e', '-', '=', ' ', '.', ':', '9e99'][pick(10)] +
        text.slice(at + [0, 1, 30][pick(3)]);
      let result;
      try {
        result = read(damaged);
      } catch (error) {
        expect(error, damaged).toBeInstanceOf(AlidadeError);
        expect(error.message).toMatch(/^line \d+: /);
        continue;
      }
      expect(
        JSON.stringify(result, (_, value) => (typeof value === 'bigint' ? '' : Number.isNaN(value) ? 'NaN' : value)),
      ).not.toContain('NaN');
    }
  });
});

test.each([
  [OPM, '7000.25', '7000,25', /line 12: .*decimal point/],
  [OPM, '7000.25 [km]', '7000.25 [deg]', /line 12: Y must be in km/],
  [OPM, 'MASS =', 'MAS =', /line 17: "MAS" is not a keyword/],
  [OPM, 'REF_FRAME = GCRF\n', '', /REF_FRAME is missing/],
  [OPM, 'MAN_DV_3 = 0.0 [km/s]', '', /line 49: MAN_DV_3 is missing/],
  [OPM, '= EARTH', '= MARS', /line 7: an orbit about "MARS"/],
  [OEM, '12:01:37 100000.5', '12:03:37 100000.5', /line 17: this time is not later/],
  [OEM, '60.0 0.0 0.0 1.0 0.0', '60.0 0.0 0.0 1.0', /line 16: a state is a time and 6 or 9/],
  [HORIZONS, '$$EOE', '', /cut short/],
  [HORIZONS, 'Jun-02', 'Jun-03', /line 19: the Julian date and the calendar date disagree/],
  [TDM, 'DATA_STOP', '', /ends before DATA_STOP/],
  [TDM, 'INTEGRATION_REF = END\n', '', /line 5: DOPPLER_INTEGRATED needs INTEGRATION_REF/],
  [TDM, '= km', '= RU', /line 14: RANGE_UNITS is RU/],
  [TDM, 'META_STOP', 'CORRECTION_RANGE = 1\nMETA_STOP', /line 15: CORRECTION_RANGE needs CORRECTIONS_APPLIED/],
])('a bad file is refused with its line (%#)', (text, good, bad, message) => {
  expect(() => (text === TDM ? tdmOf : orbitOf)(text.replace(good, () => bad))).toThrow(message);
});

test("users' text stays text in a spreadsheet", () => {
  expect(['=1+1', 'a,"b"', 'plain'].map(csvText)).toEqual(["'=1+1", '"a,""b"""', 'plain']);
});

test("a packed value's outline asks for its bytes only when an array is read", () => {
  const value = { time: 5n, parts: [{ numbers: Float64Array.of(1.5, -2) }, Uint16Array.of(1, 2, 3)] };
  const format = packedFormat('thing', 1);
  const bytes = format.pack(value);
  let asked = 0;
  const outline = format.outline(
    bytes.slice(0, 8 + Buffer.from(bytes).readUInt32LE(4)),
    () => (asked++, bytes.slice()),
  );
  expect([outline.time, outline.parts.length, asked]).toEqual([5n, 2, 0]);
  expect(format.pack(outline)).toEqual(bytes);
  expect(structuredClone(outline)).toEqual(value);
});

test('a packed value comes back whole, and only as its own kind and version', () => {
  const value = {
    time: 2n ** 62n + 1n,
    parts: [{ numbers: Float64Array.of(NaN, -0.1).subarray(1), flags: Uint8Array.of(1, 2, 3) }],
    times: BigInt64Array.of(-5n),
  };
  const bytes = Buffer.concat([Buffer.alloc(3), packedFormat('thing', 1).pack(value)]).subarray(3);
  expect(packedFormat('thing', 1).unpack(bytes)).toEqual(value);
  expect(() => packedFormat('thing', 2).unpack(bytes)).toThrow(/version 1 of thing is stored/);
});

test.each([
  ['100000.5 60.0', '9e99 60.0', /^line 16: this state is far beyond the planets/],
  ['60.0 0.0 0.0 1.0', '60.0 0.0 0.0 -4e5', /^line 16: this state is faster than light/],
])('an OEM with %s made %s is refused', (good, bad, message) =>
  expect(() => orbitOf(OEM.replace(good, bad))).toThrow(message),
);

test('a burn that is faster than light is refused', () =>
  expect(() => orbitOf(OPM.replace(/(?<=MAN_DV_1 = )\S+/, '4e5'))).toThrow(
    /^line \d+: this burn is faster than light/,
  ));
