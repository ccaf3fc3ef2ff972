// Names a star imager's sightings, and makes a sensor of them for the filter.
import { IMAGER_DEFAULTS } from '@alidade/api';
import { observerAt } from '@alidade/astro';
import type { Instant, StarCatalogue } from '@alidade/astro';
import { DEFAULT_LIMITS, frameSensor, framesOf, guideFrom, identifiedDirections } from '@alidade/attitude';
import { identifyStars, measureStarNoise, StarIndex } from '@alidade/attitude';
import type { AttitudeSamples, Guide, Identification, MeasuredNoise, StarSky } from '@alidade/attitude';
import { AlidadeError, required } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import type { SensorSetting } from '../reconstruction/method-run.ts';
import { noiseWarnings } from '../sensors/camera-stars.ts';
import { alignmentOf, withCycle } from '../sensors/sensor-data.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import type { Surroundings } from '../sensors/surroundings.ts';
import { readSightings } from './imager-sightings.ts';
import type { Imager } from './imager-sightings.ts';
import type { LaserSpots } from './laser-spots.ts';

export interface ImagerStars {
  readonly imager: Imager;
  /** For the filter. Only frames with a usable star are valid, and without any it has no model. */
  readonly data: SensorData;
  /** Of the sightings. */
  readonly times: BigInt64Array;
  /** How many more were seen, and lost for want of reference spots. */
  readonly withoutTilt: number;
  readonly identification: Identification;
  /** Of one star, in radians: the one that is used. */
  readonly noise: number;
  readonly measuredNoise?: MeasuredNoise;
  readonly warnings: readonly string[];
}

/** A process keeps a parsed catalogue from one chunk to the next, and with it its index. */
const indices = new WeakMap<StarCatalogue, { index: StarIndex; epoch?: number }>();

function starSky(imager: Imager, field: string, surroundings: Surroundings): StarSky {
  const epoch = (): number =>
    required(imager.catalogueEpoch, `${field}.catalogueEpoch`, 'a star catalogue that was sent without an epoch');
  return {
    indexAt(time) {
      const catalogue = surroundings.catalogueAt(time);
      const known = indices.get(catalogue);
      if (known && known.epoch === imager.catalogueEpoch) return known.index;
      const index = new StarIndex(catalogue, epoch);
      indices.set(catalogue, { index, epoch: imager.catalogueEpoch });
      return index;
    },
    observerAt(time) {
      const state = surroundings.stateAt(time);
      if (!state) throw new AlidadeError('internal', `a star of ${imager.name} was placed where there is no orbit`);
      return observerAt(state, time, surroundings.sky);
    },
  };
}

/** `others` gives the attitude from the other sensors. It is not called if there is no orbit or no catalogue. */
export function identifyImagerStars(
  imager: Imager,
  given: SensorData,
  others: () => AttitudeSamples,
  lasers: LaserSpots | undefined,
  run: SensorSetting,
): ImagerStars {
  const { surroundings, input } = run;
  const { name } = imager;
  const { field, samples } = given;
  const purpose = `identifying the stars of ${name}`;
  const stated = required(imager.noiseArcsec, `${field}.noiseArcsec`, purpose) * ARCSEC;
  const alignment = alignmentOf(imager, field);
  const leeway = Math.hypot(
    alignment.alignmentSigma,
    ...(imager.alignmentCycle?.sigmaArcsec ?? []).map((each) => each * ARCSEC),
  );
  let guide: Guide | undefined;
  const attitudeAt: Guide = (time) => (guide ??= guideFrom(others(), alignment.sensorToBody, leeway))(time);
  const isCharted = (time: Instant): boolean => surroundings.hasCatalogue(time) && surroundings.hasOrbit(time);

  const { withoutTilt, ...sightings } = readSightings(imager, samples, lasers, run);
  const sky = starSky(imager, field, surroundings);
  const identification = identifyStars(sightings, (time) => (isCharted(time) ? attitudeAt(time) : undefined), sky, {
    noise: stated,
    magnitudeSigma: imager.star.magnitude
      ? required(imager.magnitudeSigma, `${field}.magnitudeSigma`, purpose)
      : Infinity,
    searchRadius: (imager.searchRadiusArcsec ?? IMAGER_DEFAULTS.searchRadiusArcsec) * ARCSEC,
    memoryS: imager.memoryS ?? IMAGER_DEFAULTS.memoryS,
    limits: imager.limits ?? DEFAULT_LIMITS,
  });
  const stars = identifiedDirections(sightings.times, identification);
  const measuredNoise = measureStarNoise(stars);
  const noise = input.starNoise !== 'configured' && measuredNoise ? measuredNoise.sigma : stated;

  const lacking = (has: (time: Instant) => boolean): number =>
    samples.times.reduce((sum, time, i) => sum + (samples.valid[i] && !has(time) ? 1 : 0), 0);
  const [withoutCatalogue, withoutOrbit] = [surroundings.hasCatalogue, surroundings.hasOrbit].map(lacking);
  const warnings = noiseWarnings(name, stated, measuredNoise, surroundings.sky);
  if (withoutCatalogue > 0)
    warnings.push(
      `${withoutCatalogue} samples of ${name} are not used, as there is no star catalogue for them: PUT it to star-catalogue`,
    );
  if (withoutOrbit > 0) warnings.push(surroundings.withoutOrbit(withoutOrbit, name));
  if (withoutTilt > 0)
    warnings.push(
      `${withoutTilt} stars of ${name} are not used, as fewer than two reference spots were seen at their time`,
    );

  let next = 0;
  const valid = new Uint8Array(samples.valid.length);
  for (const { first } of framesOf(stars.times)) {
    while (samples.times[next] < stars.times[first]) next++;
    valid[next] = 1;
  }
  const source = { ...stars, ...alignment, name, noise, timeSigma: imager.timeSigmaS ?? 0 };
  const model = stars.times.length > 0 ? () => frameSensor(source, attitudeAt) : undefined;
  const data = withCycle({ ...given, samples: { ...samples, valid }, model });

  return { imager, data, times: sightings.times, withoutTilt, identification, noise, measuredNoise, warnings };
}
