// The spacecraft, the station and the errors of Hechler and Yáñez 2006, sections 4.1 and 4.4.1.
import type { Spacecraft, Station } from '@alidade/api';
import { DAY, KM } from '@alidade/math';

export const START = '2021-03-01T00:00:00';
/** About Herschel's. */
export const AMPLITUDES = { amplitudeXM: 250_000 * KM, amplitudeZM: 400_000 * KM };
export const INITIAL_SIGMAS = { positionM: 15 * KM, velocityMps: 0.05 };
export const [FIRST_BURN_DAY, BURN_INTERVAL_DAYS] = [10, 30];
/** The last burn leaves a day of tracking, from which it is reconstructed. */
export const burnsWithin = (days: number): number => Math.floor((days - 1 - FIRST_BURN_DAY) / BURN_INTERVAL_DAYS) + 1;
/** The last tracking that a plan can use is this much before its burn. */
export const DATA_CUT_OFF_S = 6 * 3600;
export const PROPELLANT_KG = 20;

/** At New Norcia, under a name that no real station has. */
export const STATION_NAME = 'CLOSED-LOOP-SOUTH';
export const STATION = {
  latitudeDeg: -31.0482,
  longitudeDeg: 116.1915,
  heightM: 252,
  minElevationDeg: 10,
  // The errors below, along the axes of ITRF.
  positionSigmaM: [0.5, 0.8, 0.6],
} satisfies Station;
/** Across the ground, and up. */
export const STATION_SIGMAS_M = { level: 0.3, up: 1 };
export const PASSES = { intervalS: 600, dailyS: 3 * 3600, rangesPerDay: 1 };

const ACCELERATION_MPS2 = 6e-9;

export const SPACECRAFT = {
  description: 'A simulated observatory at L2, flown in closed loop',
  massKg: 2700,
  solarAreaM2: 23.1,
  cr: 1.1,
  forceModel: {
    gravity: { model: 'point-mass' },
    thirdBodies: ['sun', 'moon'],
    solarPressure: true,
    processNoise: [
      { type: 'solar-pressure', sigmaFraction: 0.1, correlationS: DAY },
      ...[1, 5, 10].map(
        (days) =>
          ({
            type: 'acceleration',
            frame: 'GCRF',
            sigmaMps2: [ACCELERATION_MPS2, ACCELERATION_MPS2, ACCELERATION_MPS2],
            correlationS: days * DAY,
          }) as const,
      ),
    ],
    // With whole days, the filter misses what the forces do within a pass, and its sigmas come out too small.
    noiseStepS: DAY / 4,
  },
  tracking: { rangeSigmaM: 2, rangePassBiasSigmaM: 20, dopplerSigmaMps: 1e-4 },
  burnErrors: { magnitudeFraction: 0.025, directionDeg: 0.5 },
  thrusters: [{ name: 'main', ispS: 215, thrustN: 20, direction: [1, 0, 0] }],
  predictionDays: 3,
} satisfies Spacecraft;
