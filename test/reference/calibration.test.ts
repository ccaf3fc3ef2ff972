// On data from a simulator that shares no code with Alidade. Its optics and its gyro's axes are exact.
import { ARCSEC, quat, rms, vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { dataFile, dataTable, figure } from '../support/reference-data.ts';

describe.runIf(process.env.ALIDADE_FULL_RUNS)('the altimeter', { timeout: 600_000 }, () => {
  const { api } = useInstance();
  const [base, folder] = ['/v1/spacecraft/alt', 'attitude-sim/altimeter'];
  let orbit;
  const run = (type, input) => api.run(`pointing.${type}`, 'alt', { orbit, ...input });
  beforeAll(async () => {
    await api.put(base, example('altimeter'));
    await api.put(`${base}/packet-definition`, example('altimeter', 'packets.xtce.xml'));
    await api.put(`${base}/star-catalogue`, dataFile(`${folder}/stars.csv`));
    await api.post(`${base}/telemetry`, dataFile(`${folder}/packets.bin`));
    orbit = await api.uploadOrbit('alt', dataFile(`${folder}/orbit.oem`));
  });

  test('has a batch attitude whose sigmas match its errors', async () => {
    const truth = dataTable(`${folder}/truth-attitude.csv.gz`);
    const { product } = await run('reconstruct', { method: 'batch' });
    const rows = await api.table(
      `/v1/pointing/${product}/attitude?start=${truth[0].utc}&stop=${truth.at(-1).utc}&step=1`,
    );
    const errors = rows.map((row, i) => quat.difference(quaternionOf(truth[i]), quaternionOf(row)));
    const sizes = figure(
      'altimeter batch, error, arcsec RMS',
      [0, 1, 2].map((axis) => rms(errors.map((error) => error[axis])) / ARCSEC),
    );
    const ratios = sizes.map((size, axis) => size / rms(rows.map((row) => attitudeSigmasOf(row)[axis])));
    for (const ratio of figure('altimeter batch, error over sigma', ratios))
      expect(ratio).toSatisfy((each) => each > 0.5 && each < 1.8);
  });

  test('shows no distortion', async () => {
    const { calibration, distortionSigmas, fieldSigmaArcsec } = await run('calibrate-distortion');
    const sigmas = ['h', 'v'].flatMap((axis) =>
      calibration.imagers[0].distortion[axis].slice(1).map((each, k) => Math.abs(each) / distortionSigmas[axis][k + 1]),
    );
    figure('altimeter distortion, RMS sigma over the field, arcsec', fieldSigmaArcsec.rms);
    expect(figure('altimeter distortion, worst coefficient in sigmas', Math.max(...sigmas))).toBeLessThan(4);
  });

  test('shows no error of its gyro', async () => {
    const { axes, unobservable } = await run('calibrate-gyro');
    expect(unobservable).toEqual([]);
    figure('altimeter gyro, largest scale sigma, ppm', Math.max(...axes.map(({ scaleSigmaPpm }) => scaleSigmaPpm)));
    const sigmas = axes.flatMap((axis) => [
      Math.abs(axis.scalePpm) / axis.scaleSigmaPpm,
      vec3.norm(axis.misalignmentArcsec) / axis.misalignmentSigmaArcsec,
    ]);
    expect(figure('altimeter gyro, worst error in sigmas', Math.max(...sigmas))).toBeLessThan(4);
  });

  test('has its stated angle random walk chosen', async () => {
    const candidates = [1e-8, 2e-8, 4.363e-8, 9e-8, 2e-7];
    const choice = await run('choose-process-noise', { of: ['gyro'], field: 'angleRandomWalkRadPerRootS', candidates });
    figure(
      'altimeter angle random walk, probabilities',
      choice.candidates.map(({ probability }) => probability),
    );
    expect(choice.best).toBe(4.363e-8);
  });
});
