// What star trackers and star imagers see (Smith, Bae and Schutz, section 5.3.1).
import type { Observer, StarCatalogue } from '@alidade/astro';
import { cubic, shiftedStar, StarIndex } from '@alidade/attitude';
import { errorInField, required } from '@alidade/errors';
import { ARCSEC, DEGREE, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Random, Vec3 } from '@alidade/math';
import type { AttitudeHistory } from '../attitude-truth.ts';
import type { ImagerSetup, Planted, TrackerSetup } from './scenario.ts';

/** Sensor to ICRF (eq. 237). `toIcrf` is the truth, with the true alignment. */
export function trackerInstrument(
  { noiseArcsec = vec3.ZERO }: TrackerSetup,
  { noiseFactor = 1 }: Planted,
  toIcrf: AttitudeHistory,
  random: Random,
): (t: number) => Quaternion {
  const [x, y, z] = vec3.scale(noiseArcsec, noiseFactor * ARCSEC);
  return (t) => quat.turn(toIcrf(t), [x * random.normal(), y * random.normal(), z * random.normal()]);
}

export interface Starlight {
  readonly catalogue: StarCatalogue;
  /** Of that catalogue, if many runs share it. */
  readonly index?: StarIndex;
  readonly observerAt: (t: number) => Observer;
}

export interface SeenStar {
  /** −1 for a false star. */
  readonly id: number;
  readonly h: number;
  readonly v: number;
  readonly magnitude: number;
  /** How long before the sample's time it was exposed. */
  readonly age: number;
}

const IMAGER_TRUTH = { fieldHalfWidthDeg: 6, faintestMagnitude: 6 };
/** The stated noise is that of a star of this magnitude, which is also given to one that has none. */
const USUAL_MAGNITUDE = 5;
/** The stars near the field are looked up this often, or once it has moved by the margin. In low orbit, a star's
 * aberration changes by 0.006 arcsec in half that time. */
const [LOOKUP_S, MARGIN] = [2, 0.5 * DEGREE];

/** The catalogue as the sky really is. */
function withBadStars(catalogue: StarCatalogue, { name, badStars = [] }: Planted): StarCatalogue {
  if (badStars.length === 0) return catalogue;
  const stars = new Map(catalogue);
  for (const { id, offsetArcsec } of badStars) {
    const star = catalogue.get(id);
    if (!star)
      throw errorInField('input.sensors', `the catalogue has no star ${id}, which is among the badStars of ${name}`);
    stars.set(id, shiftedStar(star, offsetArcsec.east * ARCSEC, offsetArcsec.north * ARCSEC));
  }
  return stars;
}

/** The measured h and v, which exceed the true ones by the cubics of eqs. 146 and 147 in the measured ones. */
function distorted(trueH: number, trueV: number, distortion: NonNullable<Planted['distortion']>): [number, number] {
  let [h, v] = [trueH, trueV];
  for (let round = 0; round < 4; round++)
    [h, v] = [trueH + cubic(distortion.h, h, v), trueV + cubic(distortion.v, h, v)];
  return [h, v];
}

/** The stars of a frame, slot by slot: those that seem brightest, then a false one if there is one (eqs. 220 to 222). */
export function imagerInstrument(
  imager: ImagerSetup,
  planted: Planted,
  toIcrf: AttitudeHistory,
  sky: Starlight,
  random: Random,
): (t: number) => SeenStar[] {
  const { fieldHalfWidthDeg = IMAGER_TRUTH.fieldHalfWidthDeg, faintestMagnitude = IMAGER_TRUTH.faintestMagnitude } =
    planted;
  const { distortion, noiseFactor = 1, noiseGrowthPerMagnitude = 1, falseStarsPerFrame = 0 } = planted;
  const { frameAgeS = 0, slotAgeS = 0 } = planted;
  const { slots, noiseArcsec = 0, magnitudeSigma = 0 } = imager;
  const edge = Math.tan(fieldHalfWidthDeg * DEGREE);
  const stars = withBadStars(sky.catalogue, planted);
  const index =
    stars === sky.index?.catalogue
      ? sky.index
      : new StarIndex(stars, () =>
          required(
            imager.catalogueEpoch,
            `catalogueEpoch of ${imager.name}`,
            'a star catalogue that was sent without an epoch',
          ),
        );
  const starsAround = (
    boresight: Vec3,
    t: number,
  ): { id: number; apparent: Vec3; magnitude: number; noise: number }[] =>
    index
      .seenNear(boresight, Math.atan(Math.SQRT2 * edge) + MARGIN, sky.observerAt(t))
      .map(({ id, apparent, star: { magnitude = USUAL_MAGNITUDE } }) => {
        const noise = noiseArcsec * ARCSEC * noiseFactor * noiseGrowthPerMagnitude ** (magnitude - USUAL_MAGNITUDE);
        return { id, apparent, magnitude, noise };
      })
      .filter(({ magnitude }) => magnitude <= faintestMagnitude);
  const toImager = (t: number): mat3.Mat3 => quat.toMatrix(quat.conjugate(toIcrf(t)));
  let near = { untilS: -Infinity, boresight: vec3.ZERO, stars: [] as ReturnType<typeof starsAround> };

  return (t) => {
    const rotation = toImager(t - frameAgeS);
    const boresight = vec3.at(rotation, 6);
    if (t >= near.untilS || vec3.dot(boresight, near.boresight) < Math.cos(MARGIN))
      near = { untilS: t + LOOKUP_S, boresight, stars: starsAround(boresight, t + LOOKUP_S / 2) };
    const inField = [];
    for (const star of near.stars) {
      const seen = mat3.apply(rotation, star.apparent);
      if (Math.abs(seen[0]) >= edge * seen[2] || Math.abs(seen[1]) >= edge * seen[2]) continue;
      inField.push({ star, seen, magnitude: star.magnitude + magnitudeSigma * random.normal() });
    }
    const frame = inField
      .sort((a, b) => a.magnitude - b.magnitude)
      .slice(0, slots)
      .map(({ star, seen: early, magnitude }, slot): SeenStar => {
        const age = frameAgeS + slot * slotAgeS;
        const seen = age === frameAgeS ? early : mat3.apply(toImager(t - age), star.apparent);
        const at = distortion ? distorted(seen[0] / seen[2], seen[1] / seen[2], distortion) : undefined;
        const h = (at ? at[0] : seen[0] / seen[2]) + star.noise * random.normal();
        const v = (at ? at[1] : seen[1] / seen[2]) + star.noise * random.normal();
        return { id: star.id, h, v, magnitude, age };
      });
    if (falseStarsPerFrame > 0 && random.uniform() < falseStarsPerFrame) {
      const [h, v] = [0, 1].map(() => edge * (2 * random.uniform() - 1));
      frame[Math.min(frame.length, slots - 1)] = { id: -1, h, v, magnitude: USUAL_MAGNITUDE, age: frameAgeS };
    }
    return frame;
  };
}
