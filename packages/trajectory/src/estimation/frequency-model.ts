import { BODIES, EarthRotation, geodeticToItrf, secondsBetween, SPEED_OF_LIGHT_MPS, zenithOf } from '@alidade/astro';
import type { Geodetic } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import { downlink } from './downlink.ts';
import type { MeasurementModel, Measurements } from './measurement-model.ts';
import { slantFactor, zenithDelayM } from './troposphere.ts';

/** The mean frequency, in Hz, at which a station received the spacecraft's own oscillator. */
export interface ReceivedFrequencies extends Omit<Measurements, 'type'> {
  readonly place: Geodetic;
  /** In seconds from each time tag, at reception. */
  readonly count: { readonly startS: number; readonly stopS: number };
}

export interface Transmitter {
  readonly nominalHz: number;
  /** With it, a constant offset from the nominal frequency is estimated, which all stations share. */
  readonly offsetSigmaHz?: number;
}

/** How much a clock in this state is slowed by its speed and by the Earth's potential. */
function slowing(state: Float64Array): number {
  const velocity = vec3.at(state, 3);
  return (
    (BODIES.earth.gm / vec3.norm(vec3.at(state)) + vec3.dot(velocity, velocity) / 2) /
    (SPEED_OF_LIGHT_MPS * SPEED_OF_LIGHT_MPS)
  );
}

export function frequencyModel(
  link: ReceivedFrequencies,
  { nominalHz, offsetSigmaHz }: Transmitter,
  hasTroposphere = false,
): MeasurementModel {
  const { place, count, times, values } = link;
  const [site, zenith, delayM] = [geodeticToItrf(place), zenithOf(place), hasTroposphere ? zenithDelayM(place) : 0];
  const hertzPerMetre = nominalHz / (SPEED_OF_LIGHT_MPS * (count.stopS - count.startS));
  return {
    measurements: { ...link, type: 'frequency' },
    parameters: offsetSigmaHz ? [{ parameter: { kind: 'frequency-offset' }, sigma: offsetSigmaHz }] : [],
    reach: (lightTimeS) => ({ before: lightTimeS - count.startS, after: count.stopS }),
    prepare(epoch, sky) {
      const [earth, station] = [new EarthRotation(sky.earthOrientation, epoch), new Float64Array(6)];
      return ({ trajectory, columns, own }) => {
        const [y, offset] = [new Float64Array(6 + 6 * columns), own.at(0)];
        /** One end's share of the shift, in Hz. */
        const shiftAt = (t: number, weight: number, row: Float64Array): number => {
          earth.stateOf(site, t, station);
          const sight = downlink(trajectory, t, vec3.at(station), y);
          const direction = vec3.unit(sight);
          for (let j = 0; j < columns; j++) row[j] += weight * vec3.dot(direction, vec3.at(y, 6 + 6 * j));
          const extraM = delayM && delayM * slantFactor(vec3.dot(direction, mat3.apply(earth.itrfToGcrf(t), zenith)));
          return weight * (vec3.norm(sight) + extraM) + (nominalHz * (slowing(station) - slowing(y))) / 2;
        };
        return (index, row) => {
          const t = secondsBetween(epoch, times[index]);
          const ratio =
            1 +
            (shiftAt(t + count.startS, hertzPerMetre, row) + shiftAt(t + count.stopS, -hertzPerMetre, row)) / nominalHz;
          if (offset) row[offset.column] = ratio;
          return values[index] - (nominalHz + (offset?.value ?? 0)) * ratio;
        };
      };
    },
  };
}
