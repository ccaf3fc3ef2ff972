// The tables of Hechler and Yáñez 2006, sections 2 and 3, beside Alidade's figures.
import { table } from './client.mjs';
import { INSERTIONS, PASSES, SEASONS, STATIONS } from './design-figures.mjs';
import { after, example, LAUNCHER_COVARIANCE } from './navigation-cases.mjs';

const [LAUNCH, GOAL] = [example('planck', 'transfer'), example('planck', 'insertion')];
const secondsApart = (a, b) => (Date.parse(a) - Date.parse(b)) / 1000;

/** Each of our figures gets as many decimals as the report prints. */
const figures = (title, rows) =>
  table(
    title,
    ['quantity', 'Alidade (report)'],
    rows.map(([name, ours, theirs]) => [name, `${ours.toFixed(theirs.split('.')[1]?.length ?? 0)} (${theirs})`]),
  );

async function setUp(api) {
  for (const name of ['herschel', 'planck']) await api.put(`/v1/spacecraft/${name}`, example(name, 'spacecraft'));
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
  return (job, input, spacecraft = 'planck') => api.run(`manoeuvre.${job}`, spacecraft, input);
}

async function constants(run) {
  const theory = await run('linear-theory', { librationPoint: 'L2' });
  return figures('Section 2: the linear theory at L2', [
    ['distance, au', theory.distanceAu, '0.0100782405'],
    ['distance, km', theory.distanceKm, '1507683'],
    ['K', theory.k, '3.9405221845259'],
    ['period in the ecliptic, days', theory.inPlanePeriodDays, '177.566'],
    ['escape rate, per day', theory.escapeRatePerDay, '0.0427355'],
    ['c1', theory.c1, '-0.545263'],
    ['c2', theory.c2, '3.1872293'],
    ['period across the ecliptic, days', theory.outOfPlanePeriodDays, '184.0'],
  ]);
}

async function referenceCase(run, transfer, planck) {
  const { perigee, burns } = planck;
  const epochs = [after(perigee.epoch, 199.3314)];
  const [elements] = (await run('lissajous-elements', { orbit: planck.orbit, epochs })).elements;
  const { declinationDeg } = await run('orbit-survey', { orbit: planck.orbit, start: after(perigee.epoch, 1) });
  const burn = burns.at(-1);
  return figures('Table 3.7: the launch of 2007-11-15', [
    ['Sun aspect at fairing jettison, °', transfer.ascent[0].sunAspectDeg, '25.500'],
    ['Sun aspect at cut-off, °', transfer.ascent[1].sunAspectDeg, '121.144'],
    ['perigee after 13:21:00, s', secondsApart(perigee.epoch, '2007-11-15T13:21:00Z'), '40.43'],
    ['perigee speed less escape speed, m/s', perigee.aboveEscapeMps, '-29.711'],
    ['apogee radius, km', perigee.apogeeRadiusKm, '1224708'],
    ['inclination, °', transfer.separation.inclinationDeg, '14.000'],
    ['ascending node, °', transfer.separation.ascendingNodeDeg, '42.771'],
    ['argument of perigee, °', transfer.separation.argumentOfPerigeeDeg, '207.754'],
    ["Planck's speed less Herschel's, m/s", planck.speedChangeMps, '-0.0151'],
    ['day of the insertion', burn.day, '99.69'],
    ['its size, m/s', burn.magnitudeMps, '180.15'],
    ['its equivalent delta-v, m/s', burn.equivalentMps, '182.04'],
    ['its Sun aspect, °', burn.sunAspectDeg, '128.35'],
    ['its phase, °', burn.phaseDeg, '-12.09'],
    ['A1 on day 199.33, km', elements.a1Km, '-11717'],
    ['A2, km', elements.a2Km, '-19912'],
    ['Ax, km', elements.axKm, '110908'],
    ['Ay, km', elements.ayKm, '353488'],
    ['Az, km', elements.azKm, '311617'],
    ['phase in the ecliptic, °', elements.inPlanePhaseDeg, '-0.72'],
    ['phase across it, °', (elements.outOfPlanePhaseDeg + 360) % 360, '201.87'],
    ['greatest angle, °', planck.angleDeg.max.value, '14.997'],
    ['least declination, °', declinationDeg.min.value, '-32.45'],
    ['greatest declination, °', declinationDeg.max.value, '20.41'],
  ]);
}

async function firstWeek(run, { orbit }) {
  const stop = '2007-11-22T12:00:00Z';
  const { stations } = await run('orbit-survey', { orbit, stop, stations: Object.keys(PASSES) });
  const rows = stations.flatMap(({ name, passes }) => {
    const ours = passes.flatMap((pass) => [pass.start, pass.stop]);
    return PASSES[name].map((time, i) => [
      `${ours[i].slice(0, 21)} (${time.slice(11, 21)})`,
      `${name} ${i % 2 ? 'sets' : 'rises'}`,
      secondsApart(ours[i], time).toFixed(1),
    ]);
  });
  return table('Table 3.8: the first week above 5°', ['UTC', 'event', 'later by, s'], rows.sort());
}

async function acquisition(run, { orbit, perigee }) {
  const input = { orbit, station: 'new-norcia', start: perigee.epoch, initialCovariance: LAUNCHER_COVARIANCE };
  const [{ elevationDeg, sigmas, correlation, ellipse }] = (await run('acquisition', { ...input, afterRiseS: [150] }))
    .looks;
  return figures("Table 3.10: 3 sigma at acquisition, from table 4.3 (the report's is from an older dispersion)", [
    ['nominal elevation, °', elevationDeg, '12.8'],
    ['azimuth, °', 3 * sigmas.azimuthDeg, '0.761'],
    ['elevation, °', 3 * sigmas.elevationDeg, '0.974'],
    ['size of their correlation', Math.abs(correlation), '0.895'],
    ['range, km', 3 * sigmas.rangeKm, '131.8'],
    ['range rate, m/s', 3 * sigmas.rangeRateMps, '99.6'],
    ['along the track, °', 3 * ellipse.majorDeg, '1.205'],
    ['across it, °', 3 * ellipse.minorDeg, '0.275'],
  ]);
}

async function onStation(run, orbits) {
  const rows = [];
  for (const [name, { orbit, start }, rateMps] of orbits) {
    const survey = await run('orbit-survey', { orbit, start: after(start, 50), stations: ['new-norcia'] }, name);
    const [station] = survey.stations;
    rows.push([
      name,
      `${station.minRangeRateMps.toFixed(0)} to ${station.maxRangeRateMps.toFixed(0)} (±${rateMps})`,
      `${station.maxRangeAccelerationMps2.toFixed(3)} (0.035)`,
      `${station.shortestPassHours.toFixed(1)} to ${station.longestPassHours.toFixed(1)}`,
      ...[survey.earthEclipses, survey.moonEclipses, station.occultations].map(({ length }) => length),
    ]);
  }
  const header = [
    '',
    'range rate, m/s',
    'its rate, m/s²',
    'passes, h',
    'Earth eclipses',
    'Moon eclipses',
    'occultations',
  ];
  return table('Table 3.11 and section 3.6: from day 50 on, at New Norcia', header, rows);
}

async function overTheSeason(run) {
  const rows = [];
  for (const [liftOff, printed] of INSERTIONS) {
    const { orbit } = await run('transfer', { ...LAUNCH, liftOff, durationDays: 200 });
    const { equivalentDeltaVMps, burns } = await run('insertion', { orbit, ...GOAL });
    rows.push([
      liftOff,
      `${equivalentDeltaVMps.toFixed(1)} (${printed})`,
      burns.map(({ day }) => day.toFixed(0)).join(' and '),
    ]);
  }
  return table("Figures 3.36 to 3.38: Planck's insertion", ['lift-off', 'equivalent delta-v, m/s', 'on day'], rows);
}

export async function* designTables(api) {
  const run = await setUp(api);
  yield constants(run);
  const transfer = await run('transfer', LAUNCH);
  const planck = await run('insertion', { orbit: transfer.orbit, ...GOAL });
  yield referenceCase(run, transfer, planck);
  yield firstWeek(run, planck);
  yield acquisition(run, transfer);
  yield onStation(run, [
    ['planck', planck, 500],
    ['herschel', await run('transfer', LAUNCH, 'herschel'), 600],
  ]);
  yield overTheSeason(run);
}

/** Runs of days on which Alidade and the report each keep to one verdict. It takes minutes. */
export async function* launchWindowTable(api) {
  const run = await setUp(api);
  const input = { ...example('planck', 'launch-window'), launcher: LAUNCH.launcher };
  const { days, launchWindow } = await run('launch-window', input);
  const runs = [];
  for (const { date, windows, closedBy } of days) {
    const printed = SEASONS.some(([first, last]) => first <= date && date <= last);
    const verdict = `${windows.length > 0 ? 'open' : 'closed'} (${printed ? 'open' : 'closed'})`;
    if (runs.at(-1)?.verdict !== verdict) runs.push({ first: date, verdict, reasons: [] });
    runs.at(-1).last = date;
    runs.at(-1).reasons.push(...closedBy);
  }
  const rows = runs.map(({ first, last, verdict, reasons }) => [
    first,
    last,
    verdict,
    [...new Set(reasons)].join(', '),
  ]);
  yield table('Table 3.4: the launch window', ['from', 'to', 'verdict', 'closed by'], rows);
  yield `Its map is at /v1/launch-windows/${launchWindow}?format=svg\n`;
}
