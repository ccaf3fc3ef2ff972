import {
  checkContinues,
  formatDate,
  formatTime,
  formatUtc,
  parseTime,
  stateFromGcrf,
  stateToGcrf,
} from '@alidade/astro';
import type { Frame, Instant, LeapSeconds, Sky, ThirdBody, TimeScale } from '@alidade/astro';
import { AlidadeError, locate } from '@alidade/errors';
import { readIcgem } from '@alidade/formats';
import { KM, matrix, vec3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';

interface At {
  readonly time: string;
  readonly scale?: TimeScale;
}

const instantOf = ({ time, scale = 'UTC' }: At, sky: Sky): Instant => locate('time', () => parseTime(time, scale, sky));

function ephemerisCoverage({ ephemeris }: Sky): { start: string; stop: string } {
  try {
    return ephemeris.coverage(['sun', 'moon', 'earth-moon-barycentre']);
  } catch (error) {
    throw error instanceof AlidadeError ? new AlidadeError('invalid-file', error.message) : error;
  }
}

/** Reads every part of the sky, so it also proves a new upload. `continues` is the leap-second table that was in force before. */
export const skyCoverage = defineTask('mission.sky-coverage', ({ continues }: { continues?: LeapSeconds }, { sky }) => {
  const { days, offsetsS, validUntilDay } = sky.leapSeconds;
  if (continues) checkContinues(continues, sky.leapSeconds);
  const { observedUntilDay, knownUntilDay } = sky.earthOrientation.limits();
  const weather = sky.spaceWeather.limits();
  return {
    leapSeconds: {
      taiMinusUtcS: offsetsS[offsetsS.length - 1],
      since: formatDate(days[days.length - 1]),
      validUntil: validUntilDay === undefined ? null : formatDate(validUntilDay),
    },
    earthOrientation: { observedUntil: formatDate(observedUntilDay), predictedUntil: formatDate(knownUntilDay) },
    planetaryEphemeris: { name: sky.ephemeris.name, ...ephemerisCoverage(sky) },
    spaceWeather: weather
      ? {
          start: formatDate(weather.firstDay),
          observedUntil: weather.observedUntilDay === undefined ? null : formatDate(weather.observedUntilDay),
          stop: formatDate(weather.lastDay),
        }
      : null,
  };
});

export const convertTime = defineTask('mission.convert-time', (at: At, { sky }) => {
  const instant = instantOf(at, sky);
  const [tai, tt, tdb, gps, ut1] = (['TAI', 'TT', 'TDB', 'GPS', 'UT1'] as const).map((scale) =>
    formatTime(instant, scale, sky),
  );
  const earthOrientation = sky.earthOrientation.statusOver({ start: instant, stop: instant });
  return {
    utc: formatUtc(instant, sky.leapSeconds),
    tai,
    tt,
    tdb,
    gps,
    ut1,
    taiNs: instant.toString(),
    earthOrientation,
  };
});

export const frameRotation = defineTask('mission.frame-rotation', (input: At & { from: Frame; to: Frame }, { sky }) => {
  const instant = instantOf(input, sky);
  const rows = matrix
    .toRows(matrix.multiply(stateFromGcrf(input.to, instant, sky), stateToGcrf(input.from, instant, sky)))
    .map((row) => row.slice(0, 3));
  const earthOrientation = sky.earthOrientation.statusOver({ start: instant, stop: instant });
  return {
    utc: formatUtc(instant, sky.leapSeconds),
    matrix: rows.slice(0, 3),
    ratePerS: rows.slice(3),
    earthOrientation,
  };
});

export const bodyState = defineTask('mission.body-state', (input: At & { body: ThirdBody }, { sky }) => {
  const instant = instantOf(input, sky);
  const state = sky.ephemeris.geocentricState(input.body, instant).map((value) => value / KM);
  return {
    utc: formatUtc(instant, sky.leapSeconds),
    positionKm: vec3.at(state),
    velocityKmS: vec3.at(state, 3),
    planetaryEphemeris: sky.ephemeris.name,
  };
});

export const describeGravityField = defineTask('mission.describe-gravity-field', (file: Uint8Array) => {
  const { name, degree, varying } = readIcgem(file);
  return { name, degree, variesInTime: varying.length > 0 };
});
