import {
  addSeconds,
  BODIES,
  geodeticToItrf,
  parseUtc,
  rotationToGcrf,
  secondsBetween,
  stateToGcrf,
} from '@alidade/astro';
import { DAY, DEGREE, mat3, matrix, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { expect, test } from 'vitest';
import {
  apsisEvents,
  clipSegments,
  DEFAULT_FORCE_MODEL,
  eclipseEvents,
  inOrder,
  integratedSegments,
  occultationEvents,
  passesOver,
  propagate,
  stateIn,
  visibilityEvents,
} from '../index.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const POINT_MASSES = { ...DEFAULT_FORCE_MODEL, gravity: { model: 'point-mass' } };
const fly = (epoch, state, seconds, forceModel = POINT_MASSES) =>
  integratedSegments(
    propagate(
      { epoch, state: Float64Array.from(state), vehicle: {}, forceModel, flown: [], pending: [] },
      addSeconds(epoch, seconds),
      sky,
      { dense: true },
    ).trajectory,
  );
const site = (name, latitudeDeg, longitudeDeg, more) => ({
  name,
  latitude: latitudeDeg * DEGREE,
  longitude: longitudeDeg * DEGREE,
  heightM: 0,
  minElevation: 5 * DEGREE,
  mask: [],
  ...more,
});

/** A "spacecraft" that is given by a function of time, sampled every minute. */
function sampled(start, minutes, stateAt) {
  const times = BigInt64Array.from({ length: minutes + 1 }, (_, i) => addSeconds(start, 60 * i));
  const states = Float64Array.from([...times].flatMap((time) => [...stateAt(time)]));
  return [
    {
      kind: 'sampled',
      start,
      stop: times.at(-1),
      centre: 'earth',
      times,
      states,
      interpolation: { method: 'lagrange', points: 8 },
      covariances: [],
    },
  ];
}

test('the first passes of the Herschel/Planck transfer are those of table 3.8', () => {
  const perigee = utc('2007-11-15T13:21:40.43');
  const state = matrix.apply(
    stateToGcrf('EME2000', perigee, sky),
    Float64Array.of(-2295892.6, -6246613.4, -754557.2, 10063.42915, -3417.36305, -2329.32226),
  );
  const segments = fly(perigee, state, 8.5 * 3600);
  const sites = [
    site('New Norcia', -31.0482, 116.1915),
    site('Villafranca', 40.4426, -3.9516),
    site('Kourou', 5.2514, -52.8047),
  ];
  const events = inOrder(sites.flatMap((each) => visibilityEvents(segments, each, sky)));
  const published = [
    ['New Norcia', 'rise', '13:40:09.9'],
    ['Villafranca', 'rise', '18:02:23.9'],
    ['New Norcia', 'set', '20:43:42.8'],
    ['Kourou', 'rise', '21:16:31.6'],
  ];
  expect(events.map(({ station, type }) => [station, type])).toEqual(published.map((row) => row.slice(0, 2)));
  events.forEach(({ time }, i) =>
    expect(Math.abs(secondsBetween(time, utc(`2007-11-15T${published[i][2]}`)))).toBeLessThan(90),
  );
});

test('a mask with a narrow tower gives the crossings that a look at every second does', () => {
  const epoch = utc('2020-01-01');
  const segments = fly(epoch, [7500e3, 0, 0, 0, 5200, 5100], DAY);
  const points = [
    [100, 2],
    [130, 2],
    [131, 45],
    [134, 45],
    [135, 8],
    [300, 20],
  ];
  const mask = points.map(([azimuth, elevation]) => ({ azimuth: azimuth * DEGREE, elevation: elevation * DEGREE }));
  const station = site('S', 40, 10, { mask });
  const horizonAt = (azimuth) => {
    const ring = [[-60, 20], ...points, [460, 2]];
    const next = ring.findIndex(([at]) => at > azimuth);
    const [[a0, e0], [a1, e1]] = [ring[next - 1], ring[next]];
    return Math.max(5, e0 + ((e1 - e0) * (azimuth - a0)) / (a1 - a0));
  };
  const toLocal = mat3.product(mat3.turnY(50 * DEGREE), mat3.turnZ(10 * DEGREE));
  const changes = [];
  for (let t = 0, was = false; t < DAY; t++) {
    const time = addSeconds(epoch, t);
    const [south, east, up] = mat3.apply(
      toLocal,
      vec3.sub(
        mat3.apply(mat3.transpose(rotationToGcrf('ITRF', time, sky)), stateIn(segments, time, sky)),
        geodeticToItrf(station),
      ),
    );
    const is = Math.atan2(up, Math.hypot(south, east)) / DEGREE > horizonAt(180 - Math.atan2(east, south) / DEGREE);
    if (is !== was && t > 0) changes.push(t);
    was = is;
  }
  // The tower cuts at least one pass in two.
  expect(changes.some((t, i) => i % 2 === 0 && t - changes[i - 1] < 60)).toBe(true);
  expect(visibilityEvents(segments, station, sky).map(({ time }) => Math.ceil(secondsBetween(epoch, time)))).toEqual(
    changes,
  );
});

test('the total solar eclipse of 2024 comes to Dallas at its published times', () => {
  const dallas = geodeticToItrf({ latitude: 32.7767 * DEGREE, longitude: -96.797 * DEGREE, heightM: 130 });
  const segments = sampled(utc('2024-04-08T17:00'), 200, (time) =>
    matrix.apply(stateToGcrf('ITRF', time, sky), Float64Array.of(...dallas, 0, 0, 0)),
  );
  const events = inOrder(eclipseEvents(segments, 'moon', sky));
  expect(events.map(({ type, depth }) => [type, depth])).toEqual([
    ['moon-penumbra-entry', 1],
    ['moon-umbra-entry', undefined],
    ['moon-umbra-exit', undefined],
    ['moon-penumbra-exit', 1],
  ]);
  // The published times are to the minute, and for the apparent Sun, which is 40 s of the Moon's motion from the geometric one.
  ['17:23:30', '18:40:30', '18:44:30', '20:02:30'].forEach((clock, i) =>
    expect(Math.abs(secondsBetween(events[i].time, utc(`2024-04-08T${clock}`)))).toBeLessThan(90),
  );
});

test("beyond the Earth's umbra an eclipse is annular, and as deep as the ratio of the discs", () => {
  const middle = utc('2020-03-01T12:00');
  const behind = (time) => vec3.scale(vec3.unit(sky.ephemeris.geocentricState('sun', time)), -1.7e9);
  const side = vec3.unit(vec3.cross(behind(middle), [0, 0, 1]));
  const segments = sampled(addSeconds(middle, -DAY / 2), 1440, (time) => [
    ...vec3.add(behind(time), vec3.scale(side, 500 * secondsBetween(middle, time))),
    ...vec3.scale(side, 850),
  ]);
  const events = eclipseEvents(segments, 'earth', sky);
  expect(events.map(({ type }) => type)).toEqual(['penumbra-entry', 'penumbra-exit']);
  expect(events[0].depth).toBeCloseTo(
    (6378137 / 1.7e9 / (695700e3 / (1.7e9 + vec3.norm(sky.ephemeris.geocentricState('sun', middle))))) ** 2,
    4,
  );
});

test('the Moon hides a spacecraft behind it for as long as it takes to cross its disc, and not one in front', () => {
  const middle = utc('2020-03-01T12:00');
  const pole = site('pole', 90, 0);
  const origin = mat3.apply(rotationToGcrf('ITRF', middle, sky), geodeticToItrf(pole));
  const moon = sky.ephemeris.geocentricState('moon', middle);
  const toMoon = vec3.sub(moon, origin);
  const eventsAt = (factor) =>
    occultationEvents(
      sampled(addSeconds(middle, -7200), 240, () => [...vec3.add(origin, vec3.scale(toMoon, factor)), 0, 0, 0]),
      pole,
      sky,
    );
  const [entry, exit] = eventsAt(4);
  const acrossMps = vec3.norm(vec3.cross(vec3.unit(toMoon), vec3.at(moon, 3)));
  expect([entry.type, exit.type]).toEqual(['moon-occultation-entry', 'moon-occultation-exit']);
  expect(secondsBetween(entry.time, exit.time) / ((2 * 1737400) / acrossMps)).toBeCloseTo(1, 3);
  expect(eventsAt(0.9)).toEqual([]);
});

test("apsides come half of Kepler's period apart", () => {
  const epoch = utc('2020-01-01');
  const axis = 1 / (2 / 7e6 - 9000 ** 2 / BODIES.earth.gm);
  const halfPeriod = Math.PI * Math.sqrt(axis ** 3 / BODIES.earth.gm);
  const events = apsisEvents(
    fly(epoch, [7e6, 0, 0, 1e-9, 9000, 0], 4.5 * halfPeriod, { ...POINT_MASSES, thirdBodies: [] }),
    sky,
  );
  expect(events.map(({ type }) => type)).toEqual(['apogee', 'perigee', 'apogee', 'perigee']);
  events.forEach(({ time, distanceM }, i) => {
    expect(secondsBetween(epoch, time)).toBeCloseTo((i + 1) * halfPeriod, 3);
    expect(distanceM).toBeCloseTo(i % 2 ? 7e6 : 2 * axis - 7e6, 2);
  });
});

test('a state that jumps across the horizon at a seam ends one pass, and leaves the later ones as they are', () => {
  const [epoch, place] = [utc('2024-01-01T00:00:00'), site('A', 0, 0)];
  const low = fly(epoch, [7e6, 0, 0, 0, 7546, 0], DAY / 2);
  const passes = passesOver(low, place, sky);
  const events = visibilityEvents(low, place, sky);
  expect(passes.length).toBeGreaterThan(4);
  expect(passes.flatMap(({ start, stop }) => [start, stop])).toEqual(events.map(({ time }) => time));

  const seam = addSeconds(passes[0].start, 60);
  const opposite = fly(
    seam,
    stateIn(low, seam, sky).map((value) => -value),
    DAY / 2,
  );
  const joined = passesOver([...clipSegments(low, { start: epoch, stop: seam }), ...opposite], place, sky);
  expect(joined[0]).toMatchObject({ stop: seam, begins: true, ends: false });
  expect(joined.slice(1)).toEqual(passesOver(opposite, place, sky));
});
