// A spacecraft whose telemetry comes from the simulator job.
import { parseUtc } from '@alidade/astro';
import { seededRandom } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { circularOrbit, orbitMessage, randomStarCatalogue } from '@alidade/simulator';
import { ALTIMETER_EXAMPLE } from './altimeter-run.ts';
import { example } from './client.ts';

export const at = (seconds) => new Date(Date.UTC(2024, 4, 1) + 1000 * seconds).toISOString();

/** The example with only these sensors, each with its changes. */
export const altimeterWith = (changes) => ({
  ...ALTIMETER_EXAMPLE,
  sensors: ALTIMETER_EXAMPLE.sensors
    .filter(({ name }) => name in changes)
    .map((sensor) => ({ ...sensor, ...changes[sensor.name] })),
});

/** Configures it in a low orbit, and gives what runs its jobs. */
export async function prepare(api, name, spacecraft, { durationS, xtce = example('altimeter', 'packets.xtce.xml') }) {
  const base = `/v1/spacecraft/${name}`;
  const { leapSeconds } = bundledSky();
  await api.put(base, spacecraft);
  await api.put(`${base}/packet-definition`, xtce);
  if (spacecraft.sensors.some(({ type }) => type === 'star-imager'))
    await api.put(`${base}/star-catalogue`, randomStarCatalogue(seededRandom(1)));
  const orbit = await api.uploadOrbit(
    name,
    orbitMessage(name, circularOrbit(), parseUtc(at(0), leapSeconds), durationS, leapSeconds),
  );
  const span = { start: at(0), stop: at(durationS), seed: 1 };
  const [run, failure] = ['run', 'failure'].map(
    (how) => (type, input) => api[how](`pointing.${type}`, name, { orbit, ...(type === 'simulate' && span), ...input }),
  );
  return {
    base,
    orbit,
    run,
    failure,
    /** The RMS about x, y and z in arcsec, and that over the sigmas. */
    async errors({ product }, { truth }, input) {
      const { statistics, normalisedRms } = await api.run('pointing.compare', name, {
        product,
        reference: truth,
        stepS: 0.5,
        start: at(1),
        ...input,
      });
      return { rms: ['x', 'y', 'z'].map((axis) => statistics[`error_${axis}_arcsec`].rms), normalisedRms };
    },
  };
}
