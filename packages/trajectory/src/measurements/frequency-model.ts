import { BODIES, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import { legsOf, linkModel, stationOfLink } from './light-time.ts';
import type { Count, LightPaths, Link } from './light-time.ts';
import type { MeasurementModel, ModelParameter, Series } from './measurement-model.ts';
import { frequenciesAt, frequencyOverTime } from './ramps.ts';
import type { Ramp } from './ramps.ts';
import { RangeRates } from './range-models.ts';

export interface Carrier {
  readonly transmitted: readonly Ramp[];
  /** What the spacecraft multiplies an uplink by; 1 on a one-way link. */
  readonly turnaround: number;
  /** Without it, the frequencies are instantaneous. */
  readonly count?: Count;
  /** With it, a constant offset of the transmitter is estimated, which all stations share. */
  readonly offsetSigmaHz?: number;
}

const OFFSET = { kind: 'frequency-offset' } as const;

/** How much a clock in this state is slowed by its speed and by the Earth's potential. */
function slowing(state: Float64Array): number {
  const velocity = vec3.at(state, 3);
  return (
    (BODIES.earth.gm / vec3.norm(vec3.at(state)) + vec3.dot(velocity, velocity) / 2) /
    (SPEED_OF_LIGHT_MPS * SPEED_OF_LIGHT_MPS)
  );
}

/** The receiver's against the transmitter's. All clocks on the ground run alike. */
function clockShift({ near, far, y }: LightPaths): number {
  if (near && far) return 0;
  return slowing(near?.antennaState() ?? y) - slowing(far?.antennaState() ?? y);
}

const sentAt = ({ times, legs }: LightPaths, index: number): number =>
  legs.reduce((t, leg) => t - leg.lightTimes[index], times[index]);

/**
 * Received frequencies in Hz, tagged at reception. On a link with two legs they are Doppler by another name: the sigma and
 * the residuals are then in m/s, and so are the values that the model reports.
 */
export function frequencyModel(link: Link, series: Series, carrier: Carrier): MeasurementModel {
  const { transmitted, turnaround, count, offsetSigmaHz } = carrier;
  const legs = legsOf(link);
  const hertzPerMps = frequenciesAt(transmitted, series.times).map(
    (hertz) => (-legs * turnaround * hertz) / SPEED_OF_LIGHT_MPS,
  );
  const asDoppler = (): Float64Array =>
    series.values.map((hertz, i) => hertz / hertzPerMps[i] + SPEED_OF_LIGHT_MPS / 2);
  const { parameters, reach } = linkModel(link, count);
  const offsets: ModelParameter[] = offsetSigmaHz ? [{ parameter: OFFSET, sigma: offsetSigmaHz }] : [];
  return {
    measurements: {
      ...series,
      station: stationOfLink(link),
      ...(legs === 2 ? { type: 'doppler', values: asDoppler() } : { type: 'frequency' }),
    },
    parameters: [...parameters, ...offsets],
    reach,
    prepare(epoch, sky) {
      const [rates, meanHz] = [
        new RangeRates(link, series.times, count, epoch, sky),
        frequencyOverTime(transmitted, epoch),
      ];
      const { first, last } = rates;
      return (context) => {
        rates.use(context);
        const offset = offsetSigmaHz ? context.own(OFFSET) : undefined;
        return (index, row) => {
          const rate = rates.at(index, row, legs === 2 ? 1 : hertzPerMps[index]);
          const shift = (clockShift(first) + clockShift(last)) / 2 - (legs * rate) / SPEED_OF_LIGHT_MPS;
          const hertz = turnaround * (meanHz(sentAt(first, index), sentAt(last, index)) + (offset?.value ?? 0));
          if (offset) row[offset.column] = 1 + shift;
          return (series.values[index] - hertz - hertz * shift) / (legs === 2 ? hertzPerMps[index] : 1);
        };
      };
    },
  };
}
