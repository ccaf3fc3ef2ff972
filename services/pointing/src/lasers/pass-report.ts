// What became of a star imager's passes: their table, and their counts.
import type { SensorSummary } from '@alidade/api';
import { secondsBetween } from '@alidade/astro';
import { ATTITUDE_FLAGS, guideFrom, LEAST_SIGHTINGS, passStatistics } from '@alidade/attitude';
import { RESIDUAL_AXES, RESIDUAL_STATISTICS, VERDICTS } from '@alidade/attitude';
import type { Verdict } from '@alidade/attitude';
import { ARCSEC, DEGREE, lastAtOrBefore } from '@alidade/math';
import type { TableColumn } from '../products/tables.ts';
import { ownRange } from '../reconstruction/method-run.ts';
import type { Mark, MethodRun } from '../reconstruction/method-run.ts';
import { fittedAlignment } from '../reconstruction/state-report.ts';
import type { ImagerStars } from './imager-stars.ts';

export const PASS_TABLE = 'star-passes';

const inArcsec = (name: string): TableColumn => ({ name: `${name}_arcsec`, unit: 'arcsec' });
const STATISTICS = [
  ...RESIDUAL_AXES.flatMap((axis) => RESIDUAL_STATISTICS.map((statistic) => inArcsec(`${axis}_${statistic}`))),
  ...['h', 'v'].flatMap((axis) => ['q1', 'q2', 'q3'].map((quartile) => inArcsec(`all_${axis}_${quartile}`))),
];
/** If a larger share of the lasting passes' sightings is refused, the cause is not a few odd stars. */
const MANY_REFUSED = 0.2;

export function reportPasses(
  { imager, times, withoutTilt, identification, noise, measuredNoise }: ImagerStars,
  found: Partial<SensorSummary> | undefined,
  run: MethodRun,
): { summary: Partial<SensorSummary>; marks: Mark[]; warnings: string[] } {
  const { writer, tables, imagers } = run;
  const [from, to] = ownRange(times, run);
  const seen = to - from + withoutTilt;
  const table = tables.open(PASS_TABLE, [
    { name: 'sensor', labels: imagers },
    { name: 'verdict', labels: VERDICTS },
    { name: 'id' },
    { name: 'sightings', whole: true },
    { name: 'duration_s', unit: 's' },
    ...['magnitude', 'magnitude_residual'].map((name) => ({ name })),
    ...['ra_deg', 'dec_deg'].map((name) => ({ name, unit: 'deg' })),
    { name: 'epoch' },
    ...STATISTICS,
  ]);
  const toBody = fittedAlignment(imager.sensorToBody, found);
  const { passes, usable } = identification;
  const statisticsOf = passStatistics(times, identification, guideFrom(writer.finish(), toBody, 0), toBody);

  const lasting = passes.filter(({ members }) => members.length >= LEAST_SIGHTINGS);
  const begun = lasting.filter(({ members }) => members[0] >= from && members[0] < to);
  for (const pass of begun) {
    const { members, verdict, id, star, magnitude, magnitudeResidual } = pass;
    const [start, stop] = [times[members[0]], times[members[members.length - 1]]];
    const [x, y, z] = star?.direction ?? [NaN, NaN, NaN];
    const statistics = star && statisticsOf(pass);
    table.add(start, [
      ...[imagers.indexOf(imager.name), VERDICTS.indexOf(verdict), id ?? NaN, members.length],
      ...[secondsBetween(start, stop), magnitude, magnitudeResidual],
      ...[(Math.atan2(y, x) / DEGREE + 360) % 360, Math.atan2(z, Math.hypot(x, y)) / DEGREE, star?.epoch ?? NaN],
      ...(statistics ? [...statistics.own, ...statistics.all].map((each) => each / ARCSEC) : STATISTICS.map(() => NaN)),
    ]);
  }

  const count = (list: typeof passes, ...verdicts: Verdict[]): number =>
    list.reduce(
      (sum, { verdict, members }) =>
        sum + (verdicts.includes(verdict) ? lastAtOrBefore(members, to - 1) - lastAtOrBefore(members, from - 1) : 0),
      0,
    );
  const used = usable.subarray(from, to).reduce((sum, each) => sum + each, 0);
  const sightings = {
    seen,
    used,
    outliers: count(passes, 'used') - used,
    transient: count(passes, 'transient'),
    unidentified: count(passes, 'unidentified'),
    wrongMagnitude: count(passes, 'wrong-magnitude'),
    ambiguous: count(passes, 'ambiguous'),
    biased: count(passes, 'biased'),
    unsolved: seen - count(passes, ...VERDICTS),
  };
  const refused = count(lasting, ...VERDICTS) - count(lasting, 'used');
  const warnings =
    refused > MANY_REFUSED * count(lasting, ...VERDICTS) || (used === 0 && count(passes, ...VERDICTS) > 0)
      ? [
          `only ${used} of the ${seen} stars of ${imager.name} are used: see the table ${PASS_TABLE}, and check its alignment, its camera, its noise and the catalogue`,
        ]
      : [];
  const summary = {
    sightings,
    passes: begun.length,
    noiseArcsec: noise / ARCSEC,
    measuredNoiseArcsec: measuredNoise && measuredNoise.sigma / ARCSEC,
  };
  const marks = (measuredNoise?.poorSpans ?? []).map((span) => ({ ...span, flag: ATTITUDE_FLAGS.poorFit }));
  return { summary, marks, warnings };
}
