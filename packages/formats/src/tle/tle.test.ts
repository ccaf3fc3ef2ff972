import { addSeconds, formatUtc, parseUtc, stateFromGcrf } from '@alidade/astro';
import { ARCSEC, matrix, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { evaluateSegment, orbitSpan, segmentAt } from '@alidade/trajectory';
import { describe, expect, test } from 'vitest';
import vallado from '../fixtures/sgp4.json' with { type: 'json' };
import { readOrbitFile } from '../orbit-file.ts';
import { readElementSets } from './element-sets.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const read = (text, isOwn) => readOrbitFile(new TextEncoder().encode(text), sky, isOwn);
const pointAt = (orbit, time) => evaluateSegment(segmentAt(orbit, time), time, sky);
const setsOf = (text) => readElementSets(text, sky.leapSeconds);

const [ONE, TWO] = vallado.cases.find(({ lines }) => lines[0].includes('06251')).lines;
const TLE = `${ONE}\n${TWO}\n`;
/** The text with each replacement made, and with checksums that fit. */
function edited(...pairs) {
  const text = pairs.reduce((each, [from, to]) => each.replaceAll(from, to), TLE);
  const sum = (line) => [...line].reduce((total, c) => total + (c === '-' ? 1 : +c || 0), 0) % 10;
  return text.replace(/^(.{68}).$/gm, (_, line) => line + sum(line));
}

test.each(vallado.cases)("the orbit has Vallado's states for $lines.0", ({ lines, rows }) => {
  const { orbit } = read(lines.join('\n'));
  const [{ epoch }] = setsOf(lines.join('\n'));
  // In a resonant orbit SGP4's own path has a corner every 720 minutes, which interpolation rounds off.
  const isResonant = ['08195', '09998', '22674', '24208'].includes(lines[0].slice(2, 7));
  for (const [minutes, ...expected] of rows) {
    const time = addSeconds(epoch, 60 * minutes);
    const { state, doubtful } = pointAt(orbit, time);
    const teme = matrix.apply(stateFromGcrf('TEME', time, sky), state).map((value) => value / 1000);
    expect(vec3.distance(vec3.at(teme), expected)).toBeLessThan(isResonant ? 1e-4 : 1e-6);
    expect(vec3.distance(vec3.at(teme, 3), expected.slice(3))).toBeLessThan(1e-7);
    expect(doubtful).toBe(false);
  }
});

test.each([
  ['06251', [-4957466.692, -3412934.9, 3063457.365]],
  ['28129', [18127223.769, -18320300.272, -6303090.63]],
])('object %s is where Orekit 13.1 has it in GCRF', (number, expected) => {
  const { orbit } = read(vallado.cases.find(({ lines }) => lines[0].includes(number)).lines.join('\n'));
  const position = vec3.at(pointAt(orbit, utc('2006-06-26T01:02:03')).state);
  // Orekit's TEME is not tied to the sidereal time and the observed pole, and differs by hundredths of an arcsecond.
  expect(vec3.distance(position, expected) / vec3.norm(expected)).toBeLessThan(0.1 * ARCSEC);
});

describe('element sets', () => {
  test('have an exact epoch, and every name of the object', () => {
    const [set] = setsOf(`0 DELTA 1 DEB\n${TLE}`);
    expect(formatUtc(set.epoch, sky.leapSeconds)).toBe('2006-06-25T19:46:43.980096000Z');
    expect(set.names).toEqual(['DELTA 1 DEB', '6251', '06251', '1962-025E', '62025E']);
  });

  test('may have Alpha-5 numbers and a negative drag term', () => {
    const [set] = setsOf(edited(['06251', 'P6251'], [' 12808-3', '-12808-3']));
    expect(set).toMatchObject({ object: '236251', elements: { bStarPerEarthRadius: -1.2808e-4 } });
  });

  test.each([
    ['collapsed blanks', TLE.replace(/ +/g, ' ')],
    ['tabs', TLE.replace(/ +/g, '\t')],
    ['titles, indents and empty lines', `# from mail\nElements of 25 June\n\n  ${ONE}  \n\n  ${TWO}\n\nRegards`],
    ["a spreadsheet's quotes", `"${ONE}";;\n"${TWO}";;\n;;`],
    ['lower case', TLE.toLowerCase()],
    ['no checksums', TLE.replace(/.$/gm, '')],
  ])('read the same with %s', (_, text) => {
    expect(setsOf(text)).toMatchObject([{ elements: setsOf(TLE)[0].elements, epoch: setsOf(TLE)[0].epoch }]);
  });

  test.each([
    [TLE.replace('58.0579', '58.0578'), 2, /checksum/],
    [`${TLE}${ONE}`, 3, /second line/],
    [`${TLE}${TWO}`, 3, /first line/],
    [`${TLE}${ONE.slice(2)}\n${TWO.slice(2)}`, 3, /first line/],
    [`${ONE}\n${TWO.slice(0, 60)}`, 2, /mean motion/],
    [edited(['2 06251', '2 06252']), 2, /object 06252/],
    [edited(['06176.', '06366.']), 1, /no day 366/],
    [edited(['-3 0 ', '-3 4 ']), 1, /SGP4-XP/],
    [edited([' 58.0579', '258.0579']), 2, /inclination/],
    [edited(['0030035', '9030035'], ['221.1854', '  1.0000']), 1, /gives no orbit/],
    [TLE + edited(['06251', '06252']), 3, /2 objects/],
  ])('are refused with the line and the cause (%#)', (text, line, cause) => {
    expect(() => read(text)).toThrow(
      expect.objectContaining({ message: expect.stringMatching(cause), extras: { members: { line } } }),
    );
  });
});

describe('a file of several sets', () => {
  const [next, far] = [edited(['06176.', '06178.']), edited(['06176.', '06200.'])];

  test('uses the nearest epoch, in any order, and leaves a gap where none is near', () => {
    const { orbit, warnings } = read(far + TLE + next + TLE);
    expect(orbitSpan(orbit)).toEqual({ start: utc('2006-06-18T19:46'), stop: utc('2006-07-26T19:46') });
    for (const [time, alone] of [
      ['2006-06-26T19:45:59', TLE],
      ['2006-06-26T19:46:01', next],
    ])
      expect(pointAt(orbit, utc(time))).toEqual(pointAt(read(alone).orbit, utc(time)));
    expect(segmentAt(orbit, utc('2006-07-08'))).toBeUndefined();
    expect(warnings.slice(1)).toEqual([
      expect.stringMatching(/jumps/),
      expect.stringMatching(/no set covers 2006-07-04T19:46/),
    ]);
  });

  test('takes the last of those with one epoch, and says so', () => {
    const revised = edited(['58.0579', '58.1579']);
    const { orbit, warnings } = read(TLE + revised);
    expect(pointAt(orbit, utc('2006-06-25'))).toEqual(pointAt(read(revised).orbit, utc('2006-06-25')));
    expect(warnings[1]).toMatch(/line 1: the set on line 3/);
  });

  test("gives the spacecraft's own object from a catalogue", () => {
    const { objects } = read(`A\n${TLE}B\n${edited(['06251', '06252'])}`, (names) => names.includes('B'));
    expect(objects).toEqual([expect.arrayContaining(['B', '6252'])]);
  });
});

test('an orbit that decays ends before it does, with a warning', () => {
  const { orbit, warnings } = read(edited(['15.56387291', '16.36387291'], [' 12808-3', ' 12808-2']));
  const { stop } = orbitSpan(orbit);
  expect(stop).toBeLessThan(utc('2006-06-30'));
  expect(vec3.norm(vec3.at(pointAt(orbit, stop).state))).toBeGreaterThan(6378e3);
  expect(warnings.join()).toMatch(/line 1: SGP4 fails at 2006-06/);
});

test("a jump in SGP4's own path is pointed out, and a smooth path is not", () => {
  const warningsOf = (number) =>
    read(vallado.cases.find(({ lines }) => lines[0].includes(number)).lines.join('\n')).warnings;
  // This one's inclination crosses 0.2 rad, below which the lunar and solar terms take another form.
  expect(warningsOf('04632').join()).toMatch(/position jumps, by up to about \d{4,} m/);
  for (const number of ['06251', '09998', '22674']) expect(warningsOf(number)).toHaveLength(1);
});
