import type { AlidadeClient } from '@alidade/api/client';
import { parseUtc, secondsBetween } from '@alidade/astro';
import { ARCSEC, quat, rms, seededRandom } from '@alidade/math';
import { bundledSky } from '@alidade/platform';
import { nadirPointing, simulatePackets } from '@alidade/simulator';
import type { SimulatedGyro, SimulatedTracker } from '@alidade/simulator';
import { exampleFile, rowsOf } from './examples.ts';

const NAME = 'demosat';

/** Returns the paths of its products. */
export async function runPointingChain(client: AlidadeClient, print: (line: string) => void): Promise<string[]> {
  const configuration = exampleFile(NAME, 'spacecraft.json');
  const [first, second, gyro] = (
    JSON.parse(configuration) as { sensors: [SimulatedTracker, SimulatedTracker, SimulatedGyro] }
  ).sensors;
  const random = seededRandom(2);
  const start = parseUtc('2025-03-01T12:00:00', bundledSky().leapSeconds);
  const truth = nadirPointing(random);
  const isBlinded = (tracker: number, t: number): boolean => tracker === 0 && t > 600 && t < 700;
  const packets = simulatePackets(
    { start, durationS: 1800, truth, trackers: [first, second], gyro, isBlinded },
    random,
  );

  print('Packets in, pointing out (a simulated spacecraft with two star trackers and four gyros)');
  await client.put('/v1/spacecraft/{sc}', { sc: NAME }, configuration);
  await client.put('/v1/spacecraft/{sc}/packet-definition', { sc: NAME }, exampleFile(NAME, 'packets.xtce.xml'));
  // As two dumps that overlap, with the later one first.
  for (const dump of [packets.slice(12_000), packets.slice(0, 13_000)]) {
    const sent = await client.post('/v1/spacecraft/{sc}/telemetry', { sc: NAME }, Buffer.concat(dump));
    print(`  Dump       ${sent.packets} new packets, ${sent.duplicates} duplicates`);
  }

  const { product, samples, sensors } = await client.run('pointing.reconstruct', NAME, {});
  const rows = await rowsOf(client.download('/v1/pointing/{id}/attitude', { id: product, step: 1 }));
  const errors = rows.map((row) =>
    quat.difference(truth(secondsBetween(start, BigInt(row[9]))), quat.at(row.slice(1, 5).map(Number))),
  );
  const perAxis = (values: (axis: number) => number[]): string =>
    [0, 1, 2].map((axis) => rms(values(axis)).toFixed(3)).join(' / ');
  print(`  Smoother   ${samples} attitudes; ${sensors[0].invalid} samples of a blinded tracker left out`);
  print(
    `  Error      ${perAxis((axis) => errors.map((error) => error[axis] / ARCSEC))} arcsec RMS about x / y / z, against the truth`,
  );
  print(`  Sigma      ${perAxis((axis) => rows.map((row) => Number(row[5 + axis])))} arcsec RMS\n`);
  return [`/v1/pointing/${product}/attitude?step=60`, `/v1/pointing/${product}/attitude?step=1&format=aem`];
}
