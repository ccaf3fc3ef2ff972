// The inputs of Hechler and Yáñez 2006, section 4, as requests. The tables and the tests share them.
import { readFileSync } from 'node:fs';
import { STATIONS } from './design-figures.mjs';

export const example = (name, file = 'spacecraft') =>
  JSON.parse(readFileSync(new URL(`../${name}/${file}.json`, import.meta.url), 'utf8'));

/** Table 3.7's perigee, in km and km/s. */
const PERIGEE = '2007-11-15T13:21:40.430Z';
const PERIGEE_STATE = [-2295.8926, -6246.6134, -754.5572, 10.06342915, -3.41736305, -2.32932226];
/** Its insertion of 180.155 m/s on day 99.692, turned into GCRF. */
const INSERTION_KM_S = [-0.039234, 0.170739, 0.042008];
export const INSERTION_DAY = 99.692;
export const after = (time, days) => new Date(Date.parse(time) + days * 86400e3).toISOString();
export const onDay = (day) => after(PERIGEE, day);

/** Where each one's two years begin (section 4.4.1). */
const START_DAYS = { herschel: 20, planck: INSERTION_DAY + 0.001 };
export const nameOf = (which) => `${which}-navigation`;
const STATION = 'new-norcia-navigation';

/** The upper triangle of table 4.3: along-track, cross-track and radial, in km and km/s. */
const LAUNCHER = [
  [5856.548660845, -12.97925198, 1902.520056266, -1.607730086, -0.035908649, -4.787068396],
  [6.796461667, -12.93109114, 0.010988866, 0.007909012, 0.010861215],
  [1948.239572067, -1.64632159, -0.036269326, -1.552899471],
  [0.001391446, 0.000030818, 0.001312247],
  [0.000011302, 0.000029659],
  [0.00391755],
];
const AS_RTN = [2, 0, 1, 5, 3, 4];
const rows = AS_RTN.map((i) => AS_RTN.map((j) => 1e6 * LAUNCHER[Math.min(i, j)][Math.abs(i - j)]));
export const LAUNCHER_COVARIANCE = { frame: 'RTN', rows };

/** Tables 4.9 and 4.10. The report gives no specific impulse for Herschel, so this is Planck's. */
const HERSCHEL_THRUSTERS = [
  [16.38, [27.85, 29.3, -19.5]],
  [-16.38, [-27.85, -28.73, -19.5]],
  [-16.38, [27.85, -28.73, 19.5]],
  [16.38, [-27.85, 29.3, 19.5]],
].map(([z, torqueNm], i) => {
  const thrustN = Math.hypot(11.47, z);
  return { name: `C${i + 1}`, ispS: 215, thrustN, direction: [11.47 / thrustN, 0, z / thrustN], torqueNm };
});

const LARGE_BURNS = { aboveMps: 10, magnitudeFraction: 0.005 };

const PROCESS_NOISE = [
  ...[1, 5, 10].map((days) => ({
    type: 'acceleration',
    frame: 'GCRF',
    sigmaMps2: [6e-9, 6e-9, 6e-9],
    correlationS: days * 86400,
  })),
  { type: 'solar-pressure', sigmaFraction: 0.1, correlationS: 86400 },
];

export function opmOf(which, epoch, state, more = '') {
  const lines = ['X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'].map((key, i) => `${key} = ${state[i]}\n`).join('');
  return `CCSDS_OPM_VERS = 2.0\nCREATION_DATE = ${PERIGEE}\nORIGINATOR = EXAMPLE\nOBJECT_NAME = ${nameOf(which)}
OBJECT_ID = ${nameOf(which)}\nCENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\nEPOCH = ${epoch}\n${lines}${more}`;
}

/** Configures one of the two with the errors of section 4.1. Returns its orbit from the perigee, and the input of its studies. */
export async function setUp(api, which) {
  const { forceModel, ...spacecraft } = example(which);
  await api.put(`/v1/stations/${STATION}`, { ...STATIONS['new-norcia'], positionSigmaM: [0.3, 0.3, 1] });
  await api.put(`/v1/spacecraft/${nameOf(which)}`, {
    ...spacecraft,
    ...(which === 'herschel' && { thrusters: HERSCHEL_THRUSTERS }),
    forceModel: { ...forceModel, processNoise: PROCESS_NOISE },
    tracking: {
      rangeSigmaM: 2,
      rangePassBiasSigmaM: 20,
      dopplerSigmaMps: 1e-4,
      noiseByElevation: [{ belowDeg: 15, factor: 10 }],
    },
  });
  // The table's elements are Planck's. Herschel is 0.01505 m/s faster.
  const faster = which === 'herschel' ? 1 + 0.01505e-3 / Math.hypot(...PERIGEE_STATE.slice(3)) : 1;
  const state = PERIGEE_STATE.map((value, i) => (i < 3 ? value : value * faster));
  const insertion = `MAN_EPOCH_IGNITION = ${onDay(INSERTION_DAY)}\nMAN_DURATION = 0\nMAN_DELTA_MASS = 0\nMAN_REF_FRAME = GCRF
${INSERTION_KM_S.map((value, i) => `MAN_DV_${i + 1} = ${value}\n`).join('')}`;
  const orbit = await api.uploadOrbit(nameOf(which), opmOf(which, PERIGEE, state, which === 'planck' ? insertion : ''));

  // The transfer was designed without solar pressure, which acts only from the start of station-keeping.
  const start = onDay(START_DAYS[which]);
  const arrived = await api.run('orbit.propagate', nameOf(which), { orbit, stop: start });
  const tracking = { stations: [STATION] };
  return {
    orbit,
    transfer: {
      ...{ orbit, tracking, initialCovariance: LAUNCHER_COVARIANCE, seed: 1 },
      largeBurns: LARGE_BURNS,
    },
    stationKeeping: {
      ...{ orbit: arrived.orbit, start, forceModel: { solarPressure: true }, tracking, seed: 1 },
      initialSigmas: { positionM: 15_000, velocityMps: 0.05 },
    },
  };
}

/** Table 5.1's item 6: the study of a burn two days after Planck's insertion, which takes out what its errors would let escape. */
export function insertionCorrection({ initialSigmas: { positionM, velocityMps }, ...stationKeeping }) {
  const burn = INSERTION_KM_S.map((value) => 1000 * value);
  const [along, across] = [LARGE_BURNS.magnitudeFraction, (example('planck').burnErrors.directionDeg * Math.PI) / 180];
  const ofVelocity = (i, j) =>
    (along ** 2 - across ** 2) * burn[i] * burn[j] +
    (i === j ? (across * Math.hypot(...burn)) ** 2 + velocityMps ** 2 : 0);
  const rows = Array.from({ length: 6 }, (_, i) =>
    Array.from({ length: 6 }, (_, j) => (i >= 3 && j >= 3 ? ofVelocity(i - 3, j - 3) : i === j ? positionM ** 2 : 0)),
  );
  return { ...stationKeeping, initialCovariance: { frame: 'GCRF', rows }, days: 2, firstBurnDay: 2 };
}

/**
 * Table 5.1's item 1 (section 3.2.2). Of the slots that the ascent and the one flight program leave open, takes that whose
 * perigee speed is farthest from the program's. Returns it, and the job that corrects such a launch on day 2.
 */
export async function perigeeCorrection(api, dates) {
  const name = nameOf('herschel');
  const { launcher } = example('planck', 'transfer');
  const { librationPoint, fromHour, toHour, flightPrograms } = example('planck', 'launch-window');
  const rules = {
    launcher,
    librationPoint,
    fromHour,
    toHour,
    flightPrograms,
    stepMinutes: 180,
    resolutionMinutes: 180,
  };
  const { launchWindow } = await api.run('manoeuvre.launch-window', name, { ...rules, ...dates });
  const open = (await api.table(`/v1/launch-windows/${launchWindow}?format=csv`)).filter((slot) => slot.open === '1');
  const [worst] = open.sort((a, b) => Math.abs(b.speed_error_m_s) - Math.abs(a.speed_error_m_s));
  const speedErrorMps = Number(worst.speed_error_m_s);

  const designed = await api.run('manoeuvre.transfer', name, { launcher, liftOff: worst.utc, durationDays: 10 });
  const { epoch } = designed.perigee;
  const state = await api.get(`/v1/orbits/${designed.orbit}/state?time=${designed.start}`);
  // At separation the launcher has the energy of its flight program.
  const speedMps = 1000 * Math.hypot(...state.velocityKmS);
  const share = 1 - (speedErrorMps * designed.perigee.speedMps) / speedMps ** 2;
  const delivered = [...state.positionKm, ...state.velocityKmS.map((value) => value * share)];
  const orbit = await api.uploadOrbit(name, opmOf('herschel', designed.start, delivered));
  const input = { orbit, epoch: after(epoch, 2) };
  return { speedErrorMps, job: await api.ended(await api.submit('manoeuvre.transfer-correction', name, input)) };
}

/** Sections 4.5.1, 4.5.4 and 4.5.5. */
export const HERSCHEL_DISTURBANCES = {
  librationPoint: 'L2',
  wheels: { torqueLimitsNm: [33e-6, 125e-6, 30e-6] },
  venting: { forceN: [160e-6, 0, 0], sunlightN: 125e-6, maxPitchDeg: 30 },
  seed: 1,
};

/** Table 4.12. */
export const PLANCK_SLEWS = {
  librationPoint: 'L2',
  massKg: 1154,
  slews: { impulsePerDayNs: [2.08, 0.036, -5.34] },
  runs: 2,
};

/** The filter needs this long to forget its a priori. */
const SETTLING_DAYS = 30;
/** One state holds an orbit at L2 for little longer. */
const LONGEST_ARC_DAYS = 365;

/** Table 4.7: the least and the greatest sigmas of orbit determination, for each number of ranges in a pass. */
export async function knowledge(api, which, { orbit, start, forceModel }, days, rangeCounts) {
  const run = (type, input) => api.run(type, nameOf(which), input);
  const keys = ['X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'];
  const apriori = keys
    .flatMap((row, i) =>
      keys.slice(0, i + 1).map((column, j) => `C${row}_${column} = ${i !== j ? 0 : i < 3 ? 225 : 25e-10}\n`),
    )
    .join('');
  const sigmas = rangeCounts.map(() => []);
  for (let done = 0; done < days; done += LONGEST_ARC_DAYS) {
    const epoch = after(start, done);
    const stop = after(epoch, SETTLING_DAYS + Math.min(LONGEST_ARC_DAYS, days - done));
    const { plan } = await run('manoeuvre.station-keeping', { orbit, epoch, forceModel });
    ({ orbit } = await run('orbit.propagate', { orbit, plans: [plan], start: epoch, stop, forceModel }));
    const first = after(epoch, 0.001);
    const { positionKm, velocityKmS } = await api.get(`/v1/orbits/${orbit}/state?time=${first}`);
    const { massKg } = await api.get(`/v1/orbits/${orbit}`);
    const uncertain = await api.uploadOrbit(
      nameOf(which),
      opmOf(which, first, [...positionKm, ...velocityKmS], `MASS = ${massKg}\n${apriori}`),
    );
    const { events } = await run('orbit.events', { orbit, stations: [STATION], kinds: ['visibility'] });
    const transits = events.flatMap(({ type, time }, i) =>
      type === 'rise' && events[i + 1]
        ? new Date((Date.parse(time) + Date.parse(events[i + 1].time)) / 2).toISOString()
        : [],
    );
    for (const [k, ranges] of rangeCounts.entries()) {
      const passes = transits.flatMap((transit) => {
        const [from, to] = [-1.5, 1.5].map((hours) => after(transit, hours / 24));
        const pass = { station: STATION, start: from, stop: to };
        const ranging = { ...pass, stop: ranges === 1 ? from : to, intervalS: 10_800, types: ['range'] };
        return [{ ...pass, intervalS: 600, types: ['doppler'] }, ...(ranges > 0 ? [ranging] : [])];
      });
      const input = { orbit: uncertain, passes, forceModel, method: 'filter', solveCr: false };
      const { filterSigmas } = await run('orbit.covariance', input);
      sigmas[k].push(...filterSigmas.filter((each) => each.epoch > after(epoch, SETTLING_DAYS)));
    }
  }
  return sigmas.map((all) => {
    const extremes = (of) => [Math.min(...all.map(of)), Math.max(...all.map(of))];
    return {
      positionKm: extremes(({ skyM }) => Math.hypot(...skyM) / 1000),
      velocityMmS: extremes(({ skyMps }) => Math.hypot(...skyMps) * 1000),
      distanceKm: extremes(({ skyM }) => skyM[0] / 1000),
      sigmas: all,
    };
  });
}
