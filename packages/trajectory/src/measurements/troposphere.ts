// What a standard atmosphere does to a radio signal. No weather is measured, so about 5% of each effect remains.
import type { Geodetic } from '@alidade/astro';
import { DEGREE } from '@alidade/math';

/** Saastamoinen 1972, with the gravity term of Davis et al. 1985. At sea level it takes 15 °C and 50% humidity. */
export function zenithDelayM({ latitude, heightM }: Geodetic): number {
  const kelvin = 288.15 - 0.0065 * Math.min(heightM, 11_000);
  const pressureHpa = 1013.25 * Math.pow(1 - 2.2557e-5 * heightM, 5.2568);
  const vapourHpa = 0.5 * 6.112 * Math.exp((17.62 * (kelvin - 273.15)) / (kelvin - 30.03));
  return (
    (0.0022768 * pressureHpa) / (1 - 0.00266 * Math.cos(2 * latitude) - 2.8e-7 * heightM) +
    0.002277 * (1255 / kelvin + 0.05) * vapourHpa
  );
}

/** How many times the zenith delay a path has (Black and Eisner 1984). */
export const slantFactor = (sinElevation: number): number => 1.001 / Math.sqrt(0.002001 + sinElevation * sinElevation);

/** Sæmundsson 1986 for a geometric elevation, scaled from a refractivity of 283 to the mean radio one of ITU-R P.453. In radians. */
export function refraction(elevation: number, heightM: number): number {
  const degrees = Math.max(elevation / DEGREE, -1);
  const arcminutes = 1.02 / Math.tan(Math.min(degrees + 10.3 / (degrees + 5.11), 90) * DEGREE);
  return (arcminutes / 60) * DEGREE * (315 / 283) * Math.exp(-heightM / 7350);
}
