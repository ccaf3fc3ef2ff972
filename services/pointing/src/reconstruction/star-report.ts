// What became of each star that a camera saw.
import type { SensorOfType, SensorSummary, StarCounts } from '@alidade/api';
import type { Instant } from '@alidade/astro';
import { attitudeAt, ATTITUDE_FLAGS, framesOf, observationsOf, OUTCOME, screenDirections } from '@alidade/attitude';
import { ARCSEC, mat3, quat, vec3 } from '@alidade/math';
import type { CameraStars } from '../sensors/camera-stars.ts';
import { isOwn, ownRange } from './method-run.ts';
import type { Mark, MethodRun } from './method-run.ts';
import { fittedAlignment } from './state-report.ts';

const REASONS = ['misidentified', 'outliers', 'unknown', 'outsideField', 'unsolved'] as const;
const LABELS = ['misidentified', 'outlier', 'unknown', 'outside-field', 'unsolved'];
/** A rejected star that is further off than this is not noise: it is some other star. */
const MISIDENTIFIED_SIGMAS = 10;

/** Lists the stars that were not used, and counts them by cause. */
export function reportStars(
  camera: SensorOfType<'star-camera'>,
  stars: CameraStars,
  outcomes: Uint8Array,
  found: Partial<SensorSummary> | undefined,
  run: MethodRun,
): { summary: Partial<SensorSummary>; marks: Mark[]; warnings: string[] } {
  const { writer, tables, cameras } = run;
  const table = tables.open('rejected-stars', [
    { name: 'sensor', labels: cameras },
    { name: 'slot', whole: true },
    { name: 'id', whole: true },
    { name: 'reason', labels: LABELS },
    { name: 'offset_arcsec', unit: 'arcsec' },
  ]);
  const [from, to] = ownRange(stars.times, run);
  const seen = to - from + stars.unused.filter(({ time }) => isOwn(time, run)).length;
  const counts: StarCounts = {
    seen,
    used: seen,
    misidentified: 0,
    outliers: 0,
    unknown: 0,
    outsideField: 0,
    unsolved: 0,
  };
  const marks: Mark[] = (stars.measuredNoise?.poorSpans ?? []).map((span) => ({
    ...span,
    flag: ATTITUDE_FLAGS.poorFit,
  }));
  const list = (time: Instant, slot: number, id: number, reason: (typeof REASONS)[number], offset = NaN): void => {
    if (isOwn(time, run)) [counts[reason], counts.used] = [counts[reason] + 1, counts.used - 1];
    table.add(time, [cameras.indexOf(camera.name), slot, Math.round(id), REASONS.indexOf(reason), offset / ARCSEC]);
  };
  for (const { time, slot, id, reason } of stars.unused) {
    list(time, slot, id, reason);
    if (reason === 'unknown') marks.push({ start: time, stop: time, flag: ATTITUDE_FLAGS.rejected });
  }

  const product = writer.finish();
  const toBody = fittedAlignment(camera.sensorToBody, found);
  for (const frame of framesOf(stars.times)) {
    if (outcomes.subarray(frame.first, frame.end).every((outcome) => outcome === OUTCOME.used)) continue;
    const time = stars.times[frame.first];
    // The frame's other stars are the better witness, as they share its alignment and its time.
    const own = screenDirections(observationsOf(stars, frame, stars.noise));
    const isVouchedFor = own?.passes && own.kept.some((k) => outcomes[frame.first + k] === OUTCOME.used);
    const body = attitudeAt(product, time).quaternion;
    const attitude = isVouchedFor ? own.attitude : body && quat.multiply(body, toBody);
    for (let star = frame.first; star < frame.end; star++) {
      if (outcomes[star] === OUTCOME.used) continue;
      const direction = attitude && mat3.apply(quat.toMatrix(attitude), vec3.at(stars.measured, 3 * star));
      const offset = direction ? vec3.angle(direction, vec3.at(stars.reference, 3 * star)) : NaN;
      const rejection = offset > MISIDENTIFIED_SIGMAS * stars.noise ? 'misidentified' : 'outliers';
      list(
        time,
        stars.slots[star],
        stars.ids[star],
        outcomes[star] === OUTCOME.rejected ? rejection : 'unsolved',
        offset,
      );
    }
  }
  const summary = {
    stars: counts,
    noiseArcsec: stars.noise / ARCSEC,
    measuredNoiseArcsec: stars.measuredNoise && stars.measuredNoise.sigma / ARCSEC,
  };
  const warnings =
    counts.misidentified > 0
      ? [
          `${counts.misidentified} of the ${seen} stars of ${camera.name} are misidentified, and are not used: see the table rejected-stars`,
        ]
      : [];
  return { summary, marks, warnings };
}
