// Where a station points, and how far off that may be.
import { EarthRotation, geodeticToItrf, horizonAngles, itrfToHorizon, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { mat3, matrix, TURN, vec3, wrapSigned } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { Site } from '@alidade/trajectory';

/** Geometric and instantaneous. The azimuth runs from north through east. */
export type Look = Readonly<Record<'azimuth' | 'elevation' | 'rangeM' | 'rangeRateMps', number>>;

export function lookFrom(site: Site, epoch: Instant, sky: Sky): (state: Float64Array, time: Instant) => Look {
  const earth = new EarthRotation(sky.earthOrientation, epoch);
  const [itrf, toLocal, origin] = [geodeticToItrf(site), itrfToHorizon(site), new Float64Array(6)];
  return (state, time) => {
    const t = secondsBetween(epoch, time);
    earth.stateOf(itrf, t, origin);
    const sight = vec3.sub(vec3.at(state), vec3.at(origin));
    return {
      ...horizonAngles(mat3.apply(toLocal, mat3.apply(mat3.transpose(earth.itrfToGcrf(t)), sight))),
      rangeM: vec3.norm(sight),
      rangeRateMps: vec3.dot(vec3.unit(sight), vec3.sub(vec3.at(state, 3), vec3.at(origin, 3))),
    };
  };
}

export interface LookDispersion {
  readonly look: Look;
  readonly sigmas: Look;
  /** Of azimuth and elevation. */
  readonly correlation: number;
  /** The error ellipse on the sky. Its long axis is tilted from the horizontal towards rising azimuth and elevation. */
  readonly ellipse: Readonly<Record<'major' | 'minor' | 'tilt', number>>;
}

/** A step of this share of a standard deviation gives the derivative. */
const STEP = 1e-3;

/** Linear in the state's error, of whose covariance `root` is a square root (Hechler and Yáñez 2006, table 3.10). */
export function lookDispersion(site: Site, state: Float64Array, root: Matrix, time: Instant, sky: Sky): LookDispersion {
  const lookAt = lookFrom(site, time, sky);
  const changes = matrix.toRows(matrix.transpose(root)).map((column): Look => {
    const [ahead, behind] = [STEP, -STEP].map((step) =>
      lookAt(
        state.map((x, i) => x + step * column[i]),
        time,
      ),
    );
    return {
      azimuth: wrapSigned(ahead.azimuth - behind.azimuth, TURN) / (2 * STEP),
      elevation: (ahead.elevation - behind.elevation) / (2 * STEP),
      rangeM: (ahead.rangeM - behind.rangeM) / (2 * STEP),
      rangeRateMps: (ahead.rangeRateMps - behind.rangeRateMps) / (2 * STEP),
    };
  });
  const covariance = (a: keyof Look, b = a): number => changes.reduce((sum, change) => sum + change[a] * change[b], 0);
  const [azimuth, elevation, rangeM, rangeRateMps] = (['azimuth', 'elevation', 'rangeM', 'rangeRateMps'] as const).map(
    (name) => Math.sqrt(covariance(name)),
  );
  const look = lookAt(state, time);
  const across = Math.cos(look.elevation);
  const [xx, yy, xy] = [(across * azimuth) ** 2, elevation ** 2, across * covariance('azimuth', 'elevation')];
  const [mean, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  return {
    look,
    sigmas: { azimuth, elevation, rangeM, rangeRateMps },
    correlation: xy === 0 ? 0 : xy / Math.sqrt(xx * yy),
    ellipse: {
      major: Math.sqrt(mean + spread),
      minor: Math.sqrt(Math.max(0, mean - spread)),
      tilt: Math.atan2(2 * xy, xx - yy) / 2,
    },
  };
}
