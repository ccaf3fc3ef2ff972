// From a laser tracker's spots to the product's beams.
import type { Calibration, SensorSummary } from '@alidade/api';
import { NS_PER_SECOND, parseUtc } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { ATTITUDE_FLAGS, beamTrack, filterSpots, oceanScanAt, tiltAt } from '@alidade/attitude';
import type { AttitudeSamples, BeamCorrection, BeamTrack, OceanScan, ReferenceMotion } from '@alidade/attitude';
import { required } from '@alidade/errors';
import { ARCSEC, indicesWhere, lastAtOrBefore, mat3, quat, vec3 } from '@alidade/math';
import { ownRange } from '../reconstruction/method-run.ts';
import type { MethodRun } from '../reconstruction/method-run.ts';
import type { LaserSpots } from './laser-spots.ts';

const NOISY = 1.3;

function writeMotion({ times, angles, variances }: ReferenceMotion, { tables }: MethodRun): void {
  const names = ['', 'sigma_'].flatMap((prefix) => ['x', 'y', 'z'].map((axis) => `${prefix}${axis}_arcsec`));
  const table = tables.open(
    'reference-motion',
    names.map((name) => ({ name, unit: 'arcsec' })),
  );
  for (let i = 0; i < times.length; i++) {
    if (i > 0 && times[i] / NS_PER_SECOND === times[i - 1] / NS_PER_SECOND) continue;
    const row = [...angles.map((each) => each[i]), ...variances.map((each) => Math.sqrt(each[i]))];
    table.add(
      times[i],
      row.map((angle) => angle / ARCSEC),
    );
  }
}

/** Stars that were corrected by the measured tilt pass its error on to the attitude, across the tracker's boresight. */
export function addTiltError({ times, covariances }: AttitudeSamples, { motion, sensorToBody }: LaserSpots): void {
  if (!motion?.times.length) return;
  const [x, y, z] = mat3.apply(quat.toMatrix(sensorToBody), [0, 0, 1]);
  const across = [1 - x * x, 1 - y * y, 1 - z * z, -x * y, -x * z, -y * z];
  for (let i = lastAtOrBefore(times, motion.times[0] - 1n) + 1; i < times.length; i++) {
    const variance = (tiltAt(motion, times[i])?.variance ?? 0) / 2;
    for (let k = 0; k < 6; k++) covariances[6 * i + k] += variance * across[k];
  }
}

export function reportBeams(
  { data, tracker, sensorToBody, spots, noise, measuredNoise, motion }: LaserSpots,
  run: MethodRun,
): { track: BeamTrack; summary: Partial<SensorSummary>; warnings: string[] } {
  const { surroundings, input, sky } = run;
  const { name, noiseArcsec = Infinity } = tracker;
  const sigma = required(tracker.alignmentSigmaArcsec, `${data.field}.alignmentSigmaArcsec`, `the beams of ${name}`);
  const nominal = { turn: vec3.ZERO, sigma: sigma * ARCSEC, isHeld: false };
  const toBody = quat.toMatrix(sensorToBody);
  const parsed = new Map<Calibration | undefined, OceanScan[] | undefined>();
  const scansAt = (time: Instant): OceanScan[] | undefined => {
    const calibration = surroundings.calibrationAt(time);
    if (parsed.has(calibration)) return parsed.get(calibration);
    const scans = calibration?.lasers
      ?.find((each) => each.name === name)
      ?.oceanScans.map((scan) => ({
        time: parseUtc(scan.time, sky.leapSeconds),
        turn: vec3.scale(scan.rotationArcsec, ARCSEC),
        sigma: scan.sigmaArcsec * ARCSEC,
      }));
    parsed.set(calibration, scans);
    return scans;
  };

  let [held, withoutTilt] = [0, 0];
  const correctionAt = (time: Instant): BeamCorrection | undefined => {
    const scans = scansAt(time);
    const scan = scans ? oceanScanAt(scans, time) : nominal;
    if (scan.isHeld) held++;
    if (!motion) return scan;
    const tilt = tiltAt(motion, time);
    if (!tilt) return void withoutTilt++;
    return {
      turn: vec3.add(scan.turn, mat3.apply(toBody, tilt.turn)),
      sigma: Math.sqrt(scan.sigma * scan.sigma + tilt.variance / 2),
    };
  };
  const track = beamTrack(filterSpots(spots, noise, input.maxGapS), sensorToBody, correctionAt, input.maxGapS);
  if (motion) writeMotion(motion, run);

  const [from, to] = ownRange(track.times, run);
  const doubtful = indicesWhere(
    track.flags,
    (at) => track.flags[at] > 0 && at >= from * track.count && at < to * track.count,
  );
  const flagged = (flag: number): number => doubtful.filter((at) => track.flags[at] & flag).length;
  const { rejected, gap, noSolution, poorFit } = ATTITUDE_FLAGS;
  const centroids = { filled: flagged(rejected | gap), empty: flagged(noSolution), poorFit: flagged(poorFit) };
  const warnings = [];
  if (noise > NOISY * noiseArcsec * ARCSEC)
    warnings.push(
      `the spots of ${name} scatter by ${(noise / ARCSEC).toPrecision(3)} arcsec, against a stated ${noiseArcsec}`,
    );
  if (held > 0)
    warnings.push(`${held} samples of ${name} lie outside its ocean scans, and take the nearest one's correction`);
  if (withoutTilt > 0)
    warnings.push(
      `${withoutTilt} samples of ${name} give no beams, as fewer than two reference spots were seen at their time`,
    );
  if (centroids.poorFit > 0)
    warnings.push(`${centroids.poorFit} centroids of ${name} do not follow their filtered curve, and are flagged`);
  const summary = {
    centroids,
    noiseArcsec: noise / ARCSEC,
    measuredNoiseArcsec: measuredNoise && measuredNoise / ARCSEC,
  };
  return { track, summary, warnings };
}
