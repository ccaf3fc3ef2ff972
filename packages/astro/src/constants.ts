export const SPEED_OF_LIGHT_MPS = 299792458;
/** IAU 2012 Resolution B2. */
export const ASTRONOMICAL_UNIT_M = 149597870700;
/** IAU 2015 Resolution B3. */
export const SUN_RADIUS_M = 695700e3;
/** WGS84. */
export const EARTH_RADIUS_M = 6378137;
export const EARTH_FLATTENING = 1 / 298.257223563;
/** EGM96, unnormalised. */
export const EARTH_J2 = 0.00108262668;
/** The mean radius. */
export const MOON_RADIUS_M = 1737400;
