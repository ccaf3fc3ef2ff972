// What Orekit and SPICE make of the files that we write.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { formatDate, MONTH_NAMES } from '@alidade/astro';
import { quat, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { beforeAll, expect, test } from 'vitest';
import { writeOrekitData } from '../../bench/src/orekit-data.ts';
import { installPeers, PYTHON } from '../../bench/src/peer-environment.ts';
import { ROOT, scratchFolder, useInstance } from '../support/instance.ts';
import { BURN, DESIGNATORS, lowOrbit, STATION, styles } from '../support/low-orbit.ts';
import { opm, positionOf, quaternionOf, velocityOf } from '../support/orbits.ts';
import { expectWithin } from './within.ts';

const { api } = useInstance();
let orbit, attitude;
beforeAll(async () => {
  installPeers(['orekit_jpype', 'spiceypy']);
  ({ orbit, attitude } = await lowOrbit(api));
}, 900_000);

/** Each job has a `kind`, and its `content` or else a `query` that is sent to the URL. */
async function peersRead(url, jobs) {
  const folder = scratchFolder();
  writeOrekitData(folder);
  for (const [i, job] of jobs.entries()) {
    job.file = join(folder, `${i}.message`);
    writeFileSync(job.file, job.content ?? (await api.bytes(url + job.query)));
  }
  writeFileSync(join(folder, 'jobs.json'), JSON.stringify(jobs));
  const args = [join(ROOT, 'test/peers/read_files.py'), folder, join(folder, 'jobs.json')];
  const answers = JSON.parse((await promisify(execFile)(PYTHON, args, { maxBuffer: 1e8 })).stdout);
  answers.forEach((answer, i) => expect.soft(answer.error, jobs[i].query).toBeUndefined());
  return answers.map((answer, i) => [answer, jobs[i]]);
}

const metresApart = (states, rows) => states.map((state, i) => 1000 * vec3.distance(state, positionOf(rows[i])));
const speedsApart = (states, rows) =>
  states.map((state, i) => 1000 * vec3.distance(vec3.at(state, 3), velocityOf(rows[i])));

test('Orekit reads our OEMs and OPMs, in every version, encoding, frame and centre that it knows', async () => {
  const axes = ['EME2000', 'TOD', 'TEME', 'GTOD', 'ITRF']
    .map((frame) => `frame=${frame}`)
    .concat('centre=moon', 'centre=sun', 'centre=earth-moon-barycentre', 'centre=solar-system-barycentre');
  const time = '2023-01-01T00:30:00';
  const answers = await peersRead(`/v1/orbits/${orbit}/`, [
    ...[...styles(1, 2, 3), ...axes, 'covariance=RTN', 'covariance=inertial&encoding=xml'].map((form) => ({
      ...{ kind: 'oem', form, query: `ephemeris?format=oem&step=600&${form}` },
    })),
    ...styles(1, 2, 3).map((form) => ({ kind: 'opm', form, query: `state?format=opm&time=${time}&${form}` })),
  ]);
  const rows = await api.table(`/v1/orbits/${orbit}/ephemeris?step=600`);
  const ours = await api.get(`/v1/orbits/${orbit}/state?time=${time}`);
  const relative = (found) =>
    found.flatMap((row, i) => row.map((x, j) => (x - ours.covariance[i][j]) / Math.sqrt(row[i] * found[j][j])));
  for (const [answer, { kind, form }] of answers) {
    if (kind === 'opm') {
      expectWithin(`OPM ${form}, m`, metresApart([answer.state], [rows[3]]), 1e-3);
      expect(answer).toMatchObject({ objectId: DESIGNATORS.objectId, burns: [[`${BURN}.000000000Z`, 1, 2, 0]] });
      if (!form.includes('version=1')) expectWithin('its covariance', relative(answer.covariance.rows), 1e-12);
      continue;
    }
    const states = rows.map(({ utc }) => answer.find((each) => each.utc === utc).state);
    // Orekit places the centres by its own TDB, and its TEME rests on the precession of 1976, some 30 mas from today's.
    const limitM = form.includes('TEME') ? 2 : /frame|centre/.test(form) ? 1 : 1e-3;
    expectWithin(`OEM ${form}, m`, metresApart(states, rows), limitM);
    expectWithin(`OEM ${form}, m/s`, speedsApart(states, rows), limitM / 1000);
    if (!form.includes('covariance')) continue;
    const { frame, rows: found } = answer[3].covariance;
    const [radial, normal] = [vec3.unit(ours.positionKm), vec3.unit(vec3.cross(ours.positionKm, ours.velocityKmS))];
    const local = [radial, vec3.cross(normal, radial), normal];
    const entry = (a, b) => (form.includes('RTN') ? (a < 3 === b < 3 ? local[a % 3][b % 3] : 0) : Number(a === b));
    const inGcrf = found.map((_, i) =>
      found.map((_, j) =>
        found.reduce((sum, row, a) => sum + row.reduce((s, x, b) => s + entry(a, i) * x * entry(b, j), 0), 0),
      ),
    );
    expect(frame).toBe(form.includes('RTN') ? 'RTN' : 'GCRF');
    expectWithin('its covariance', relative(inGcrf), 1e-12);
  }
});

test("Orekit reads a plan's OPM, with its burns as they are commanded", async () => {
  await api.put('/v1/spacecraft/planned', { massKg: 500, thrusters: [{ name: 'main', ispS: 220, thrustN: 20 }] });
  const start = await api.uploadOrbit(
    'planned',
    opm({ epoch: '2023-01-01T00:00:00', state: [7000, 0, 0, 0, 5.4, 5.3] }),
  );
  const wanted = [
    { epoch: '2023-01-01T00:20:00', frame: 'TNW', deltaVMps: [1.25, 0, -0.5] },
    { epoch: '2023-01-01T01:10:00', frame: 'RTN', deltaVMps: [0, 2, 0.75], durationS: 60 },
  ];
  const { plan, burns, orbitWithout } = await api.run('manoeuvre.enter', 'planned', { orbit: start, burns: wanted });
  const { positionKm } = await api.get(`/v1/orbits/${orbitWithout}/state?time=${burns[0].ignition}`);
  const jobs = styles(1, 2, 3).map((query) => ({ kind: 'opm', query }));
  for (const [answer, { query }] of await peersRead(`/v1/plans/${plan}?format=opm&`, jobs)) {
    expectWithin(`a plan's OPM ${query}, m`, [1000 * vec3.distance(answer.state, positionKm)], 1e-3);
    expect(answer.burns.map(([ignition]) => ignition)).toEqual(burns.map(({ ignition }) => ignition));
    // The impulse is commanded as a burn in a fixed direction, and the other stays steered.
    expect(answer.engines.map(([frame]) => frame)).toEqual([query.includes('version=1') ? 'ICRF' : 'GCRF', 'RTN']);
    const apart = burns.flatMap(({ durationS, deltaMassKg }, k) => [
      vec3.distance(answer.burns[k].slice(1), [burns[0], wanted[1]][k].deltaVMps),
      answer.engines[k][1] - durationS,
      answer.engines[k][2] - deltaMassKg,
    ]);
    expectWithin('its burns, m/s, s and kg', apart, 1e-12);
  }
});

test('Orekit takes the coordinate times as we do', async () => {
  const state = [7000, 0, 0, 0, 7.5, 0];
  const jobs = ['TCG', 'TCB'].map((scale) => ({
    kind: 'opm',
    query: scale,
    content: opm({ epoch: '2023-03-01T00:00:00', state, scale }),
  }));
  for (const [{ utc }, { query, content }] of await peersRead('', jobs)) {
    const { start } = await api.post('/v1/spacecraft/leo/orbits', content);
    expect(start.slice(0, 17)).toBe(utc.slice(0, 17));
    // Its TDB has two terms, and is good to some tens of microseconds.
    expectWithin(`${query} ${utc}, s`, [start.slice(17, -1) - utc.slice(17, -1)], query === 'TCG' ? 1e-8 : 1e-4);
  }
});

test('Orekit reads our AEMs and APMs', async () => {
  const [url, time] = [`/v1/pointing/${attitude}/attitude?`, '2023-01-01T00:00:20'];
  const [row] = await api.table(`${url}start=${time}&step=1`);
  const jobs = ['aem', 'apm'].flatMap((kind) =>
    [...styles(1, 2), 'frame=EME2000'].map((form) => ({
      kind,
      time,
      query: `format=${kind}&start=${time}&step=20&${form}`,
    })),
  );
  for (const [q, { query }] of await peersRead(url, jobs))
    expectWithin(`${query}, rad`, [vec3.norm(quat.difference(q, quaternionOf(row)))], 1e-10);
});

test('Orekit reads our TDMs, and sees what we predict for a station', async () => {
  const predictions = `orbits/${orbit}/predictions?station=DISH&step=60&visibleOnly=true`;
  await api.post('/v1/spacecraft/leo/tracking', await api.get(`/v1/${predictions}&link=two-way&format=tdm`));
  const [[looks], ...tdms] = await peersRead('/v1/', [
    { kind: 'oem', reader: 'looks', station: STATION, query: `orbits/${orbit}/ephemeris?format=oem&step=60` },
    ...styles(1, 2).flatMap((form) =>
      [`${predictions}&link=two-way&format=tdm&${form}`, `spacecraft/leo/tracking?${form}`].map((query) => ({
        kind: 'tdm',
        query,
      })),
    ),
  ]);
  const COLUMNS = {
    ANGLE_1: 'azimuth_deg',
    ANGLE_2: 'elevation_deg',
    RANGE: 'range_km',
    DOPPLER_INSTANTANEOUS: 'range_rate_km_s',
  };
  const apart = (a, b) => ((a - b + 540) % 360) - 180;
  const rows = await api.table(`/v1/${predictions}&link=two-way`);
  for (const [found, { query }] of tdms) {
    expect(found).toHaveLength(4 * rows.length);
    expectWithin(
      query,
      found.map(([type, utc, value]) =>
        (type === 'ANGLE_1' ? apart : (a, b) => a - b)(
          value,
          Number(rows.find((row) => row.utc === utc)[COLUMNS[type]]),
        ),
      ),
      1e-7,
    );
  }
  const geometric = await api.table(`/v1/${predictions}&link=geometric`);
  Object.values(COLUMNS).forEach((column, k) =>
    expectWithin(
      column,
      geometric.map((row) => looks[row.utc][k] - row[column]),
      [1e-5, 1e-5, 1e-4, 1e-6][k],
    ),
  );
});

test('with Orekit, our TLE and OMMs are as far from the orbit as the job says', async () => {
  const span = { start: '2023-01-01T01:10:00', stop: '2023-01-01T03:00:00' };
  const rows = await api.table(`/v1/orbits/${orbit}/ephemeris?start=${span.start}&step=10`);
  const times = rows.map(({ utc }) => utc);
  const jobs = [];
  for (const query of styles(2, 3)) {
    const [version, encoding] = query.split('&').map((part) => part.split('=')[1]);
    const { tle, omm, largestErrorKm } = await api.run('orbit.fit-tle', 'leo', {
      orbit,
      ...span,
      omm: { version: Number(version), encoding },
    });
    if (jobs.length === 0) jobs.push({ kind: 'tle', query: 'TLE', content: tle.join('\n'), times, largestErrorKm });
    jobs.push({ kind: 'omm', query, content: omm, times, largestErrorKm });
  }
  for (const [states, { query, largestErrorKm }] of await peersRead('', jobs))
    expectWithin(`${query}, m`, [Math.max(...metresApart(states, rows)) - 1000 * largestErrorKm], 1);
});

test('SPICE gives our states from our SPK files, between the samples, at the burn and at both ends', async () => {
  const { days, offsetsS } = bundledSky().leapSeconds;
  const leaps = days.map(
    (day, i) => `${offsetsS[i]}, @${formatDate(day).replace(/-(\d\d)-/, (_, month) => `-${MONTH_NAMES[month - 1]}-`)}`,
  );
  const constants =
    'DELTET/DELTA_T_A = 32.184\nDELTET/K = 1.657D-3\nDELTET/EB = 1.671D-2\nDELTET/M = (6.239996D0 1.99096871D-7)';
  const folder = scratchFolder();
  const kernels = [join(folder, 'leap.tls'), join(folder, 'de421.bsp')];
  // SPICE reads whole records only, and the bundled excerpt ends within one.
  writeFileSync(
    kernels[1],
    Buffer.concat([readFileSync(join(ROOT, 'packages/astro/data/de421.bsp')), Buffer.alloc(1024)]),
  );
  writeFileSync(
    kernels[0],
    `KPL/LSK\n\\begindata\n${constants}\nDELTET/DELTA_AT = (${leaps.join('\n')})\n\\begintext\n`,
  );
  const rows = await api.table(`/v1/orbits/${orbit}/ephemeris?step=7.5`);
  const jobs = ['', 'step=5', 'frame=ECLIPJ2000&step=1000', 'centre=moon', 'centre=sun'].map((query) => ({
    ...{ kind: 'spk', query, kernels, target: DESIGNATORS.naifId, times: rows.map(({ utc }) => utc) },
  }));
  for (const [states, { query }] of await peersRead(`/v1/orbits/${orbit}/ephemeris?format=spk&`, jobs)) {
    // SPICE places a centre by its own TDB, which is up to 40 µs from ours.
    expectWithin(
      `SPK ${query}, m`,
      metresApart(states, rows),
      /sun/.test(query) ? 1.5 : /moon/.test(query) ? 0.05 : 0.011,
    );
    expectWithin(`SPK ${query}, m/s`, speedsApart(states, rows), 2e-3);
  }
});
