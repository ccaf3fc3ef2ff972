import { EarthRotation, itrfToHorizon, rotationToGcrf, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Frame } from '@alidade/astro';
import { mat3, TURN, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { Antenna } from './antenna.ts';
import { LightPaths, linkModel } from './light-time.ts';
import type { MeasurementModel, Series } from './measurement-model.ts';
import { refraction } from './troposphere.ts';

/** Where a station saw the signal come from, in radians, tagged at reception. Azimuth runs from north through east. */
export type Angles =
  | { readonly type: 'azimuth' | 'elevation'; readonly refracts?: boolean }
  | {
      readonly type: 'right-ascension' | 'declination';
      readonly frame: Frame;
      /** Measured against the catalogue places of stars, which takes the Earth's yearly aberration off. */
      readonly isAstrometric: boolean;
    };

/** The angle from the first axis towards the second, or out of their plane, and its gradient by the unit vector. */
function spherical([x, y, z]: Vec3, isLongitude: boolean): { angle: number; gradient: Vec3 } {
  const level = Math.sqrt(x * x + y * y);
  return isLongitude
    ? { angle: Math.atan2(y, x), gradient: [-y / (level * level), x / (level * level), 0] }
    : { angle: Math.atan2(z, level), gradient: [(-x * z) / level, (-y * z) / level, level] };
}

/** It has the light time, but not the 0.3″ of aberration from the Earth's turning. */
export function angleModel(antenna: Antenna, series: Series, angles: Angles): MeasurementModel {
  const { type } = angles;
  const { times, values } = series;
  const link = { to: antenna, taggedAt: 'receive' } as const;
  const refracts = angles.type === 'elevation' && angles.refracts;
  const bend = (elevation: number): number => (refracts ? refraction(elevation, antenna.heightM) : 0);
  const [east, north, up] = [0, 3, 6].map((at) => vec3.at(itrfToHorizon(antenna), at));
  const fromHorizon = mat3.transpose(mat3.fromRows(north, east, up));

  return {
    measurements: { ...series, type, station: antenna.name, period: TURN },
    ...linkModel(link),
    prepare(epoch, sky) {
      const [earth, paths] = [
        new EarthRotation(sky.earthOrientation, epoch),
        new LightPaths(link, times, 0, epoch, sky),
      ];
      return (context) => {
        const [{ y }, leg] = [paths.use(context), paths.legs[0]];
        return (index, row) => {
          paths.solve(index, 1e-7);
          const t = paths.times[index];
          let sight = vec3.at(leg.direction);
          if ('frame' in angles && angles.isAstrometric) {
            const barycentre = sky.ephemeris.geocentricState('solar-system-barycentre', times[index]);
            sight = vec3.unit(vec3.add(sight, vec3.scale(vec3.at(barycentre, 3), 1 / SPEED_OF_LIGHT_MPS)));
          }
          const axes =
            'frame' in angles
              ? rotationToGcrf(angles.frame, times[index], sky)
              : mat3.product(earth.itrfToGcrf(t), fromHorizon);
          const { angle, gradient } = spherical(
            mat3.apply(mat3.transpose(axes), sight),
            type === 'azimuth' || type === 'right-ascension',
          );
          const stretch = 1 + (bend(angle + 1e-6) - bend(angle)) / 1e-6;
          const inGcrf = vec3.scale(mat3.apply(axes, gradient), stretch / leg.distance);
          for (let j = 0; j < context.columns; j++) row[j] = vec3.dot(inGcrf, vec3.at(y, 6 + 6 * j));
          return values[index] - angle - bend(angle) - (leg.displacement?.(t, vec3.scale(inGcrf, -1), row, 1) ?? 0);
        };
      };
    },
  };
}
