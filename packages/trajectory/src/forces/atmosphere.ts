// The thermosphere of Jacchia 1971, with the heating by Ap of Jacchia 1970. Heights are in km and temperatures in K.
// The seasonal changes of the lower thermosphere and of helium are left out.
import { formatDate } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { DEGREE, polynomial, TURN } from '@alidade/math';

const [BOTTOM_KM, TOP_KM, STEP_KM] = [90, 2500, 2];
const [MIXED_UP_TO_KM, INFLECTION_KM, HYDROGEN_KM] = [100, 125, 500];
const [BOTTOM_K, BOTTOM_DENSITY] = [183, 3.46e-6];
const [COLDEST_K, STEP_K] = [300, 50];
const [GAS_CONSTANT, AVOGADRO, SEA_LEVEL_MASS] = [8.31432, 6.02257e26, 28.96];
/** Below the model, one scale height leads down to the density at sea level. It serves only to bring a falling orbit down. */
const LOWER_SCALE_KM = 7.05;

function temperatureAt(heightKm: number, exospheric: number): number {
  const inflection = 371.6678 + 0.0518806 * exospheric - 294.3505 * Math.exp(-0.00216222 * exospheric);
  const [rise, above] = [inflection - BOTTOM_K, heightKm - INFLECTION_KM];
  const x = above / (INFLECTION_KM - BOTTOM_KM);
  if (above <= 0) return inflection + rise * x * (1.9 - x * x * (1.7 + 0.8 * x));
  const reach = (2 * (exospheric - inflection)) / Math.PI;
  return inflection + reach * Math.atan(((1.9 * rise * x) / reach) * (1 + 4.5e-6 * above * above * Math.sqrt(above)));
}

const MEAN_MASS = [28.82678, -7.40066e-2, -1.19407e-2, 4.51103e-4, -8.21895e-6, 1.07561e-5, -6.97444e-7];
const meanMassAt = (heightKm: number): number => polynomial(MEAN_MASS, heightKm - BOTTOM_KM);

/** The logarithm of the density at each step of height: barometric while the air is mixed, and by diffusion above that. */
function profile(exospheric: number): Float64Array {
  const temperature = (z: number): number => temperatureAt(z, exospheric);
  const climb = (z: number): number =>
    9.80665 / ((1 + z / 6356.766) * (1 + z / 6356.766) * GAS_CONSTANT * temperature(z));
  const heights = Array.from({ length: (TOP_KM - BOTTOM_KM) / STEP_KM + 1 }, (_, i) => BOTTOM_KM + i * STEP_KM);
  /** From the bottom to each height, by Simpson's rule. */
  const integrate = (f: (z: number) => number): number[] => {
    let sum = 0;
    return heights.map((z, i) =>
      i === 0 ? 0 : (sum += (STEP_KM * (f(z - STEP_KM) + 4 * f(z - STEP_KM / 2) + f(z))) / 6),
    );
  };
  const [mixed, perMass] = [integrate((z) => meanMassAt(Math.min(z, MIXED_UP_TO_KM)) * climb(z)), integrate(climb)];
  const mixedDensity = (i: number): number =>
    ((BOTTOM_DENSITY * meanMassAt(heights[i]) * BOTTOM_K) / (MEAN_MASS[0] * temperature(heights[i]))) *
    Math.exp(-mixed[i]);

  const [base, high] = [MIXED_UP_TO_KM, HYDROGEN_KM].map((z) => heights.indexOf(z));
  const air = mixedDensity(base) / SEA_LEVEL_MASS;
  const split = mixedDensity(base) / meanMassAt(MIXED_UP_TO_KM) - air;
  const logK = Math.log10(temperature(HYDROGEN_KM));
  // N₂, argon, helium, O₂, O and H, in kmol/m³ at the height from which each diffuses.
  const gases = [
    { mass: 28.0134, amount: 0.7811 * air },
    { mass: 39.948, amount: 0.0093432 * air },
    { mass: 4.0026, amount: 6.1471e-6 * air, thermal: -0.38 },
    { mass: 31.9988, amount: 0.20955 * air - split },
    { mass: 15.9994, amount: 2 * split },
    { mass: 1.00797, amount: Math.exp(Math.LN10 * (79.13 - (39.4 - 5.5 * logK) * logK)) / AVOGADRO, from: high },
  ];
  return Float64Array.from(heights, (z, i) => {
    if (i <= base) return Math.log(mixedDensity(i));
    let density = 0;
    for (const { mass, amount, thermal = 0, from = base } of gases)
      density +=
        mass *
        amount *
        Math.exp(
          (1 + thermal) * Math.log(temperature(heights[from]) / temperature(z)) - mass * (perMass[i] - perMass[from]),
        );
    return Math.log(density);
  });
}

const profiles: (Float64Array | undefined)[] = [];

/** Catmull and Rom's spline between b and c. Its slope is continuous, which spares the integrator many short steps. */
const cubic = (a: number, b: number, c: number, d: number, s: number): number =>
  b + 0.5 * s * (c - a + s * (2 * a - 5 * b + 4 * c - d + s * (3 * (b - c) + d - a)));

function inProfile(index: number, place: number): number {
  const table = (profiles[index] ??= profile(COLDEST_K + index * STEP_K));
  const i = Math.max(1, Math.min(Math.floor(place), table.length - 3));
  return cubic(table[i - 1], table[i], table[i + 1], table[i + 2], place - i);
}

/** In kg/m³, and zero above 2,500 km. */
export function staticDensity(heightKm: number, exosphericK: number): number {
  if (!(heightKm < TOP_KM)) return 0;
  if (heightKm < BOTTOM_KM) return BOTTOM_DENSITY * Math.exp((BOTTOM_KM - Math.max(heightKm, 0)) / LOWER_SCALE_KM);
  const [place, warmth] = [(heightKm - BOTTOM_KM) / STEP_KM, (exosphericK - COLDEST_K) / STEP_K];
  const k = Math.floor(warmth);
  return Math.exp(
    cubic(inProfile(k - 1, place), inProfile(k, place), inProfile(k + 1, place), inProfile(k + 2, place), warmth - k),
  );
}

export interface SolarActivity {
  /** In solar flux units: that of the day before, and the mean over three turns of the Sun. */
  readonly f107: number;
  readonly meanF107: number;
  readonly ap: number;
}

const [FLUX_LAG_DAYS, AP_LAG_DAYS] = [1, 6.7 / 24];

/** Makes the function from days since 1958 to what heats the air then. An index that is given is held constant. */
export function solarActivity(
  given: { readonly f107?: number; readonly ap?: number },
  sky: Sky,
): (day: number) => SolarActivity {
  const { f107, ap } = given;
  if (f107 !== undefined && ap !== undefined) return () => ({ f107, meanF107: f107, ap });
  const weather = sky.spaceWeather;
  return (day) => {
    // These days are of TAI, which begins each of them up to a minute before UTC does.
    if (!weather.has(day) && !weather.has(day - 1e-3)) {
      const message = `no uploaded space weather covers ${formatDate(Math.floor(day))}: upload some, or give f107 and ap`;
      throw errorInField('forceModel.drag', message, 'missing-configuration');
    }
    return {
      f107: f107 ?? weather.f107(day - FLUX_LAG_DAYS),
      meanF107: f107 ?? weather.meanF107(day),
      ap: ap ?? weather.ap(day - AP_LAG_DAYS),
    };
  };
}

/** The hour angle is the Sun's, and is zero at local noon. Angles are in radians. */
export function exosphericTemperature(
  { f107, meanF107, ap }: SolarActivity,
  latitude: number,
  sunDeclination: number,
  hourAngle: number,
): number {
  const night = Math.pow(Math.sin(Math.abs(latitude + sunDeclination) / 2), 2.2);
  const day = Math.pow(Math.cos((latitude - sunDeclination) / 2), 2.2);
  const bulge = Math.abs(Math.cos((hourAngle - 37 * DEGREE + 6 * DEGREE * Math.sin(hourAngle + 43 * DEGREE)) / 2));
  return (
    (379 + 3.24 * meanF107 + 1.3 * (f107 - meanF107)) * (1 + 0.3 * (night + (day - night) * bulge * bulge * bulge)) +
    ap +
    100 * (1 - Math.exp(-0.08 * ap))
  );
}

/** What the density is multiplied by in the course of the year. Days count from 1958-01-01. */
export function semiannualFactor(heightKm: number, day: number): number {
  const years = day / 365.2422;
  const phase = TURN * (years + 0.09544 * (Math.pow(0.5 + 0.5 * Math.sin(TURN * years + 6.035), 1.65) - 0.5));
  const swing = 0.02835 + 0.3817 * (1 + 0.4671 * Math.sin(phase + 4.137)) * Math.sin(2 * phase + 4.259);
  const z = Math.max(heightKm, 0);
  return Math.exp(Math.LN10 * swing * (5.876e-7 * Math.pow(z, 2.331) + 0.06328) * Math.exp(-2.868e-3 * z));
}
