import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addSeconds, BODIES, EarthRotation, secondsBetween } from '@alidade/astro';
import { DAY } from '@alidade/math';
import { packagePath } from '@alidade/platform';
import { trueEnd } from './alidade.ts';
import { ORACLE, sky, stateIn, STATIONS } from './cases.ts';
import { writeOrekitData } from './orekit-data.ts';
import { output, PYTHON, runWithOrekit } from './peer-environment.ts';
import { LIMIT_M, SECONDS } from './timing.ts';
import type { Timings } from './timing.ts';

export function timeOrekit(folder: string): Timings {
  writeOrekitData(folder);
  const settings = {
    data: folder,
    oracle: ORACLE,
    seconds: SECONDS,
    limitM: LIMIT_M,
    trueEnd: trueEnd().join(),
    ...Object.fromEntries(STATIONS.map((s) => [s.name, [s.latitude, s.longitude, s.heightM].join()])),
  };
  return runWithOrekit('OrekitPeer.java', [], settings) as Timings;
}

/** heyoka cannot read DE421, so it gets samples of it, to which it fits polynomials before the clock starts. */
export function timeHeyoka(folder: string): Timings {
  const [from, truth] = [stateIn('propagate-l2/initial.opm', 'start'), stateIn('propagate-l2/truth.oem', 'stop')];
  const spanS = secondsBetween(from.epoch, truth.epoch);
  const times = Array.from({ length: (16 * spanS) / DAY + 1 }, (_, i) => (i * DAY) / 16);
  const earth = new EarthRotation(sky.earthOrientation, from.epoch);
  const problem = {
    ...{ seconds: SECONDS, limitM: LIMIT_M, times, vehicle: from.vehicle, earthGm: BODIES.earth.gm },
    ...{ start: [...from.state], end: [...truth.state] },
    pole: [...earth.itrfToGcrf(spanS / 4)].filter((_, i) => i % 3 === 2),
    bodies: from.forceModel.thirdBodies.map((name) => ({
      name,
      gm: BODIES[name].gm,
      positions: times.map((t) => [...sky.ephemeris.geocentricState(name, addSeconds(from.epoch, t)).subarray(0, 3)]),
    })),
  };
  const file = join(folder, 'heyoka.json');
  writeFileSync(file, JSON.stringify(problem));
  return JSON.parse(output(PYTHON, [packagePath('bench', 'peers', 'heyoka_peer.py'), file])) as Timings;
}
