// A spacecraft at L2 for the rules to look after: two stations, and a star tracker and gyros that report every 20 s.
import { addSeconds, formatUtc, parseUtc } from '@alidade/astro';
import { writeOpm } from '@alidade/formats';
import { ARCSEC, DAY, DEGREE, KM, matrix, quat, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { orbitAboutL2, simulateTdm } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';
import { expect } from 'vitest';
import { example } from './client.ts';

const sky = bundledSky();
const EPOCH = parseUtc('2024-03-04T00:00:00', sky.leapSeconds);
export const utcAt = (seconds) => formatUtc(addSeconds(EPOCH, seconds), sky.leapSeconds);
export const [HOUR, STEP_S] = [3600, 20];

export const STATIONS = {
  SOUTH: { latitudeDeg: -31.0482, longitudeDeg: 116.1915, heightM: 252, minElevationDeg: 10 },
  NORTH: { latitudeDeg: 40.4527, longitudeDeg: -4.3675, heightM: 794, minElevationDeg: 10 },
};
const AXES = { X: [1, 0, 0], Y: [0, 1, 0], Z: [0, 0, 1] };
const [NOISE_ARCSEC, WALK] = [[1, 1, 6], 3e-7];

export const SPACECRAFT = {
  ...JSON.parse(example('l2sat')),
  aliases: ['ROUTINE'],
  predictionDays: 10,
  telemetry: { time: { scale: 'onboard', partition: 'BOOTS', fields: [{ parameter: 'SECONDS', unit: 's' }] } },
  sensors: [
    {
      ...{ name: 'tracker', type: 'star-tracker', frame: 'GCRF', direction: 'to-inertial', sensorToBody: [0, 0, 0, 1] },
      ...{ quaternion: { x: 'QX', y: 'QY', z: 'QZ', w: 'QW' }, noiseArcsec: NOISE_ARCSEC, alignmentSigmaArcsec: 0 },
    },
    {
      ...{ name: 'gyro', type: 'rate-gyro', unit: 'rad/s', sampling: 'mean-before' },
      axes: Object.entries(AXES).map(([name, direction]) => ({ rate: `RATE_${name}`, direction })),
      ...{ angleRandomWalkRadPerRootS: WALK, rateRandomWalkRadPerS1p5: 1e-11, biasSigmaArcsecPerS: 1 },
      ...{ axisSigmaArcsec: 0, scaleSigmaPpm: 0, timeSigmaS: 0 },
    },
  ],
};

const VALUES = ['QX', 'QY', 'QZ', 'QW', 'RATE_X', 'RATE_Y', 'RATE_Z'];
const FIELDS = { ID: 32, LENGTH: 16, SECONDS: 32, BOOTS: 8, ...Object.fromEntries(VALUES.map((name) => [name, 64])) };
const each = (write) => Object.entries(FIELDS).map(write).join('');
const typeOf = ([name, bits]) => {
  const kind = bits === 64 ? 'Float' : 'Integer';
  return `<${kind}ParameterType name="${name}"><${kind}DataEncoding sizeInBits="${bits}"/></${kind}ParameterType>`;
};
export const XTCE = `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>${each(typeOf)}</ParameterTypeSet>
  <ParameterSet>${each(([name]) => `<Parameter name="${name}" parameterTypeRef="${name}"/>`)}</ParameterSet>
  <ContainerSet><SequenceContainer name="P"><EntryList>${each(([name]) => `<ParameterRefEntry parameterRef="${name}"/>`)}</EntryList></SequenceContainer></ContainerSet>
  </TelemetryMetaData></SpaceSystem>`;

const RATE = [2e-6, -1e-6, 4e-6];
export const trueAttitude = (t) => quat.turn([0.5, 0.5, 0.5, 0.5], vec3.scale(RATE, t));

/** The clock is reset to zero at `resetS`. A packet is the same whenever it is sent. */
export function onboard(resetS = Infinity) {
  const readingAt = (t) => (t < resetS ? [1, 5e6 + t] : [2, t - resetS]);
  function packet(t) {
    const random = seededRandom(7, t);
    const error = NOISE_ARCSEC.map((sigma) => sigma * ARCSEC * random.normal());
    const rates = RATE.map((rate) => rate + 2e-7 + (WALK / Math.sqrt(STEP_S)) * random.normal());
    const bytes = Buffer.alloc(67);
    bytes.set([8, 5, 0xc0, 0, 0, 60]);
    bytes.writeUInt32BE(readingAt(t)[1], 6);
    bytes.writeUInt8(readingAt(t)[0], 10);
    [...quat.turn(trueAttitude(t), error), ...rates].forEach((value, i) => bytes.writeDoubleBE(value, 11 + 8 * i));
    return bytes;
  }
  return {
    /** From one time up to before another. */
    packets: (from, to) =>
      Buffer.concat(Array.from({ length: (to - from) / STEP_S }, (_, i) => packet(from + i * STEP_S))),
    pairs: (...times) => `partition,onboard_s,utc\n${times.map((t) => [...readingAt(t), utcAt(t)].join()).join('\n')}`,
  };
}

/** It flies no burn. With another seed, it is another spacecraft some 100 km away. */
export function flight(days, { seed = 1, name = 'ROUTINE' } = {}) {
  const random = seededRandom(seed);
  const forceModel = { ...DEFAULT_FORCE_MODEL, ...SPACECRAFT.forceModel };
  const size = { amplitudeXM: 150_000 * KM, amplitudeZM: 250_000 * KM };
  const nominal = orbitAboutL2({ epoch: EPOCH, ...size, vehicle: SPACECRAFT, forceModel }, sky);
  const sigmaOf = (i) => (i < 3 ? 60 * KM : 0.06);
  const truth = { ...nominal, state: nominal.state.map((value, i) => value + sigmaOf(i) * random.normal()) };
  const flyTo = (seconds) => propagate(truth, addSeconds(EPOCH, seconds), sky, { dense: true });
  const stations = Object.entries(STATIONS).map(([station, site]) => ({
    ...{ name: station, rangeBiasM: 10, heightM: site.heightM, minElevation: site.minElevationDeg * DEGREE },
    ...{ latitude: site.latitudeDeg * DEGREE, longitude: site.longitudeDeg * DEGREE },
  }));
  const campaign = { spacecraft: name, stations, intervalS: 600, dailyS: 3 * HOUR, ...SPACECRAFT.tracking };
  const lines = simulateTdm(flyTo(days * DAY).trajectory, campaign, random, sky).split('\n');
  const covariance = matrix.create(6, 6, (i, j) => (i === j ? sigmaOf(i) ** 2 : 0));
  const identity = { createdAt: utcAt(0).slice(0, 19), objectName: name, objectId: 'UNKNOWN', comments: [] };
  const isWithin = (line, from, to) => {
    const tag = /^(?:RANGE|DOPPLER_INTEGRATED) = (\S+)/.exec(line)?.[1];
    return tag === undefined || (tag >= utcAt(from).slice(0, 19) && tag < utcAt(to).slice(0, 19));
  };
  return {
    opm: writeOpm(identity, { ...nominal, covariance }, sky.leapSeconds),
    tdm: (from, to) => lines.filter((line) => isWithin(line, from, to)).join('\n'),
    positionKm: (utc) =>
      vec3.scale(vec3.at(flyTo(Number(parseUtc(utc, sky.leapSeconds) - EPOCH) / 1e9).end.state), 1 / KM),
  };
}

/** Configures a spacecraft, and gives what an operator does with it. */
export async function operate(api, name, { opm, rules, spacecraft = SPACECRAFT, definition = XTCE }) {
  const path = `/v1/spacecraft/${name}`;
  for (const [station, site] of Object.entries(STATIONS))
    if ((await api.send('GET', `/v1/stations/${station}`)).status === 404)
      await api.put(`/v1/stations/${station}`, site);
  await api.put(path, spacecraft);
  if (definition) await api.put(`${path}/packet-definition`, definition);
  const apriori = opm && (await api.uploadOrbit(name, opm));
  if (rules) await api.put(`${path}/rules`, rules);
  const settled = async () => {
    const status = await api.get(`${path}/automation?wait=150`);
    expect(status.settled, JSON.stringify(status.rules)).toBe(true);
    return Object.fromEntries(status.rules.map((rule) => [rule.rule, rule]));
  };
  const alerts = async (state = 'active') =>
    (await api.get(`/v1/alerts?spacecraft=${name}&state=${state}&limit=200`)).items;
  return {
    ...{ name, path, apriori, settled, alerts },
    send: async (kind, file) => (await api.post(`${path}/${kind}`, file)).id,
    // Holding a page of jobs to the schemas of all their types would take seconds.
    async jobs(type) {
      const page = await api.bytes(`/v1/jobs?spacecraft=${name}&limit=500${type ? `&type=${type}` : ''}`);
      return JSON.parse(page.toString()).items;
    },
    stale: async () => (await api.get(`${path}/stale?limit=200`)).items,
    current: () => api.get(`/v1/orbits/current?spacecraft=${name}`),
    /** The kinds of the active alerts, once the rules have settled. */
    raised: async () => (await settled(), (await alerts()).map(({ kind }) => kind).sort()),
    /** Waits for its jobs, which must succeed. */
    async remake(body = {}) {
      const answer = await api.post(`${path}/remake`, body);
      const jobs = [];
      for (const { id } of answer.jobs) jobs.push(await api.ended(id));
      expect(jobs.map(({ state, error }) => error?.detail ?? state)).toEqual(jobs.map(() => 'succeeded'));
      return { ...answer, jobs };
    },
  };
}
