import type { routes } from '@alidade/api';
import { decimalYear, geodeticToItrf, magneticElements, NANOTESLA, parseUtc } from '@alidade/astro';
import type { LeapSeconds } from '@alidade/astro';
import { AlidadeError, locate } from '@alidade/errors';
import { DEGREE, vec3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import type { Static } from 'typebox';

type FieldPoint = Static<typeof routes.getGeomagneticField.query>;

function yearOf(point: FieldPoint, leapSeconds: LeapSeconds): number {
  if (point.time === undefined && point.decimalYear !== undefined) return point.decimalYear;
  if (point.time !== undefined && point.decimalYear === undefined)
    return decimalYear(parseUtc(point.time, leapSeconds), leapSeconds);
  throw new AlidadeError('invalid-input', 'give either time or decimalYear');
}

/** `list` is the request's field that holds the points, if they came as a list. */
export const geomagneticField = defineTask(
  'telemetry.geomagnetic-field',
  ({ points, list }: { points: readonly FieldPoint[]; list?: string }, { sky }) => {
    const model = sky.geomagneticModel;
    let [latestYear, farthestM] = [-Infinity, 0];
    const items = points.map((point, i) => {
      const timeField = point.decimalYear === undefined ? 'time' : 'decimalYear';
      const { latitudeDeg, longitudeDeg, heightM } = point;
      const place = { latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE, heightM };
      const position = geodeticToItrf(place);
      const itrfNt = locate(list ? `${list}[${i}].${timeField}` : timeField, () => {
        const year = yearOf(point, sky.leapSeconds);
        latestYear = Math.max(latestYear, year);
        return vec3.scale(model.field(position, year), 1 / NANOTESLA);
      });
      farthestM = Math.max(farthestM, vec3.norm(position));
      const { north, east, down, horizontal, total, declination, inclination } = magneticElements(itrfNt, place);
      return {
        northNt: north,
        eastNt: east,
        downNt: down,
        horizontalNt: horizontal,
        totalNt: total,
        declinationDeg: declination / DEGREE,
        inclinationDeg: inclination / DEGREE,
        itrfNt,
      };
    });
    return { items, model: model.name, warnings: model.caveats(latestYear, farthestM) };
  },
);
