import type { Instant, Sky } from '@alidade/astro';
import { linearTheory, nonEscapeBurn, rotatingToGcrf } from '@alidade/guidance';
import { DAY, KM, mat3, TURN, vec3 } from '@alidade/math';
import type { ForceModel, InitialConditions, Vehicle } from '@alidade/trajectory';

export interface LissajousOrbit {
  readonly epoch: Instant;
  /** Along the Sun-Earth line, and out of the ecliptic. */
  readonly amplitudeXM: number;
  readonly amplitudeZM: number;
  readonly vehicle: Vehicle;
  readonly forceModel: ForceModel;
}

/** A state on an orbit that stays about L2: the linear theory's guess, corrected to a non-escape orbit (Hechler and Yáñez 2006, section 2.4). */
export function orbitAboutL2(
  { epoch, amplitudeXM, amplitudeZM, vehicle, forceModel }: LissajousOrbit,
  sky: Sky,
): InitialConditions {
  const { distance, k, inPlaneRate } = linearTheory('L2');
  const meanMotion = TURN / (365.25636 * DAY);
  const omega = inPlaneRate / meanMotion;
  const x = distance * vec3.norm(vec3.at(sky.ephemeris.geocentricState('sun', epoch))) + amplitudeXM;
  // Eq. 2.16, plus the turning of the frame.
  const vy = (-amplitudeXM * inPlaneRate * (omega * omega + 1 + 2 * k)) / (2 * omega) + meanMotion * x;
  const toGcrf = rotatingToGcrf(epoch, sky);
  const [position, velocity] = [mat3.apply(toGcrf, [x, 0, amplitudeZM]), mat3.apply(toGcrf, [0, vy, 0])];
  const guess = {
    epoch,
    state: Float64Array.of(...position, ...velocity),
    vehicle,
    forceModel,
    flown: [],
    pending: [],
  };
  const { burn } = nonEscapeBurn(
    guess,
    { minDistanceM: 800_000 * KM, maxDistanceM: 2_500_000 * KM, horizonS: 540 * DAY, maxDeltaVMps: 200 },
    sky,
  );
  return { ...guess, state: Float64Array.of(...position, ...vec3.add(velocity, burn.deltaVMps)) };
}
