// The frame against which a Sun pointer's roll is counted (Simpson, section V).
import { fractionalDay, J2000_DAY, rotationToGcrf } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';

const SOLAR_EQUATOR_TILT = 7.25 * DEGREE;

const julianYear = (instant: Instant): number => 2000 + (fractionalDay(instant) - J2000_DAY) / 365.25;

/** Eq. 18. The Sun's node is given against this ecliptic. */
export const obliquityOfDate = (instant: Instant): number =>
  (23 * 3600 + 27 * 60 + 8.26 - (46.845 * (julianYear(instant) - 1900)) / 100) * ARCSEC;

/** The Sun's spin axis in ICRF (eqs. 24 to 27). The node moves by 50.25″ a year, which eq. 25 misprints as 50°25′. */
export function solarPole(instant: Instant, sky: Sky): Vec3 {
  const node = (73 + 40 / 60) * DEGREE + 50.25 * ARCSEC * (julianYear(instant) - 1850);
  const sine = Math.sin(SOLAR_EQUATOR_TILT);
  const ecliptic: Vec3 = [Math.sin(node) * sine, -Math.cos(node) * sine, Math.cos(SOLAR_EQUATOR_TILT)];
  // That rate is the precession of the equinox, so the result is in the mean frame of date.
  return mat3.apply(mat3.product(rotationToGcrf('MOD', instant, sky), mat3.turnX(-obliquityOfDate(instant))), ecliptic);
}

/** The attitude of zero roll, pitch and yaw: x to the Sun, y out of its east limb, z to its north (eq. 23). */
export function sunFrameToIcrf(sun: Vec3, pole: Vec3): Quaternion {
  const s = vec3.unit(sun);
  const u = vec3.unit(vec3.cross(pole, s));
  return quat.fromMatrix(mat3.transpose(mat3.fromRows(s, u, vec3.cross(s, u))));
}

/**
 * The roll about the Sun line, from −π to π. With body x on the Sun this is eqs. 28 to 30; off the Sun, it is the roll
 * that is left once x has been brought there by the shortest turn.
 */
export function rollAboutSun(bodyToIcrf: Quaternion, sun: Vec3, pole: Vec3): number {
  const [x, , , w] = quat.withSignOf(
    quat.multiply(quat.conjugate(sunFrameToIcrf(sun, pole)), bodyToIcrf),
    quat.IDENTITY,
  );
  return 2 * Math.atan2(x, w);
}
