// The tables of Hechler and Yáñez 2006, sections 4 and 5. Each cell has Alidade's figure, then the report's in brackets.
import { table } from './client.mjs';
import {
  example,
  HERSCHEL_DISTURBANCES,
  INSERTION_DAY,
  insertionCorrection,
  knowledge,
  nameOf,
  perigeeCorrection,
  PLANCK_SLEWS,
  setUp,
} from './navigation-cases.mjs';

const BOTH = ['herschel', 'planck'];
const TITLES = { herschel: 'Herschel', planck: 'Planck' };
const short = (value) => Number(value.toPrecision(3));
const beside = (ours, theirs) =>
  `${[ours].flat().map(short).join(' to ')}${theirs === undefined ? '' : ` (${theirs})`}`;
const at = ({ percentiles }, percent) => percentiles.find((each) => each.percent === percent).value;
const STATISTICS = ['mean', 'sigma', '91%', '95%', '99%'];
const statistics = (of, printed) =>
  [of.mean, of.sigma, at(of, 91), at(of, 95), at(of, 99)].map((value, i) => beside(value, printed[i]));

const TABLE_4_4 = [
  [1, 7.96, 5.927, 16.826, 19.047, 25.395],
  [2, 10.632, 7.92, 22.124, 25.526, 34.033],
  [3, 12.795, 9.534, 26.707, 30.301, 41.083],
  [5, 16.613, 12.389, 34.883, 39.578, 52.99],
  [10, 25.683, 19.198, 53.741, 61.115, 83.238],
  [15, 35.482, 26.598, 75.51, 102.152, 116.954],
];
const TABLE_4_6 = [
  [2, 10.397, 7.73, 22.505, 25.853, 33.105],
  [12, 1.11, 0.773, 2.272, 2.637, 3.418],
  [80, 0.317, 0.226, 0.657, 0.763, 1.021],
  [90, 0.021, 0.009, 0.033, 0.037, 0.045],
  ['arrival', 1.852, 0.984, 3.309, 3.701, 4.682],
];
const TABLE_4_7 = {
  herschel: [
    ['8 to 53', '8 to 18', 6],
    ['2 to 22', '4 to 13', 0.05],
    ['1 to 24', '3 to 12', 0.045],
  ],
  planck: [
    ['10 to 38', '7 to 14', 6],
    ['1 to 13', '4 to 11', 0.04],
    ['0.5 to 13', '3 to 10', 0.03],
  ],
};
const TABLE_4_8 = [
  [{ method: 'position' }, 1.31, 1.28],
  [{ method: 'linear-quadratic' }, 'diverges', 'diverges'],
  [{ method: 'linear-escape' }, 8, 1.9],
  [{ method: 'multiple-shooting' }, 0.86, 0.9],
  [{ method: 'non-escape' }, 0.6, 0.75],
  ...[30, 10, 3, 1].map((intervalDays) => [{ method: 'dead-band', intervalDays }]),
];

/** Yields one table after another. */
export async function* navigationTables(api) {
  const cases = { herschel: await setUp(api, 'herschel'), planck: await setUp(api, 'planck') };
  const job = async (type, which, input) => api.ended(await api.submit(`manoeuvre.${type}`, nameOf(which), input));

  const toInsertion = { ...cases.planck.transfer, method: 'position', targetDay: INSERTION_DAY, runs: 6000 };
  const firsts = [];
  for (const [day, ...printed] of TABLE_4_4) {
    const { result } = await job('transfer-study', 'planck', { ...toInsertion, correctionDays: [day] });
    const along = await job('transfer-study', 'herschel', {
      ...cases.herschel.transfer,
      correctionDays: [day],
      runs: 1000,
    });
    firsts.push([day, ...statistics(result.totalMps, printed), short(along.result.totalMps.mean)]);
  }
  yield table('Table 4.4: the first correction, m/s', ['day', ...STATISTICS, 'mean along the velocity'], firsts);

  const later = { ...toInsertion, runs: 2000, correctionDays: [2, 12, 80, 90] };
  const transfer = await job('transfer-study', 'planck', later);
  const flown = await job('transfer-study', 'planck', { ...later, guidance: 'nonlinear', runs: 200 });
  const burnsOf = ({ result }) => [...result.corrections.map(({ magnitudeMps }) => magnitudeMps), result.arrivalMps];
  yield table(
    'Table 4.6: all corrections, m/s',
    ['day', ...STATISTICS, 'mean of 200 nonlinear runs'],
    TABLE_4_6.map(([day, ...printed], k) => [
      day,
      ...statistics(burnsOf(transfer)[k], printed),
      short(burnsOf(flown)[k].mean),
    ]),
  );

  const known = [];
  for (const which of BOTH) {
    const found = await knowledge(api, which, cases[which].stationKeeping, 730, [0, 1, 2]);
    found.forEach(({ positionKm, velocityMmS, distanceKm }, ranges) => {
      const cells = [positionKm, velocityMmS, distanceKm].map((ours, i) => beside(ours, TABLE_4_7[which][ranges][i]));
      known.push([TITLES[which], ranges, ...cells]);
    });
  }
  yield table(
    'Table 4.7: orbit determination',
    ['', 'ranges a pass', 'position, km', 'velocity, mm/s', 'distance, km'],
    known,
  );

  const kept = [];
  for (const [control, ...printed] of TABLE_4_8) {
    const row = [control.method, control.intervalDays ?? 30];
    for (const [k, which] of BOTH.entries()) {
      const { result } = await job('station-keeping-study', which, { ...cases[which].stationKeeping, ...control });
      const drift = Math.max(...result.timeline.map(({ deviationKm }) => deviationKm.max));
      row.push(beside(result.totalMps.max, printed[k]), short(result.totalMps.mean), Math.round(result.burns.mean));
      row.push(Math.round(drift), result.predictableDays.min);
    }
    kept.push(row);
  }
  const figures = ['mean', 'burns', 'farthest, km', 'days within 1000 km'];
  yield table(
    'Table 4.8: two years of station-keeping, m/s, in 20 runs',
    ['method', 'interval, days', 'Herschel, worst', ...figures, 'Planck, worst', ...figures],
    kept,
  );

  const disturbances = await job('disturbance-study', 'herschel', { ...HERSCHEL_DISTURBANCES, runs: 10_000 });
  const { venting, wheels, perYearMps } = disturbances.result;
  yield table(
    "Table 4.11: Herschel's disturbances, m/s a year",
    ['case', 'helium', 'wheels'],
    [
      ['worst', beside(venting.worstPerYearMps, 1.85), beside(wheels.worstPerYearMps, 1)],
      ['99%', beside(at(venting.escapePerYearMps, 99), 1.7), beside(at(wheels.escapePerYearMps, 99), 0.85)],
      [
        'to a reference orbit, 99%',
        beside(at(venting.wholePerYearMps, 99), 2.15),
        beside(at(wheels.wholePerYearMps, 99), 1.48),
      ],
      ['both, with a new attitude each day, 99%', beside(at(perYearMps, 99)), ''],
    ],
  );
  const { slews } = (await job('disturbance-study', 'planck', PLANCK_SLEWS)).result;
  yield table(
    "Table 4.13: the acceleration of Planck's slews, km/s²",
    ['x', 'y', 'z'],
    [slews.accelerationMps2.map((value, i) => beside(value / 1000, [2e-11, 3.6e-13, -5.3e-11][i]))],
  );

  const perigee = await perigeeCorrection(api, { firstDate: '2007-08-01', lastDate: '2008-03-31' });
  const corrected = await job('station-keeping-study', 'planck', {
    ...insertionCorrection(cases.planck.stationKeeping),
    runs: 300,
  });
  const launched = await job('transfer', 'planck', example('planck', 'transfer'));
  const insertion = await job('insertion', 'planck', {
    ...example('planck', 'insertion'),
    orbit: launched.result.orbit,
  });
  for (const which of BOTH) {
    const keeping = await job('station-keeping-study', which, { ...cases[which].stationKeeping, runs: 100 });
    const correction = (k) => ({ job: transfer.id, figure: `corrections.${k}.magnitudeMps` });
    const own = {
      herschel: [
        [{ name: 'Venting', job: disturbances.id, figure: 'venting.escapePerYearMps' }, 'in the above'],
        [{ name: 'Off-loading', job: disturbances.id, figure: 'wheels.escapePerYearMps' }, 'in the above'],
      ],
      planck: [
        [{ name: 'Insertion', job: insertion.id, figure: 'equivalentDeltaVMps' }, 215],
        [{ name: 'Its correction', job: corrected.id, figure: 'totalMps' }, 2],
      ],
    };
    const items = [
      [{ name: 'Perigee speed', job: perigee.job.id }, 26],
      [{ name: "Launcher's dispersion", ...correction(0) }, 45],
      [{ name: 'Day 12', ...correction(1) }, 3],
      [{ name: '20 days before insertion', ...correction(2) }, 2],
      ...(which === 'planck' ? own.planck : []),
      [{ name: 'Station-keeping', job: keeping.id }, which === 'planck' ? 1 : 3],
      ...(which === 'herschel' ? own.herschel : []),
    ];
    const [years, printed] = which === 'planck' ? [2, 297] : [4.5, 92];
    const { result } = await job('budget', which, { years, items: items.map(([item]) => item) });
    yield table(
      `Table 5.1: ${TITLES[which]}'s budget for ${years} years, at 99%`,
      ['item', 'm/s', 'in all, m/s', 'propellant, kg'],
      [
        ...result.items.map(({ name, perYear, figureMps, deltaVMps, propellantKg }, k) => [
          perYear ? `${name}, a year` : name,
          ...[beside(figureMps, items[k][1]), short(deltaVMps), short(propellantKg)],
        ]),
        ['Total', '', beside(result.totalMps, printed), short(result.propellantKg)],
      ],
    );
  }
}
