import { valueAt } from '@alidade/astro';
import type { Span, Timeline } from '@alidade/astro';
import { instrumentPointing } from '@alidade/attitude';
import type { InstrumentPointing } from '@alidade/attitude';
import { csvFixed, csvRow, csvSigma, quaternionCells } from '@alidade/formats';
import { parsedOrbit } from '@alidade/inputs';
import { ARCSEC, DEGREE } from '@alidade/math';
import type { Mat3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import { orbitGap } from '@alidade/trajectory';
import { openHistory, timesOfRows } from './histories.ts';
import type { RowTimes } from './histories.ts';
import { firstUncovered } from './instrument-frames.ts';
import type { DatedAlignment } from './instrument-frames.ts';
import { barycentricBeta } from './observer.ts';

const COLUMNS = [
  'ra_deg,dec_deg,pa_deg',
  'ra_cos_dec_rate_arcsec_s,dec_rate_arcsec_s,pa_rate_arcsec_s',
  'sigma_ra_cos_dec_arcsec,sigma_dec_arcsec,sigma_pa_arcsec,cov_ra_dec_arcsec2,cov_ra_pa_arcsec2,cov_dec_pa_arcsec2',
  'qx,qy,qz,qw',
  'rate_x_arcsec_s,rate_y_arcsec_s,rate_z_arcsec_s',
  'sigma_x_arcsec,sigma_y_arcsec,sigma_z_arcsec,cov_xy_arcsec2,cov_xz_arcsec2,cov_yz_arcsec2',
].join();
const NO_VALUES = COLUMNS.replaceAll(/[^,]/g, '');

export const INSTRUMENT_HEADER = `utc,${COLUMNS},flags,spacecraft_version,tai_ns\n`;

const rateCell = (rate: number): string => csvFixed(rate / ARCSEC, 6);
const covarianceCells = (p: Mat3): string[] => [
  ...[0, 4, 8].map((k) => csvSigma(Math.sqrt(p[k]) / ARCSEC)),
  ...[1, 2, 5].map((k) => csvSigma(p[k] / (ARCSEC * ARCSEC))),
];

function cellsOf(pointing: InstrumentPointing): string {
  const angles = [pointing.rightAscension, pointing.declination, pointing.positionAngle];
  return [
    ...angles.map((angle) => csvFixed(angle / DEGREE, 11)),
    ...pointing.skyRate.map(rateCell),
    ...covarianceCells(pointing.skyCovariance),
    ...quaternionCells(pointing.instrumentToIcrf),
    ...pointing.rate.map(rateCell),
    ...covarianceCells(pointing.covariance),
  ].join();
}

/** With an orbit, aberration is taken off. The caller sees to it that the alignments cover the rows. */
export const instrumentRows = defineTask(
  'pointing.instrument-rows',
  (
    input: { blobIds: string[]; at: RowTimes; alignments: Timeline<DatedAlignment>; orbit?: string },
    context,
  ): string => {
    const { sky } = context;
    const history = openHistory(input.blobIds, context);
    const orbit = input.orbit === undefined ? undefined : parsedOrbit(input.orbit, context);
    let text = '';
    for (const time of timesOfRows(input.at, history)) {
      const { attitude, ...motion } = history.at(time);
      const alignment = valueAt(input.alignments, time);
      if (!alignment) throw new Error(`no alignment was loaded for ${time}`);
      const pointing =
        attitude && instrumentPointing({ attitude, ...motion }, alignment, orbit && barycentricBeta(orbit, time, sky));
      text += csvRow(
        time,
        sky.leapSeconds,
        `${pointing ? cellsOf(pointing) : NO_VALUES},${motion.flags},${alignment.version}`,
      );
    }
    return text;
  },
);

/** Lets a download be refused before it begins. */
export const checkOrbitCovers = defineTask('pointing.orbit-covers', (input: { orbit: string; span: Span }, context) => {
  const uncovered = firstUncovered(parsedOrbit(input.orbit, context).segments, input.span);
  if (uncovered !== undefined) throw orbitGap(uncovered, context.sky);
  barycentricBeta(parsedOrbit(input.orbit, context), input.span.stop, context.sky);
  return true;
});
