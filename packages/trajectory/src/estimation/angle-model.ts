import { EarthRotation, geodeticToItrf, itrfToHorizon, secondsBetween } from '@alidade/astro';
import type { Geodetic } from '@alidade/astro';
import { mat3, TURN, vec3, wrapSigned } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { downlink } from './downlink.ts';
import type { MeasurementModel, Measurements } from './measurement-model.ts';
import { refraction } from './troposphere.ts';

/** Where a station saw the signal come from, in radians, tagged at reception. Azimuth runs from north through east. */
export interface Angles extends Measurements {
  readonly type: 'azimuth' | 'elevation';
  readonly place: Geodetic;
}

/** It has the light time, but not the 0.3″ of aberration from the Earth's turning. With `biasSigma`, the station's constant bias is estimated. */
export function angleModel(
  angles: Angles,
  options: { readonly biasSigma?: number; readonly refracts?: boolean } = {},
): MeasurementModel {
  const { type, station, place, times, values } = angles;
  const { biasSigma, refracts } = options;
  const bend = (elevation: number): number => (refracts ? refraction(elevation, place.heightM) : 0);

  /** The angle, and its gradient, for a line of sight in east, north and up. */
  function measure([e, n, u]: Vec3): { angle: number; gradient: Vec3 } {
    const level2 = e * e + n * n;
    if (type === 'azimuth') return { angle: Math.atan2(e, n), gradient: [n / level2, -e / level2, 0] };
    const level = Math.sqrt(level2);
    const elevation = Math.atan2(u, level);
    const stretch = 1 + (bend(elevation + 1e-6) - bend(elevation)) / 1e-6;
    return {
      angle: elevation + bend(elevation),
      gradient: vec3.scale([-e * u, -n * u, level2], stretch / (level * (level2 + u * u))),
    };
  }

  return {
    measurements: angles,
    parameters: biasSigma ? [{ parameter: { kind: 'angle-bias', station, angle: type }, sigma: biasSigma }] : [],
    reach: (lightTimeS) => ({ before: lightTimeS, after: 0 }),
    prepare(epoch, sky) {
      const earth = new EarthRotation(sky.earthOrientation, epoch);
      const [site, fromHorizon] = [geodeticToItrf(place), mat3.transpose(itrfToHorizon(place))];
      return ({ trajectory, columns, own }) => {
        const [y, bias] = [new Float64Array(6 + 6 * columns), own.at(0)];
        return (index, row) => {
          const t = secondsBetween(epoch, times[index]);
          const turned = earth.itrfToGcrf(t);
          const [origin, axes] = [mat3.apply(turned, site), mat3.product(turned, fromHorizon)];
          const sight = downlink(trajectory, t, origin, y);
          const { angle, gradient } = measure(mat3.apply(mat3.transpose(axes), sight));
          const inGcrf = mat3.apply(axes, gradient);
          for (let j = 0; j < columns; j++) row[j] = vec3.dot(inGcrf, vec3.at(y, 6 + 6 * j));
          if (bias) row[bias.column] = 1;
          return wrapSigned(values[index] - angle - (bias?.value ?? 0), TURN);
        };
      };
    },
  };
}
