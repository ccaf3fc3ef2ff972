import { addSeconds, EarthRotation, geodeticToItrf, secondsBetween, zenithOf } from '@alidade/astro';
import type { Geodetic, Instant, Sky } from '@alidade/astro';
import { keywordLines, messageTime, MessageWriter } from '@alidade/formats';
import { DAY, KM, mat3, vec3 } from '@alidade/math';
import type { Random } from '@alidade/math';
import { dopplerModel, rangeModel, readTrajectory } from '@alidade/trajectory';
import type { MeasurementModel, Trajectory } from '@alidade/trajectory';

export interface SimulatedStation extends Geodetic {
  readonly name: string;
  readonly minElevation: number;
  readonly rangeBiasM: number;
}

export interface TrackingCampaign {
  readonly spacecraft: string;
  readonly stations: readonly SimulatedStation[];
  /** Between measurements; it is also the length of a Doppler count. */
  readonly intervalS: number;
  /** Each station tracks for at most this long on each day. */
  readonly dailyS: number;
  readonly rangeSigmaM: number;
  readonly dopplerSigmaMps: number;
  /** By default there is a range with every Doppler count. */
  readonly rangesPerDay?: number;
  /** Of a bias that is drawn anew for each day's pass. */
  readonly rangePassBiasSigmaM?: number;
}

function visibleTimes(
  truth: Trajectory,
  station: SimulatedStation,
  { intervalS, dailyS }: TrackingCampaign,
  sky: Sky,
): Instant[] {
  const earth = new EarthRotation(sky.earthOrientation, truth.epoch);
  const [site, zenith, position] = [geodeticToItrf(station), zenithOf(station), new Float64Array(3)];
  const endS = secondsBetween(truth.epoch, truth.arcs[truth.arcs.length - 1].stop) - intervalS;
  const trackedS = new Map<number, number>();
  const times = [];
  for (let t = intervalS; t <= endS; t += intervalS) {
    readTrajectory(truth, t, position, 3);
    const lineOfSight = vec3.sub(mat3.apply(mat3.transpose(earth.itrfToGcrf(t)), vec3.at(position)), site);
    const soFar = trackedS.get(Math.floor(t / DAY)) ?? 0;
    if (soFar >= dailyS || Math.PI / 2 - vec3.angle(lineOfSight, zenith) < station.minElevation) continue;
    trackedS.set(Math.floor(t / DAY), soFar + intervalS);
    times.push(addSeconds(truth.epoch, t));
  }
  return times;
}

/** A model whose observed values are zero leaves, as its residuals, minus what it computes. */
function exactValues(model: MeasurementModel, trajectory: Trajectory, sky: Sky): Float64Array {
  const residual = model.prepare(trajectory.epoch, sky)({ trajectory, columns: 0, own: () => undefined });
  return model.measurements.values.map((_, i) => -residual(i, new Float64Array(0)));
}

/** Two-way range and integrated Doppler with noise and biases, as a TDM in KVN. */
export function simulateTdm(truth: Trajectory, campaign: TrackingCampaign, random: Random, sky: Sky): string {
  const { intervalS, rangesPerDay = Infinity, rangePassBiasSigmaM = 0 } = campaign;
  const header = new MessageWriter('TDM').open({
    createdAt: messageTime(truth.epoch, sky.leapSeconds),
    comments: ['Simulated tracking'],
  });
  const segments = campaign.stations.map((station) => {
    const times = BigInt64Array.from(visibleTimes(truth, station, campaign, sky));
    const link = { from: station, to: station, taggedAt: 'receive' } as const;
    const series = { times, values: new Float64Array(times.length), sigma: 1 };
    const ranges = exactValues(rangeModel(link, series), truth, sky);
    const rates = exactValues(dopplerModel(link, series, { startS: -intervalS / 2, stopS: intervalS / 2 }), truth, sky);
    const metadata = keywordLines({
      TIME_SYSTEM: 'UTC',
      PARTICIPANT_1: station.name,
      PARTICIPANT_2: campaign.spacecraft,
      MODE: 'SEQUENTIAL',
      PATH: '1,2,1',
      TIMETAG_REF: 'RECEIVE',
      INTEGRATION_INTERVAL: `${intervalS}`,
      INTEGRATION_REF: 'MIDDLE',
      RANGE_UNITS: 'km',
    });
    let pass = { day: NaN, first: 0, biasM: 0 };
    const data = Array.from(times, (time, i) => {
      const day = Math.floor(secondsBetween(truth.epoch, time) / DAY);
      if (day !== pass.day)
        pass = { day, first: i, biasM: rangePassBiasSigmaM && rangePassBiasSigmaM * random.normal() };
      const [range, rate] = [
        ranges[i] + station.rangeBiasM + pass.biasM + campaign.rangeSigmaM * random.normal(),
        rates[i] + campaign.dopplerSigmaMps * random.normal(),
      ];
      const tag = messageTime(time, sky.leapSeconds);
      const rangeLine = i - pass.first < rangesPerDay ? `RANGE = ${tag} ${(range / KM).toFixed(7)}\n` : '';
      return `${rangeLine}DOPPLER_INTEGRATED = ${tag} ${(rate / KM).toFixed(12)}\n`;
    });
    return `\nMETA_START\n${metadata}META_STOP\n\nDATA_START\n${data.join('')}DATA_STOP\n`;
  });
  return header + segments.join('');
}
