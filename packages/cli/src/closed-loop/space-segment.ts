// The simulator's side of the loop. The ground learns of it only through the files that it writes.
import { addSeconds, EARTH_RADIUS_M, parseUtc } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { readOrbitFile, writeOpm } from '@alidade/formats';
import { DAY, DEGREE, matrix, seededRandom, vec3 } from '@alidade/math';
import type { Random } from '@alidade/math';
import { orbitAboutL2, SimulatedFlight, simulateTdm } from '@alidade/simulator';
import type { SimulatedStation } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL, readTrajectory } from '@alidade/trajectory';
import type { Burn, InitialConditions } from '@alidade/trajectory';
import {
  AMPLITUDES,
  INITIAL_SIGMAS,
  PASSES,
  SPACECRAFT,
  START,
  STATION,
  STATION_NAME,
  STATION_SIGMAS_M,
} from './mission.ts';

/** The true forces change more often than the filter's model of them. */
const TRUTH_STEP_S = 3600;

function misplacedStation(random: Random): SimulatedStation {
  const latitude = STATION.latitudeDeg * DEGREE;
  const level = (): number => (STATION_SIGMAS_M.level * random.normal()) / EARTH_RADIUS_M;
  return {
    name: STATION_NAME,
    latitude: latitude + level(),
    longitude: STATION.longitudeDeg * DEGREE + level() / Math.cos(latitude),
    heightM: STATION.heightM + STATION_SIGMAS_M.up * random.normal(),
    minElevation: STATION.minElevationDeg * DEGREE,
    rangeBiasM: 0,
  };
}

export class SpaceSegment {
  /** Where the spacecraft was meant to begin, with the covariance by which it does not. */
  readonly firstGuessOpm: string;
  readonly start: Instant;
  /** Once a day, from the Earth. */
  readonly distancesM: number[] = [];
  private readonly flight: SimulatedFlight;
  private readonly station: SimulatedStation;
  private readonly noise: Random;

  constructor(
    private readonly name: string,
    seed: number,
    private readonly sky: Sky,
  ) {
    const random = seededRandom(seed);
    this.noise = seededRandom(seed, 1);
    this.start = parseUtc(START, sky.leapSeconds);
    const forceModel = { ...DEFAULT_FORCE_MODEL, ...SPACECRAFT.forceModel };
    const { massKg, solarAreaM2, cr } = SPACECRAFT;
    const nominal = orbitAboutL2(
      { epoch: this.start, ...AMPLITUDES, vehicle: { massKg, solarAreaM2, cr }, forceModel },
      sky,
    );
    const sigmaOf = (i: number): number => (i < 3 ? INITIAL_SIGMAS.positionM : INITIAL_SIGMAS.velocityMps);
    const covariance = matrix.create(6, 6, (i, j) => (i === j ? sigmaOf(i) ** 2 : 0));
    const identity = { createdAt: START, objectName: name, objectId: 'UNKNOWN', comments: ['The nominal start'] };
    this.firstGuessOpm = writeOpm(identity, { ...nominal, covariance }, sky.leapSeconds);
    const state = nominal.state.map((value, i) => value + sigmaOf(i) * random.normal());
    this.station = misplacedStation(random);
    this.flight = new SimulatedFlight({ ...nominal, state }, TRUTH_STEP_S, random, sky);
  }

  get truth(): InitialConditions {
    return this.flight.conditions;
  }

  /** Flies on, and returns the TDM of the way there. */
  flyTo(stop: Instant): string {
    const trajectory = this.flight.flyTo(stop);
    const position = new Float64Array(3);
    for (let t = 0; addSeconds(trajectory.epoch, t) < stop; t += DAY) {
      readTrajectory(trajectory, t, position, 3);
      this.distancesM.push(vec3.norm(vec3.at(position)));
    }
    const campaign = { spacecraft: this.name, stations: [this.station], ...PASSES, ...SPACECRAFT.tracking };
    return simulateTdm(trajectory, campaign, this.noise, this.sky);
  }

  /** Takes the burn from a plan's OPM, and returns it as it will come out. Its duration counts on `thrustScale` times the true thrust. */
  uplink(opm: string, thrustScale: number): Burn {
    const [burn] = readOrbitFile(new TextEncoder().encode(opm), this.sky).orbit.pending;
    const { magnitudeFraction, directionDeg } = SPACECRAFT.burnErrors;
    return this.flight.command(burn, { magnitudeFraction, direction: directionDeg * DEGREE }, 1 / thrustScale);
  }
}
