import { addSeconds, formatUtc, parseUtc } from '@alidade/astro';
import { DEGREE, seededRandom, vec3 } from '@alidade/math';
import {
  angleModel,
  DEFAULT_FORCE_MODEL,
  dopplerModel,
  frequencyModel,
  propagate,
  rangeModel,
} from '@alidade/trajectory';
import { beforeAll, describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { opm } from '../support/orbits.ts';
import { l2Scenario, STATIONS } from '../support/scenarios.ts';
import { computed, series, sky } from '../support/tracked-orbit.ts';
import { asCsv, asDeepSpaceTdm, CSV_MAPPING, measurementsIn, tdmOf } from '../support/tracking-forms.ts';

const { api } = useInstance();
beforeAll(async () => {
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
});

describe('the same two-way tracking', () => {
  const scenario = l2Scenario('sat');
  async function fit(name, file, { tracking, ...more } = {}, input = {}) {
    await api.put(`/v1/spacecraft/${name}`, {
      ...scenario.spacecraft,
      aliases: ['sat'],
      tracking: { ...scenario.spacecraft.tracking, ...tracking },
      ...more,
    });
    expect((await api.post(`/v1/spacecraft/${name}/tracking`, file)).warnings).toEqual([]);
    const result = await api.run('orbit.determine', name, {
      apriori: await api.uploadOrbit(name, scenario.apriori()),
      stop: scenario.stop,
      ...input,
    });
    return { ...result, estimate: (wanted) => result.estimates.find((each) => each.name === wanted) };
  }
  let plain;
  beforeAll(async () => void (plain = await fit('plain', scenario.tdm)));
  const sigmasFromPlain = (other) =>
    Math.max(...plain.estimates.map(({ name, value, sigma }) => Math.abs(other.estimate(name).value - value) / sigma));
  /** With something added to some measurements, in km or km/s. */
  function spoiled(offsetOf) {
    const all = measurementsIn(scenario.tdm);
    let k = 0;
    return scenario.tdm.replace(
      /^((?:RANGE|DOPPLER_INTEGRATED) = \S+) \S+/gm,
      (_, start) => `${start} ${all[k].value + offsetOf(all[k++])}`,
    );
  }

  test('gives the same orbit in range units and frequencies, behind a transponder', async () => {
    const other = await fit('units', asDeepSpaceTdm(scenario.tdm, 'sat', 1.4e-6), {
      tracking: { transponderDelayS: 1.4e-6 },
    });
    expect([other.used, other.warnings]).toEqual([plain.used, []]);
    expect(sigmasFromPlain(other)).toBeLessThan(0.05);
  });

  test('gives the same orbit from ranges of the whole round trip that repeat every 3,000 km', async () => {
    const file = scenario.tdm
      .replace(/^(RANGE = \S+) (\S+)/gm, (_, start, km) => `${start} ${(2 * km) % 3000}`)
      .replaceAll('RANGE_UNITS', 'RANGE_MODULUS = 3000\nRANGE_UNITS');
    const other = await fit('modulo', file, { tracking: { twoWayRange: 'round-trip' } });
    expect([other.used, other.warnings]).toEqual([plain.used, []]);
    expect(sigmasFromPlain(other)).toBeLessThan(0.05);
  });

  test('gives the same orbit as CSV', async () => {
    expect(sigmasFromPlain(await fit('table', asCsv(scenario.tdm), { trackingMappings: [CSV_MAPPING] }))).toBeLessThan(
      0.01,
    );
    const url = '/v1/spacecraft/table/tracking';
    expect((await api.post(url, scenario.tdm)).warnings.join()).not.toContain('mapping');
    expect((await api.refusal('POST', `${url}?mapping=other`, asCsv(scenario.tdm))).detail).toContain('"station log"');
    expect((await api.refusal('POST', url, asCsv(scenario.tdm).replace('Antenna', 'Site'))).detail).toMatch(
      /line 2: .*"Antenna"/,
    );
    for (const [change, field] of [
      [{ countS: undefined }, 'countS'],
      [{ unit: 'km' }, 'unit'],
      [{ modulus: 5 }, 'modulus'],
    ]) {
      const trackingMappings = [{ ...CSV_MAPPING, measurements: [{ ...CSV_MAPPING.measurements[1], ...change }] }];
      expect((await api.refusal('PUT', '/v1/spacecraft/table', { trackingMappings })).field).toBe(
        `trackingMappings[0].measurements[0].${field}`,
      );
    }
  });

  test('says why each measurement was rejected, and keeps a biased pass once passes have biases', async () => {
    const ranges = measurementsIn(scenario.tdm).filter(({ station, isRange }) => station === 'NORTH' && isRange);
    const gaps = ranges.flatMap(({ time }, i) =>
      i > 0 && Date.parse(`${time}Z`) - Date.parse(`${ranges[i - 1].time}Z`) > 3.6e6 ? [i] : [],
    );
    const [pass, run, lone] = [
      ranges.slice(gaps[2], gaps[3]),
      ranges.slice(gaps[4] + 1, gaps[4] + 4),
      ranges[gaps[6] + 2],
    ];
    const isIn = (list, { station, isRange, time }) =>
      station === 'NORTH' && isRange && list.some((each) => each.time === time);
    const file = spoiled((each) => (isIn(pass, each) ? 0.06 : isIn([...run, lone], each) ? -0.1 : 0));
    const edited = await fit('passes', file);
    expect((await api.get(`/v1/fits/${edited.fit}`)).rejections).toMatchObject([
      { type: 'range', station: 'NORTH', reason: 'bad-pass', count: pass.length, worstSigmas: expect.closeTo(31, -1) },
      { reason: 'run', count: 3 },
      { reason: 'outlier', count: 1, start: expect.stringContaining(lone.time.slice(0, 19)) },
    ]);
    const rows = await api.table(`/v1/fits/${edited.fit}/residuals`);
    expect(rows.filter(({ used, reason }) => (used === '1') !== (reason === ''))).toEqual([]);

    for (const method of ['batch', 'filter']) {
      const kept = await fit(method, file, { tracking: { rangePassBiasSigmaM: 30 } }, { method });
      const biases = kept.estimates.filter(({ name }) => name.startsWith('range bias NORTH 2024'));
      expect([kept.rejected, biases.length]).toEqual([4, gaps.length + 1]);
      expect(biases[3].value - (biases[2].value + biases[4].value) / 2).toBeCloseTo(60, -1);
      expect((await api.get(`/v1/fits/${kept.fit}`)).covariance).toHaveLength(9);
    }
  });

  test('is weighted by elevation', async () => {
    const low = await fit('low', scenario.tdm, {
      tracking: {
        noiseByElevation: [
          { belowDeg: 25, factor: 3 },
          { belowDeg: 15, factor: 10 },
        ],
      },
    });
    const sigmas = (await api.table(`/v1/fits/${low.fit}/residuals`))
      .filter(({ type, station }) => type === 'range' && station === 'SOUTH')
      .map(({ sigma }) => Number(sigma));
    expect(new Set(sigmas)).toEqual(new Set([2, 6, 20]));
    expect(vec3.norm(low.finalSigmas.gcrfM)).toBeGreaterThan(1.2 * vec3.norm(plain.finalSigmas.gcrfM));
  });

  test("finds a station's error of place, or allows for it", async () => {
    await api.put('/v1/stations/MOVED', {
      ...STATIONS.NORTH,
      heightM: STATIONS.NORTH.heightM + 40,
      positionSigmaM: [50, 50, 50],
    });
    const file = scenario.tdm.replace('= NORTH', '= MOVED');
    const solved = await fit('survey', file);
    const [latitude, longitude] = [40 * DEGREE, -4 * DEGREE];
    [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)].forEach(
      (up, axis) => {
        const { value, sigma } = solved.estimate(`position MOVED ${'xyz'[axis]}`);
        expect(Math.abs(value + 40 * up)).toBeLessThan(3.5 * sigma);
      },
    );
    expect(solved.estimate('position MOVED x').sigma).toBeLessThan(5);
    const considered = await fit('surveyed', file, {}, { consider: ['station-position'], editing: false });
    expect(considered.estimate('position MOVED x')).toMatchObject({ value: 0, considered: true });
    const { positionKm } = await api.get(`/v1/orbits/${considered.orbit}/state`);
    positionKm.forEach((km, i) =>
      expect(1000 * Math.abs(km - scenario.finalKm[i])).toBeLessThan(3 * considered.finalSigmas.gcrfM[i]),
    );
  });
});

describe('a low orbit', () => {
  const epoch = parseUtc('2020-01-01', sky.leapSeconds);
  const state = Float64Array.of(7.2e6, 0, 0, 0, 5200, 5400);
  const { trajectory } = propagate(
    { epoch, state, vehicle: {}, forceModel: DEFAULT_FORCE_MODEL, flown: [], pending: [] },
    addSeconds(epoch, 2 * 86400),
    sky,
    { dense: true },
  );
  const [south, north] = Object.entries(STATIONS).map(([name, { latitudeDeg, longitudeDeg, heightM }]) => ({
    name,
    latitude: latitudeDeg * DEGREE,
    longitude: longitudeDeg * DEGREE,
    heightM,
  }));
  const grid = BigInt64Array.from({ length: 2800 }, (_, i) => addSeconds(epoch, 60 * (i + 1)));
  const seenFrom = (antenna) => {
    const elevations = computed(angleModel(antenna, series({ times: grid }), { type: 'elevation' }), trajectory);
    return series({ times: grid.filter((_, i) => elevations[i].value > 0.2) });
  };
  const [atSouth, atNorth] = [seenFrom(south), seenFrom(north)];
  const random = seededRandom(2);
  const lines = (keyword, model, unit, sigma) =>
    computed(model, trajectory).map(
      ({ value }, i) =>
        `${keyword} = ${formatUtc(model.measurements.times[i], sky.leapSeconds)} ${(value + sigma * random.normal()) / unit}`,
    );
  const NAMES = 'PARTICIPANT_1 = SOUTH\nPARTICIPANT_2 = leo\nPARTICIPANT_3 = NORTH\nTIMETAG_REF = RECEIVE';
  const [down, up] = [
    { to: south, taggedAt: 'receive' },
    { from: north, taggedAt: 'receive' },
  ];
  const beacon = [{ start: epoch, hertz: 2.2e9, rateHzPerS: 0.001 }];
  const onSky = (type) => angleModel(north, atNorth, { type, frame: 'EME2000', isAstrometric: true });
  const SEGMENTS = [
    [
      `${NAMES}\nPATH = 2,1`,
      [
        ...lines('RANGE', rangeModel(down, atSouth), 1000, 5),
        ...lines('DOPPLER_INSTANTANEOUS', dopplerModel(down, atSouth), 1000, 0.01),
      ],
    ],
    [`${NAMES}\nPATH = 3,2\nRANGE_UNITS = s`, lines('RANGE', rangeModel(up, atNorth), 299_792_458, 5)],
    [
      `${NAMES}\nPATH = 1,2,1`,
      lines('DOPPLER_INSTANTANEOUS', dopplerModel({ ...down, from: south }, atSouth), 1000, 0.001),
    ],
    [
      `${NAMES}\nPATH = 2,3\nANGLE_TYPE = RADEC\nREFERENCE_FRAME = EME2000`,
      [
        ...lines('ANGLE_1', onSky('right-ascension'), DEGREE, 5e-6),
        ...lines('ANGLE_2', onSky('declination'), DEGREE, 5e-6),
      ],
    ],
    [
      `${NAMES}\nPATH = 2,3`,
      [
        ...Array.from({ length: 12 }, (_, k) => [
          `TRANSMIT_FREQ_2 = ${formatUtc(addSeconds(epoch, k * 14400), sky.leapSeconds)} ${2.2e9 + 14.4 * k}`,
        ]).flat(),
        'TRANSMIT_FREQ_RATE_2 = 2020-01-01T00:00:00 0.001',
        ...lines(
          'RECEIVE_FREQ',
          frequencyModel({ to: north, taggedAt: 'receive' }, atNorth, { transmitted: beacon, turnaround: 1 }),
          1,
          0.1,
        ),
      ],
    ],
  ];
  const tracking = {
    oneWayRangeSigmaM: 5,
    oneWayDopplerSigmaMps: 0.01,
    dopplerSigmaMps: 0.001,
    raDecSigmaArcsec: 1,
    frequencySigmaHz: 0.1,
  };

  test.each(['batch', 'filter'])(
    'is found by the %s from one-way, instantaneous and optical data, from 200 km and 100 m/s off',
    { tags: ['slow'] },
    async (method) => {
      const name = `leo-${method}`;
      await api.put(`/v1/spacecraft/${name}`, { aliases: ['leo'], tracking });
      expect((await api.post(`/v1/spacecraft/${name}/tracking`, tdmOf(SEGMENTS))).warnings).toEqual([]);
      const input = {
        method,
        apriori: await api.uploadOrbit(
          name,
          opm({ name, epoch: '2020-01-01T00:00:00', state: [7300, 120, -120, 0.05, 5.13, 5.35] }),
        ),
      };
      expect((await api.failure('orbit.determine', name, input)).field).toBe('tracking.raDec');
      await api.put(`/v1/spacecraft/${name}`, { tracking: { ...tracking, raDec: 'astrometric' } });
      const { estimates, residuals, rejected, warnings } = await api.run('orbit.determine', name, input);
      expect([rejected, warnings]).toEqual([0, []]);
      expect(residuals.map(({ type, station }) => `${type} ${station}`)).toEqual([
        ...['declination NORTH', 'doppler SOUTH', 'frequency NORTH', 'one-way-doppler SOUTH'],
        ...['one-way-range NORTH', 'one-way-range SOUTH', 'right-ascension NORTH'],
      ]);
      for (const { normalisedRms } of residuals) expect(normalisedRms).toBeCloseTo(1, 0);
      state.forEach((value, i) =>
        expect(Math.abs(estimates[i].value - value / 1000)).toBeLessThan(4 * estimates[i].sigma),
      );
    },
  );

  test.each([
    ['PATH = 1,2,1\nRANGE_UNITS = RU', 'RANGE', 'no uplink frequency'],
    ['', 'RANGE', 'PATH'],
    ['PATH = 2,1\nANGLE_TYPE = RADEC', 'ANGLE_1', 'REFERENCE_FRAME'],
    ['PATH = 2,1\nINTEGRATION_INTERVAL = 1', 'RECEIVE_FREQ', 'INTEGRATION_REF'],
    ['PATH = 1,2,1\nTURNAROUND_NUMERATOR = 880', 'RECEIVE_FREQ', 'TURNAROUND_DENOMINATOR'],
  ])('with %j, %s is refused for %s', async (metadata, keyword, cause) => {
    await api.put('/v1/spacecraft/leo', {});
    const file = tdmOf([[`${NAMES}\n${metadata}`, [`${keyword} = 2020-01-01T00:00:00 1`]]]);
    expect((await api.refusal('POST', '/v1/spacecraft/leo/tracking', file)).detail).toContain(cause);
  });
});
