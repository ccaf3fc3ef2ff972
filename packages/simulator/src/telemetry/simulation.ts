import { addSeconds, observerAt } from '@alidade/astro';
import type { StarCatalogue } from '@alidade/astro';
import { seededRandom } from '@alidade/math';
import type { AttitudeHistory } from '../attitude-truth.ts';
import { fitInstruments } from './instruments.ts';
import type { Instrument } from './instruments.ts';
import { trueAttitude } from './motion.ts';
import type { StateHistory } from './motion.ts';
import { PacketStream } from './packet-stream.ts';
import type { Downlink } from './packet-stream.ts';
import type { Motion, Planted, SensorSetup, Wave } from './scenario.ts';
import type { Starlight } from './stars.ts';

const JITTER: readonly Wave[] = [
  { periodS: 90, amplitudeArcsec: [2.8, 2.8, 2.8] },
  { periodS: 2.3, amplitudeArcsec: [0.5, 0.5, 0.5] },
  { periodS: 0.37, amplitudeArcsec: [0.1, 0.1, 0.1] },
];

export interface Scenario extends Downlink {
  readonly seed: number;
  readonly sensors: readonly SensorSetup[];
  readonly planted?: readonly Planted[];
  readonly motion?: Motion;
  /** Asked for times within the run, and only to point at the Earth or to see stars. */
  readonly stateAt: StateHistory;
  /** Called only if there is a star imager. */
  readonly catalogue: () => StarCatalogue;
}

export interface Simulation {
  readonly attitude: AttitudeHistory;
  readonly instruments: readonly Instrument[];
  /** It makes the packets piece by piece, and keeps none. */
  readonly packets: PacketStream;
}

/** Artificial telemetry and its truth (Smith, Bae and Schutz, section 5.3). */
export function simulateTelemetry(scenario: Scenario): Simulation {
  const { seed, sensors, planted = [], motion, stateAt, start, durationS, sky } = scenario;
  const attitude = trueAttitude(
    { ...motion, jitter: motion?.jitter ?? JITTER },
    stateAt,
    durationS,
    seededRandom(seed),
  );
  const starlight = (): Starlight => ({
    catalogue: scenario.catalogue(),
    observerAt(time) {
      const t = Math.max(0, Math.min(durationS, time));
      return observerAt(stateAt(t), addSeconds(start, t), sky);
    },
  });
  const instruments = fitInstruments(sensors, planted, { seed, durationS, attitude, starlight });
  return { attitude, instruments, packets: new PacketStream(instruments, scenario) };
}
