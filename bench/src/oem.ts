// A week of a low orbit at 10 s steps, from the bytes of an OEM to states in memory.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addSeconds, parseUtc } from '@alidade/astro';
import { MessageWriter, oemSegmentStart, oemState, readOrbitFile } from '@alidade/formats';
import { DAY } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { writeOrekitData } from './orekit-data.ts';
import { installPeers, runWithOrekit } from './peer-environment.ts';
import { leastCpuMs, SECONDS, short } from './timing.ts';

/** As in OemPeer.java, so that both are warm on a busy machine too. */
const FEWEST_RUNS = 10;
const STEP_S = 10;
const STATES = (7 * DAY) / STEP_S + 1;

function weekOfOem(encoding: 'kvn' | 'xml'): Buffer {
  const { leapSeconds } = bundledSky();
  const [writer, start] = [new MessageWriter('OEM', { encoding }), parseUtc('2024-01-01', leapSeconds)];
  const identity = { createdAt: '2024-01-01T00:00:00', objectName: 'LEO', objectId: '2024-001A', comments: [] };
  const segment = { start, stop: addSeconds(start, 7 * DAY), frame: 'GCRF', centre: 'earth', samples: STATES } as const;
  const lines = Array.from({ length: STATES }, (_, i) => {
    const [cos, sin] = [Math.cos(1.078e-3 * STEP_S * i), Math.sin(1.078e-3 * STEP_S * i)];
    const state = Float64Array.of(7e6 * cos, 4.2e6 * sin, 5.6e6 * sin, -7546 * sin, 4527.6 * cos, 6036.8 * cos);
    return oemState(writer, addSeconds(start, STEP_S * i), state, leapSeconds);
  });
  const head = writer.open(identity) + oemSegmentStart(writer, identity, segment, leapSeconds);
  return Buffer.from(head + lines.join('') + writer.segmentStop() + writer.close());
}

function timeOrekit(folder: string, bytes: Buffer): { ms: number; sumM: number } {
  const file = join(folder, 'week.oem');
  writeFileSync(file, bytes);
  return runWithOrekit('OemPeer.java', [folder, file, `${SECONDS}`]) as { ms: number; sumM: number };
}

export function benchOem(folder: string, alone: boolean): void {
  if (!alone) {
    installPeers(['orekit_jpype']);
    writeOrekitData(folder);
  }
  console.log(`An OEM of ${STATES} states, parsed in processor time:`);
  for (const encoding of ['kvn', 'xml'] as const) {
    const bytes = weekOfOem(encoding);
    const parse = (): ReturnType<typeof readOrbitFile> => readOrbitFile(bytes, bundledSky());
    const [ms, peer] = [leastCpuMs(parse, SECONDS, FEWEST_RUNS), alone ? undefined : timeOrekit(folder, bytes)];
    const against = peer ? `; Orekit ${short(peer.ms)} ms; ${short(peer.ms / ms)} times as fast` : '';
    console.log(`  ${encoding.toUpperCase()}, ${short(bytes.length / 1e6)} MB: Alidade ${short(ms)} ms${against}`);
    const [segment] = parse().orbit.segments;
    const sumM = 'states' in segment ? segment.states.reduce((sum, x, i) => sum + (i % 6 ? 0 : Math.abs(x)), 0) : NaN;
    if (peer && !(Math.abs(sumM - peer.sumM) < 1))
      throw new Error('Orekit and Alidade disagree, so the time says nothing');
  }
}
