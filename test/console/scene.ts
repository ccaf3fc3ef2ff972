// A small fleet on 2024-05-11, with something for each of the console's pages.
import { example } from '../support/client.ts';
import { burnKeywords, opm } from '../support/orbits.ts';
import { l2Scenario, STATIONS } from '../support/scenarios.ts';

export const NOW = '2024-05-11T06:00:00Z';
export const MARKUP = '<script>alert(1)</script><img src=x onerror=alert(2)>';

/** Twelve of NORTH's ranges in a row are 6 m long, too little for all to be rejected, and one of SOUTH's is 20 m long. */
function withFaults(tdm) {
  const [counts, planted] = [{ NORTH: 0, SOUTH: 0 }, []];
  let station;
  const lines = tdm.split('\n').map((line) => {
    station = /^PARTICIPANT_\d\s*= (NORTH|SOUTH)/.exec(line)?.[1] ?? station;
    const [, head, time, km] = /^(RANGE\s*= (\S+) )(\S+)/.exec(line) ?? [];
    if (!time) return line;
    const place = counts[station]++;
    const errorM = station === 'NORTH' ? 6 * (place >= 72 && place < 84) : 20 * (place === 40);
    if (errorM) planted.push({ station, time: Date.parse(`${time}Z`) / 1000 });
    return head + (Number(km) + errorM / 1000).toFixed(7);
  });
  return { tdm: lines.join('\n'), planted };
}

async function observatory(api, sc = 'observatory') {
  const scenario = l2Scenario(sc, [0.02, 0.03, 0]);
  const { tdm, planted } = withFaults(scenario.tdm);
  await api.put(`/v1/spacecraft/${sc}`, { ...scenario.spacecraft, predictionDays: 200 });
  await api.put(`/v1/spacecraft/${sc}/propellant`, { propellantKg: 120 });
  const { id: tracking } = await api.post(`/v1/spacecraft/${sc}/tracking`, tdm);
  const apriori = await api.uploadOrbit(
    sc,
    scenario.apriori(undefined, burnKeywords('2024-05-06T00:00:00', [2e-5, 3e-5, 0])),
  );
  const { orbit, fit } = await api.run('orbit.determine', sc, { apriori });
  await api.run('orbit.accept', sc, { orbit });
  const { plan, orbitWith } = await api.run('manoeuvre.station-keeping', sc, { orbit, epoch: '2024-05-13T14:00:00Z' });
  const venting = { forceN: [1.6e-4, 0, 0], sunlightN: 1.25e-4, maxPitchDeg: 30 };
  const study = await api.run('manoeuvre.disturbance-study', sc, { librationPoint: 'L2', venting, runs: 500, seed: 1 });
  return { tracking, planted, apriori, solution: orbit, fit, plan, orbitWith, study };
}

async function mapper(api, sc = 'mapper') {
  await api.put(`/v1/spacecraft/${sc}`, {
    ...JSON.parse(example('demosat')),
    description: 'An Earth mapper with two star trackers and four gyros',
    massKg: 400,
    sampleMappings: {
      power: { time: { column: 'utc', scale: 'UTC' }, parameters: [{ name: 'BUS_VOLTAGE', column: 'v', unit: 'V' }] },
    },
  });
  await api.put(`/v1/spacecraft/${sc}/packet-definition`, example('demosat', 'packets.xtce.xml'));
  const state = await api.uploadOrbit(
    sc,
    opm({ name: sc, epoch: '2024-05-11T00:00:00', state: [7000, 0, 0, 0, 1, 7.48] }),
  );
  const { orbit: lowOrbit } = await api.run('orbit.propagate', sc, { orbit: state, stop: '2024-05-13' });
  await api.put(`/v1/spacecraft/${sc}/current-orbit`, { orbit: lowOrbit });
  const sensors = ['st1', 'st2'].map((name) => ({ name, blinded: [{ startS: 200, stopS: 350 }] }));
  const span = { start: '2024-05-11T05:00:00Z', stop: '2024-05-11T05:10:00Z' };
  const { truth } = await api.run('pointing.simulate', sc, { ...span, seed: 1, sensors });
  const { product } = await api.run('pointing.reconstruct', sc, {});
  const { comparison } = await api.run('pointing.compare', sc, { product, reference: truth });
  return { lowOrbit, product, comparison };
}

/** Two days of its tracking came under another name, so there is a gap, and the rule's fit has too few measurements. */
async function explorer(api, sc = 'explorer') {
  const scenario = l2Scenario(sc);
  const isMisnamed = (line) => /= 2024-05-0[45]T/.test(line);
  const only = (isWanted) =>
    scenario.tdm.replace(/^(RANGE|DOPPLER\w*) +=.*\n/gm, (line) => (isWanted(line) ? line : ''));
  await api.put(`/v1/spacecraft/${sc}`, { ...scenario.spacecraft, description: 'A probe at L2, run by its rules' });
  await api.uploadOrbit(sc, scenario.apriori());
  await api.post(
    `/v1/spacecraft/${sc}/tracking`,
    only((line) => !isMisnamed(line)),
  );
  const { id: misnamed } = await api.post(`/v1/spacecraft/${sc}/tracking`, only(isMisnamed).replaceAll(sc, 'PROBE-2'));
  await api.put(`/v1/spacecraft/${sc}/rules`, {
    ...{ clock: 'data', quietS: 0 },
    orbit: { arcDays: 14, gates: { minMeasurements: 400 } },
  });
  await api.get(`/v1/spacecraft/${sc}/automation?wait=120`);
  return { misnamed };
}

async function planck(api) {
  await api.put('/v1/spacecraft/planck', example('planck'));
  const { launchWindow } = await api.run('manoeuvre.launch-window', 'planck', {
    ...{ launcher: JSON.parse(example('planck', 'transfer.json')).launcher, librationPoint: 'L2' },
    ...{ firstDate: '2007-11-13', lastDate: '2007-11-17', fromHour: 12.5, toHour: 14, resolutionMinutes: 15 },
    flightPrograms: { aboveEscapeMps: [-29.735], maxErrorMps: 1 },
  });
  return { launchWindow };
}

export async function setScene(api) {
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
  await api.put('/v1/spacecraft/spare', { description: MARKUP });
  return Object.assign({}, ...(await Promise.all([observatory(api), mapper(api), explorer(api), planck(api)])));
}

/** A day at 1 Hz from 2024-05-10, with one wild sample at 11:06:40, and none from 16:00 to 17:00. */
export function dayOfVoltages() {
  const seconds = Array.from({ length: 86_400 }, (_, k) => k).filter((k) => k < 57_600 || k >= 61_200);
  const volts = (k) => (k === 40_000 ? 21.5 : (28 + Math.sin(k / 930) + 0.1 * Math.sin(k * k)).toFixed(3));
  return `utc,v\n${seconds.map((k) => `${new Date(Date.UTC(2024, 4, 10, 0, 0, k)).toISOString()},${volts(k)}\n`).join('')}`;
}
