// A day of a laser altimeter's telemetry, from stored packets to a stored product.
import { readFileSync } from 'node:fs';
import type { PointingSummary } from '@alidade/api';
import type { AlidadeClient } from '@alidade/api/client';
import { parseUtc } from '@alidade/astro';
import { exampleFile } from '@alidade/cli/examples';
import { readPacketDefinition, readStarCatalogue } from '@alidade/formats';
import type { Clock } from '@alidade/formats';
import { circularOrbit, orbitMessage, simulateTelemetry } from '@alidade/simulator';
import type { SensorSetup } from '@alidade/simulator';
import { sky } from './cases.ts';
import { peakMb, withClient } from './instance.ts';
import { referencePath } from './reference-data.ts';
import { short } from './timing.ts';

const HOURS = Number(process.env.ALIDADE_BENCH_HOURS ?? 24);
const NAME = 'altimeter';
const PERIOD_S = 5677;

const altimeterFile = (name: string): Buffer => readFileSync(referencePath('attitude-sim/altimeter', name));

/** Configures the spacecraft. The result uploads its telemetry up to a time, and gives the orbit's id. */
async function flyAltimeter(client: AlidadeClient, durationS: number): Promise<(untilS: number) => Promise<string>> {
  const configuration = exampleFile(NAME, 'spacecraft.json');
  const { sensors, telemetry } = JSON.parse(configuration) as { sensors: SensorSetup[]; telemetry: { time: Clock } };
  const [xtce, stars] = [altimeterFile('packets.xtce.xml'), altimeterFile('stars.csv')];
  const [start, stateAt] = [parseUtc('2021-03-14T00:00:00Z', sky.leapSeconds), circularOrbit(PERIOD_S)];
  const blinded = Array.from({ length: Math.ceil(durationS / PERIOD_S) }, (_, k) => ({
    startS: k * PERIOD_S + 1650,
    stopS: k * PERIOD_S + 1950,
  }));
  const { packets } = simulateTelemetry({
    ...{ seed: 1, sensors, stateAt, start, durationS, sky, clock: telemetry.time },
    planted: [
      { name: 'lrs', blinded },
      { name: 'gyro', firstPacketS: 0.007 },
    ],
    definition: readPacketDefinition(xtce).definition,
    catalogue: () => readStarCatalogue(stars).stars,
  });
  await client.put('/v1/spacecraft/{sc}', { sc: NAME }, configuration);
  await client.put('/v1/spacecraft/{sc}/packet-definition', { sc: NAME }, xtce);
  await client.put('/v1/spacecraft/{sc}/star-catalogue', { sc: NAME }, stars);
  const oem = orbitMessage('altimeter', stateAt, start, durationS, sky.leapSeconds);
  const { id } = await client.post('/v1/spacecraft/{sc}/orbits', { sc: NAME }, oem);
  let sentS = 0;
  return async (untilS) => {
    while (sentS < untilS)
      await client.post(
        '/v1/spacecraft/{sc}/telemetry',
        { sc: NAME },
        packets.until((sentS = Math.min(untilS, sentS + PERIOD_S))),
      );
    return id;
  };
}

async function measure(client: AlidadeClient, pid: number): Promise<void> {
  const spanS = 3600 * HOURS;
  const sendUntil = await flyAltimeter(client, spanS + 600);
  const reconstruct = async (untilS: number): Promise<PointingSummary & { seconds: number }> => {
    const orbit = await sendUntil(untilS);
    const begun = performance.now();
    const summary = await client.run('pointing.reconstruct', 'altimeter', { orbit });
    if (summary.gaps > 0 || !summary.beams || summary.flagged.poorFit)
      throw new Error(`the product is faulty, so its time says nothing: ${JSON.stringify(summary)}`);
    return { ...summary, seconds: (performance.now() - begun) / 1000 };
  };
  const whole = await reconstruct(spanS);
  console.log(`${HOURS} h of the altimeter's telemetry, to a stored product with beams, on two workers:`);
  console.log(`  real time: ${spanS} s`);
  console.log(
    `  Alidade: ${short(whole.seconds)} s, ${short(spanS / whole.seconds)} times as fast, for ${whole.samples} samples in ${whole.chunks?.count ?? 1} chunks`,
  );
  const { seconds, chunks } = await reconstruct(spanS + 600);
  console.log(
    `  again after ten more minutes: ${short(seconds)} s, with ${chunks?.reused ?? 0} of ${chunks?.count ?? 1} chunks reused`,
  );
  console.log(`  the largest process: ${short(peakMb(pid, /./) ?? NaN)} MB at its peak`);
}

export const benchPointing = (folder: string): Promise<void> =>
  withClient(`${folder}/pointing`, 2, (client, { pid }) => measure(client, pid));
