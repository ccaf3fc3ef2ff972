import { readFileSync } from 'node:fs';
import { addSeconds, fromSpiceTime, parseCalendar, parseTime, parseUtc, toSpiceTime } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { ARCSEC, DEGREE, lastAtOrBefore, quat, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { segmentAt, segmentState } from '@alidade/trajectory';
import { describe, expect, test } from 'vitest';
import { aem } from '../../../test/support/orbits.ts';
import { parseNumbers, readAttitudeFile, readOrbitFile } from './index.ts';

const sky = bundledSky();
const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const read = (text, isOwn?) => readOrbitFile(Buffer.from(text), sky, isOwn);
const stateAt = (orbit, time) => segmentState(segmentAt(orbit, time), time, sky);

test('the quick reading of numbers and times gives what the plain one does', () => {
  const random = seededRandom(3);
  const texts = Array.from({ length: 5000 }, (_, i) => (random.normal() * 10 ** ((i % 19) - 9)).toFixed(i % 24));
  texts.push('+1.5', '1.e3', '-.5', '7.', '9007199254740993', '-0');
  expect(texts.map((text) => parseNumbers(`x \t${text}  1`, 1, 1, String))).toEqual(
    texts.map((text) => [Number(text), 1]),
  );
  expect(parseNumbers(`é ${texts.join(' ')}`, 1, 1, String)).toEqual(texts.map(Number));
  for (const bad of ['-', '.', '1.2.3', '1-2', '1,5'])
    expect(() => parseNumbers(bad, 0, 1, String)).toThrow(/must be a number/);
  for (const clock of [
    '00:00:00',
    '23:59:59.999999999',
    '09:10:11.5Z',
    '09:10:11Z',
    '09:10:11.1234567896',
    '23:59:60',
    '01:00:00+02',
  ]) {
    const [, second] = [0, 1].map(() => parseCalendar(`2016-366T${clock}`, true));
    expect(second).toEqual(parseCalendar(`2016-12-31 ${clock}`, true));
  }
});

test('TCG and TCB are what Orekit 13.1 makes of them', () => {
  const apartS = (scale, utc) => Number(parseTime('2023-03-01', scale, sky) - parseUtc(utc, sky.leapSeconds)) / 1e9;
  expect(Math.abs(apartS('TCG', '2023-02-28T23:58:49.800780742'))).toBeLessThan(1e-8);
  // Its TDB has two terms.
  expect(Math.abs(apartS('TCB', '2023-02-28T23:58:28.228142528'))).toBeLessThan(1e-4);
});

test("an OEM's states in XML read the same however they are written, and keep their lines", () => {
  const state = (second, y) =>
    `<stateVector>\n<EPOCH>2020-06-01T12:00:0${second}</EPOCH>\n<X units="km">7000</X><Y>${y}</Y><Z>0</Z>\n<X_DOT>0</X_DOT><Y_DOT>7</Y_DOT><Z_DOT>0</Z_DOT></stateVector>\n`;
  const metadata = {
    CENTER_NAME: 'EARTH',
    REF_FRAME: 'GCRF',
    TIME_SYSTEM: 'TT',
    START_TIME: '2020-06-01T12:00:00',
    STOP_TIME: '2020-06-01T12:00:02',
  };
  const elements = Object.entries(metadata).map(([key, value]) => `<${key}>${value}</${key}>`);
  const text = `<oem version="2.0"><metadata>${elements.join('')}</metadata><data>${state(0, 0)}${state(1, 7)}${state(2, 14)}</data></oem>`;
  expect(read(text.replaceAll('<Z>0', '<Z> 0'))).toEqual(read(text));
  expect(() => read(text.replace('>14<', '>x<'))).toThrow(/line 9: Y must be a number/);
  expect(() => read(text.replace('"km"', '"m"'))).toThrow(/line 3: X must be in km/);
});

describe('an SPK file', () => {
  const [bytes, { times, states }] = [fixture('types.bsp'), JSON.parse(fixture('types.json'))];
  const orbitOf = (id, file = bytes) => read(file, ([name]) => name === id).orbit;

  test.each(Object.keys(states))('gives the states that SPICE does for %s, the type of its segments', (id) => {
    const orbit = orbitOf(id);
    times.forEach((seconds, i) => {
      const state = stateAt(orbit, fromSpiceTime(seconds)).map((value) => value / 1000);
      expect(toSpiceTime(fromSpiceTime(seconds))).toBe(seconds);
      expect(vec3.distance(vec3.at(state), states[id][i])).toBeLessThan(1e-5);
      expect(vec3.distance(vec3.at(state, 3), vec3.at(states[id][i], 3))).toBeLessThan(2e-7);
    });
  });

  test('is refused for another type, for an open choice of object, and if it is cut short', () => {
    expect(() => orbitOf('-5')).toThrow(/type 5 are not supported/);
    expect(() => orbitOf('-77')).toThrow(/11 objects.*naifId/);
    expect(() => orbitOf('-19', bytes.subarray(0, 20000))).toThrow(/cut short/);
  });

  test('is read or refused after damage, and never gives NaN', () => {
    const random = seededRandom(2);
    for (let i = 0; i < 80; i++) {
      const damaged = Buffer.from(bytes);
      const [from, length] = i % 2 ? [1024, 480] : [3072, bytes.length - 3072];
      for (let k = 0; k < (i % 2 ? 4 : 30); k++)
        damaged[from + Math.floor(random.uniform() * length)] = 256 * random.uniform();
      let orbit;
      try {
        orbit = orbitOf(Object.keys(states)[(i >> 1) % 10], damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(AlidadeError);
        continue;
      }
      expect(orbit.segments.every((segment) => segment.states.every(Number.isFinite))).toBe(true);
    }
  });
});

describe('an OMM', () => {
  const LINES = JSON.parse(fixture('sgp4.json')).cases[0].lines.join('\n');
  const SET = {
    ...{ OBJECT_NAME: 'VANGUARD 1', OBJECT_ID: '1958-002B', EPOCH: '2000-06-27T18:50:19.733568', NORAD_CAT_ID: 5 },
    ...{ MEAN_MOTION: 10.82419157, ECCENTRICITY: 0.1859667, INCLINATION: 34.2682, RA_OF_ASC_NODE: 348.7242 },
    ...{ ARG_OF_PERICENTER: 331.7664, MEAN_ANOMALY: 19.3264, BSTAR: 2.8098e-5 },
  };
  const FULL = { CENTER_NAME: 'EARTH', REF_FRAME: 'TEME', TIME_SYSTEM: 'UTC', MEAN_ELEMENT_THEORY: 'SGP/SGP4', ...SET };
  const OTHER = { ...FULL, OBJECT_NAME: 'OTHER', OBJECT_ID: '1958-003A', NORAD_CAT_ID: 100000006, INCLINATION: 50 };
  const lines = (set, line) => Object.entries(set).map(line).join('\n');
  const kvn = (set) => `CCSDS_OMM_VERS = 2.0\n${lines(set, ([key, value]) => `${key} = ${value}`)}\n`;
  const xml = (set) =>
    `<omm version="3.0"><body>${lines(set, ([key, value]) => `<${key}>${value}</${key}>`)}</body></omm>`;
  const csv = (delimiter) => [Object.keys(SET), Object.values(SET)].map((row) => row.join(delimiter)).join('\r\n');
  const time = parseUtc('2000-06-29', sky.leapSeconds);
  const expected = stateAt(read(LINES).orbit, time);

  test.each([
    ['KVN, after another object', kvn(OTHER) + kvn(FULL)],
    ['a combined message', `<ndm><COMMENT>two</COMMENT>${xml(FULL)}${xml(OTHER)}</ndm>`],
    ['JSON', JSON.stringify([SET])],
    [
      'JSON of strings, with further fields',
      JSON.stringify({ ...FULL, BSTAR: '.28098E-4', DECAY_DATE: null, TLE_LINE1: LINES }),
    ],
    ['CSV', csv(',')],
    ['CSV with decimal commas', `Catalogue\n${csv(';').replaceAll('.', ',')}`],
  ])("in %s gives its TLE's orbit", (_, text) => {
    expect(stateAt(read(text, (names) => names.includes('5')).orbit, time)).toEqual(expected);
  });

  test.each([
    [kvn({ ...FULL, MEAN_ELEMENT_THEORY: 'DSST' }), /line 5: MEAN_ELEMENT_THEORY is "DSST"/],
    [kvn({ ...FULL, REF_FRAME: 'TOD' }), /line 3: SGP4's elements are in TEME/],
    [kvn({ ...FULL, ECCENTRICITY: 1.2 }), /line 11: the eccentricity/],
    [JSON.stringify([SET, { ...SET, BSTAR: null }], null, 1), /line 18: BSTAR is missing from element set 2/],
    [JSON.stringify([SET], null, 1).slice(0, -30), /line 12: this is not valid JSON/],
    [kvn(OTHER) + kvn(FULL), /2 objects/],
  ])('is refused with its line (%#)', (text, message) => expect(() => read(text)).toThrow(message));
});

test('of several messages, those of the spacecraft count, and an ephemeris before a state', () => {
  const [opm, oem] = [fixture('state.opm').toString(), fixture('ephemeris.oem').toString()];
  const other = oem.replaceAll(/(OBJECT_\w+) = .*/g, '$1 = DEBRIS');
  const { orbit, warnings } = read(
    opm + other + oem + fixture('tracking.tdm').toString(),
    (names) => !names.includes('DEBRIS'),
  );
  expect(orbit).toEqual(read(oem).orbit);
  expect(warnings.join()).toMatch(/TDM is left out.*other objects.*OPM is left out/);
  expect(() => read(oem + other)).toThrow(/several objects/);
});

test.each([
  ['OCM', 'unsupported', 'invalid-file'],
  ['ACM', 'invalid-file', 'unsupported'],
  ['CDM', 'invalid-file', 'invalid-file'],
])('the %s is unsupported where it belongs, and invalid elsewhere', (type, asOrbit, asAttitude) => {
  for (const text of [`CCSDS_${type}_VERS = 2.0`, `<ndm><tdm/><${type.toLowerCase()} version="2.0"/></ndm>`]) {
    expect(() => read(text)).toThrow(expect.objectContaining({ code: asOrbit }));
    expect(() => readAttitudeFile(Buffer.from(text), sky)).toThrow(expect.objectContaining({ code: asAttitude }));
  }
});

describe('a Horizons table', () => {
  const text = fixture('vectors.horizons.txt').toString();
  const [head] = text.split('JDTDB');

  test.each([
    ['delta-T', text.replaceAll('0000 TDB', '0000 TDB [del_T=     69.184 s]')],
    [
      'uncertainties',
      text.replace('VZ\n', 'VZ\n X_s Y_s Z_s\n').replace(/VZ=.*\n/g, '$& X_s= n.a. Y_s= n.a. Z_s= n.a.\n'),
    ],
    ['Julian dates alone', text.replace(/ = A\.D\..*/g, '')],
    ["the API's JSON around it", JSON.stringify({ signature: {}, result: text })],
    [
      "a spreadsheet's semicolons",
      `${head.replaceAll('\n', ';;\n')}JDTDB;Calendar Date (TDB);delta-T;X;Y;Z;VX;VY;VZ;LT\n$$SOE;;\n2459002;A.D. 2020-Jun-01 12:00:00.0000;69,2;-2,0E+05;1000000;0;0,1;0;0;3,4\n2459003;A.D. 2020-Jun-02 12:00:00.0000;69,2;-191360;1000000;0;0,1;0;0;3,4\n$$EOE;;`,
    ],
  ])('is the same with %s', (_, variant) => expect(read(variant).orbit).toEqual(read(text).orbit));

  test('of positions that are corrected for light time gives the geometric states', () => {
    const start = parseTime('2020-06-01T12:00:00', 'TDB', sky);
    const barycentric = (body, time) =>
      vec3.sub(
        sky.ephemeris.geocentricState(body, time),
        sky.ephemeris.geocentricState('solar-system-barycentre', time),
      );
    const rows = Array.from({ length: 20 }, (_, k) => {
      const time = parseTime(`2020-06-0${1 + ((k + 4) >> 3)}T${((k + 4) % 8) * 3}:00:00`, 'TDB', sky);
      let sight = [0, 0, 0];
      for (let i = 0; i < 5; i++)
        sight = vec3.sub(
          barycentric('moon', addSeconds(time, -vec3.norm(sight) / 299792458)),
          barycentric('earth', time),
        );
      return `${(2459002 + k / 8).toFixed(9)}, ${vec3.scale(sight, 1e-3).join()},`;
    });
    const header = head.replace('GEOMETRIC', 'LT CORRECTED').replace('Ecliptic of J2000.0', 'ICRF');
    const { orbit } = read(`${header}JDTDB, X, Y, Z,\n$$SOE\n${rows.join('\n')}\n$$EOE`);
    const time = addSeconds(start, 100_000);
    const [state, moon] = [stateAt(orbit, time), sky.ephemeris.geocentricState('moon', time)];
    expect(vec3.distance(state, moon)).toBeLessThan(0.01);
    expect(vec3.distance(vec3.at(state, 3), vec3.at(moon, 3))).toBeLessThan(1e-5);
    expect(() => read(text.replace('GEOMETRIC', 'LT+S CORRECTED'))).toThrow(/without stellar aberration/);
  });
});

describe('an AEM is followed between its samples', () => {
  const start = parseUtc('2023-01-01', sky.leapSeconds);
  const turn = (q, axis, degrees) => quat.turn(q, [0, 0, 0].with(axis, degrees * DEGREE));
  const zxz = ([a, b, c]) => turn(turn(turn(quat.IDENTITY, 2, a), 0, b), 2, c);
  const slope = (f, t) => f(t + 1e-4).map((value, i) => (value - f(t - 1e-4)[i]) / 2e-4);
  const slew = (t) => [10 + 0.002 * t * t, 40 + 3 * Math.sin(t / 30), 0.2 * t];
  /** More than half a turn from one sample to the next. */
  const spin = (t) => [10 + 0.01 * t, 40, 25 * t];
  const rate = (angles, t) => vec3.scale(quat.difference(zxz(angles(t - 1e-4)), zxz(angles(t + 1e-4))), 5e3 / DEGREE);
  const HERMITE = { INTERPOLATION_METHOD: 'HERMITE', INTERPOLATION_DEGREE: 5 };
  const scalarFirst = (t) => [3, 0, 1, 2].map((i) => zxz(slew(t))[i]);

  test.each([
    [
      'QUATERNION',
      slew,
      (t) => zxz(slew(t)).map((x) => (t % 20 ? x : -x)),
      { INTERPOLATION_METHOD: 'LAGRANGE', INTERPOLATION_DEGREE: 7 },
    ],
    [
      'QUATERNION/DERIVATIVE',
      slew,
      (t) => [...scalarFirst(t), ...slope(scalarFirst, t)],
      { ...HERMITE, QUATERNION_TYPE: 'FIRST' },
    ],
    ['EULER_ANGLE/DERIVATIVE', slew, (t) => [...slew(t), ...slope(slew, t)], { ...HERMITE, EULER_ROT_SEQ: 'ZXZ' }],
    ['QUATERNION/ANGVEL', spin, (t) => [...zxz(spin(t)), ...rate(spin, t)], { ...HERMITE, ANGVEL_FRAME: 'SC_BODY_1' }],
    [
      'QUATERNION/ANGVEL',
      spin,
      (t) => [...quat.conjugate(zxz(spin(t))), ...vec3.scale(rate(spin, t), -1)],
      { ...HERMITE, REF_FRAME_A: 'SC_BODY_1', REF_FRAME_B: 'ICRF', ANGVEL_FRAME: 'REF_FRAME_A' },
    ],
    ['SPIN', spin, (t) => [spin(t)[0] - 90, 50, spin(t)[2] % 360, 25], {}],
  ])('with %s (%#)', (ATTITUDE_TYPE, angles, numbers, keywords) => {
    const lines = Array.from(
      { length: 13 },
      (_, k) => `2023-01-01T00:0${Math.floor(k / 6)}:${k % 6}0 ${numbers(10 * k).join(' ')}`,
    );
    const [{ times, bodyToIcrf }] = readAttitudeFile(
      Buffer.from(aem([lines], { ATTITUDE_TYPE, ...keywords })),
      sky,
    ).segments;
    for (let t = 0.37; t < 120; t += 1.7) {
      const time = addSeconds(start, t);
      const i = lastAtOrBefore(times, time);
      const q = quat.slerp(bodyToIcrf[i], bodyToIcrf[i + 1], Number(time - times[i]) / Number(times[i + 1] - times[i]));
      // Even turns between the file's own samples would be 100 arcsec off, and for the spin by whole turns.
      // At 250° a step, the polynomial's own error adds to the 0.1 arcsec that it is followed to.
      expect(vec3.norm(quat.difference(q, zxz(angles(t)))) / ARCSEC).toBeLessThan(angles === spin ? 0.4 : 0.15);
    }
  });
});
