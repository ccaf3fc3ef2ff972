// From a star camera's telemetry to pairs of directions: as measured, and as the catalogue has them appear.
import type { SensorOfType } from '@alidade/api';
import { apparentDirection, formatSpan, observerAt } from '@alidade/astro';
import type { Instant, Observer, Sky, Star } from '@alidade/astro';
import { cameraModel, directionOf, imageOf, measureStarNoise, NO_DISTORTION } from '@alidade/attitude';
import { screenDirections, uncorrected, withAberration } from '@alidade/attitude';
import type { MeasuredNoise, Optics, Point, StarDirections, StarImages } from '@alidade/attitude';
import { required } from '@alidade/errors';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, DEGREE, mat3, quat } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { Surroundings } from './surroundings.ts';

type Camera = SensorOfType<'star-camera'>;

export interface UnusedStar {
  readonly time: Instant;
  readonly slot: number;
  readonly id: number;
  readonly reason: 'unknown' | 'outsideField' | 'unsolved';
}

export interface CameraStars extends StarDirections, StarImages {
  readonly ids: Float64Array;
  readonly slots: Uint16Array;
  /** The apparent directions without the ground's corrections: by the camera's own, or else by the focal length alone. */
  readonly reported: Float64Array;
  readonly unused: readonly UnusedStar[];
  /** Of one star, in radians: the one to use. */
  readonly noise: number;
  readonly measuredNoise?: MeasuredNoise;
}

interface Slot {
  readonly slot: number;
  readonly id: number;
  readonly values: Point;
  readonly stretch: number;
}

/** Aberration is 1e-4 rad, so an attitude from stars this far off still takes it out to 0.01 arcsec. */
const ROUGH_SIGMA = 30 * ARCSEC;
const NOISY = 1.3;
const MOST_IDS_NAMED = 5;

export const opticsAt = (camera: Camera, time: Instant, surroundings: Surroundings): Optics =>
  surroundings.calibrationAt(time)?.cameras?.find(({ name }) => name === camera.name) ?? camera;

function filledSlots({ slots, star, count, thermal }: Camera, values: Float64Array): Slot[] {
  const width = star.colour ? 4 : 3;
  const warmth = thermal ? thermal.expansionPerK * (thermal.temperatureC - thermal.referenceC) : 0;
  const filled: Slot[] = [];
  for (let slot = 0, at = 0; slot < Math.min(slots, count ? values[slots * width] : slots); slot++, at += width) {
    if (!Number.isFinite(values[at]) || (!count && values[at] === 0)) continue;
    const stretch = 1 + warmth + (star.colour ? values[at + 3] : 0);
    filled.push({ slot, id: values[at], values: [values[at + 1], values[at + 2]], stretch });
  }
  return filled;
}

/** The apparent directions behind a frame of on-board unit vectors (Stephenson 2014, eqs. 6 and 7). */
function onboardDirections(
  stars: readonly (Slot & { readonly reference: Vec3 })[],
  correctsAberration: boolean,
  { velocity }: Observer,
): Vec3[] | undefined {
  const sent = stars.map(({ values: [y, z] }): Vec3 => [Math.sqrt(1 - y * y - z * z), y, z]);
  if (!correctsAberration) return sent;
  const fix = screenDirections(
    stars.flatMap(({ reference }, i) => (sent[i][0] > 0 ? [{ body: sent[i], reference, sigma: ROUGH_SIGMA }] : [])),
  );
  if (!fix?.passes) return undefined;
  const inCamera = mat3.apply(quat.toMatrix(quat.conjugate(fix.attitude)), velocity);
  return sent.map((direction) => withAberration(direction, inCamera));
}

function collectStars(
  camera: Camera,
  field: string,
  samples: SensorSamples,
  surroundings: Surroundings,
): Omit<CameraStars, 'noise'> & { valid: Uint8Array; withoutOrbit: number } {
  const { onboard, mmPerUnit = 1, fieldRadiusDeg = 90 } = camera;
  const most = samples.times.length * camera.slots;
  const [times, slots] = [new BigInt64Array(most), new Uint16Array(most)];
  const widths = { ids: 1, stretches: 1, centroids: 2, measured: 3, reported: 3, reference: 3 };
  const arrays = Object.values(widths).map((width) => new Float64Array(width * most));
  const unused: UnusedStar[] = [];
  const models = new Map<Optics, ReturnType<typeof cameraModel>>();
  const epochOf = ({ epoch, motion }: Star, observer: Observer): number =>
    epoch ??
    (motion.some(Boolean)
      ? required(camera.catalogueEpoch, `${field}.catalogueEpoch`, 'a star catalogue that was sent without an epoch')
      : observer.julianYear);
  const width = samples.values.length / samples.times.length;
  let [count, withoutOrbit] = [0, 0];

  const valid = samples.valid.map((isValid, frame) => {
    if (!isValid) return 0;
    const [time, before] = [samples.times[frame], count];
    const drop = ({ slot, id }: Slot, reason: UnusedStar['reason']): [] => (
      unused.push({ time, slot, id, reason }),
      []
    );
    const filled = filledSlots(camera, samples.values.subarray(frame * width, (frame + 1) * width));
    const state = surroundings.stateAt(time);
    if (!state) {
      withoutOrbit++;
      for (const each of filled) drop(each, 'unsolved');
      return 0;
    }
    const observer = observerAt(state, time, surroundings.sky);
    const catalogue = surroundings.catalogueAt(time);
    const known = filled.flatMap((each) => {
      const star = catalogue.get(each.id);
      if (!star) return drop(each, 'unknown');
      return [{ ...each, reference: apparentDirection(star, epochOf(star, observer), observer) }];
    });
    const optics = opticsAt(camera, time, surroundings);
    const model = models.get(optics) ?? cameraModel(optics);
    models.set(optics, model);
    const sent = onboard && onboardDirections(known, onboard.correctsAberration, observer);

    known.forEach((star, i) => {
      if (onboard && !sent) return void drop(star, 'unsolved');
      const raw: Point = [star.values[0] * mmPerUnit, star.values[1] * mmPerUnit];
      const reported = sent?.[i] ?? directionOf(raw, optics.focalLengthMm * star.stretch);
      const centroid = onboard
        ? uncorrected(imageOf(reported, onboard.focalLengthMm * star.stretch), onboard.distortion ?? NO_DISTORTION)
        : raw;
      const measured = centroid?.every(Number.isFinite) ? model(centroid, star.stretch) : undefined;
      if (!centroid || !measured || !(measured[0] >= Math.cos(fieldRadiusDeg * DEGREE)))
        return void drop(star, 'outsideField');
      [[star.id], [star.stretch], centroid, measured, reported, star.reference].forEach((values, k) =>
        arrays[k].set(values, values.length * count),
      );
      [times[count], slots[count]] = [time, star.slot];
      count++;
    });
    return count > before ? 1 : 0;
  });

  const [ids, stretches, centroids, measured, reported, reference] = Object.values(widths).map((each, k) =>
    arrays[k].subarray(0, each * count),
  );
  const places = { times: times.subarray(0, count), slots: slots.subarray(0, count) };
  return { ...places, ids, stretches, centroids, measured, reported, reference, unused, valid, withoutOrbit };
}

/** `stated` is the configured noise, in radians. */
export function noiseWarnings(
  name: string,
  stated: number,
  measured: MeasuredNoise | undefined,
  { leapSeconds }: Sky,
): string[] {
  const warnings = [];
  if (measured && measured.sigma > NOISY * stated) {
    const [found, expected] = [measured.sigma, stated].map((sigma) => Number((sigma / ARCSEC).toPrecision(3)));
    warnings.push(
      `the stars of ${name} scatter by ${found} arcsec, against a stated ${expected}: ` +
        'if its focal length, its distortion or the catalogue is the cause, the errors do not average out and the sigmas are too small',
    );
  }
  for (const span of measured?.poorSpans ?? [])
    warnings.push(`the stars of ${name} fit poorly from ${formatSpan(span, leapSeconds)}`);
  return warnings;
}

/** Frames without a usable star become invalid. */
export function readStars(
  camera: Camera,
  field: string,
  samples: SensorSamples,
  surroundings: Surroundings,
  starNoise: 'measured' | 'configured',
): { stars: CameraStars; samples: SensorSamples; warnings: string[] } {
  const { name, noiseArcsec } = camera;
  const { valid, withoutOrbit, ...stars } = collectStars(camera, field, samples, surroundings);
  const stated = required(noiseArcsec, `${field}.noiseArcsec`, `an attitude from ${name}`) * ARCSEC;
  const measuredNoise = measureStarNoise(stars);

  const warnings = withoutOrbit > 0 ? [surroundings.withoutOrbit(withoutOrbit, name)] : [];
  const unknown = stars.unused.filter(({ reason }) => reason === 'unknown');
  if (unknown.length > 0) {
    const ids = [...new Set(unknown.map(({ id }) => id))];
    const named = ids.slice(0, MOST_IDS_NAMED).join(', ') + (ids.length > MOST_IDS_NAMED ? ' and others' : '');
    warnings.push(`${unknown.length} stars of ${name} are not used, as their ids are not in the catalogue: ${named}`);
  }
  const outside = stars.unused.filter(({ reason }) => reason === 'outsideField').length;
  if (outside > stars.times.length)
    warnings.push(`${outside} stars of ${name} lie outside its field: check the centroids' unit and the focal length`);
  warnings.push(...noiseWarnings(name, stated, measuredNoise, surroundings.sky));
  const noise = starNoise === 'measured' && measuredNoise ? measuredNoise.sigma : stated;
  return { stars: { ...stars, noise, measuredNoise }, samples: { ...samples, valid }, warnings };
}
