// The attitude by which stars are identified: that of the other sensors alone.
import { nanoseconds } from '@alidade/astro';
import { estimateAttitude } from '../estimate.ts';
import type { Gyro } from '../gyro.ts';
import { SampleWriter } from '../samples.ts';
import type { AttitudeSamples } from '../samples.ts';
import type { AttitudeSensor } from '../sensor.ts';

/** With a gyro, one whole attitude in this time is enough to name stars by. */
const THINNED_S = 0.95;

function thinned(sensor: AttitudeSensor): AttitudeSensor {
  const { times, fix } = sensor;
  if (!fix) return sensor;
  const [kept, least] = [[] as number[], nanoseconds(THINNED_S)];
  for (let i = 0; i < times.length; i++) if (i === 0 || times[i] - times[kept[kept.length - 1]] >= least) kept.push(i);
  return {
    name: sensor.name,
    states: sensor.states,
    times: BigInt64Array.from(kept, (i) => times[i]),
    fix: (sample, states) => fix(kept[sample], states),
    observe: (sample, attitude, states, rate) => sensor.observe(kept[sample], attitude, states, rate),
  };
}

export function guideAttitude(sensors: readonly AttitudeSensor[], gyro: Gyro | undefined): AttitudeSamples {
  const writer = new SampleWriter(0);
  const used = gyro ? sensors.map(thinned) : sensors;
  estimateAttitude({ sensors: used, gyro, unusable: new BigInt64Array(0), smooth: true }, writer);
  return writer.finish();
}
