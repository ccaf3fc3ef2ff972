import type { PlacedSightings } from './sightings.ts';

/** A sighting continues a pass if it is within this many sigmas of it, in place and in magnitude. */
const LINK_SIGMAS = 7;
/** A pass's place and magnitude follow about this many of its latest sightings, so that a moving thing breaks away. */
const FOLLOWED = 8;
/** A pass may be lost and found again within this time; one of a single sighting, only within that many frames. */
const [LONGEST_LOSS_S, LONE_FRAMES] = [60, 10];

interface OpenPass {
  readonly number: number;
  x: number;
  y: number;
  z: number;
  magnitude: number;
  count: number;
  last: number;
}

/** Joins sightings that are close on the sky and alike in brightness (Smith, Bae and Schutz, section 4.1.1). */
export function linkPasses(placed: PlacedSightings, noise: number, magnitudeSigma: number): Uint32Array[] {
  const { sky, seconds, frames, magnitudes } = placed;
  const passOf = new Int32Array(seconds.length).fill(-1);
  const counts: number[] = [];
  const open: OpenPass[] = [];
  const [widest, mostUnlike] = [(LINK_SIGMAS * noise) ** 2, LINK_SIGMAS * magnitudeSigma];

  for (let i = 0; i < seconds.length; i++) {
    for (let k = frames[i] === frames[i - 1] ? -1 : open.length - 1; k >= 0; k--) {
      const { last, count } = open[k];
      if (seconds[i] - seconds[last] > LONGEST_LOSS_S || (count === 1 && frames[i] - frames[last] > LONE_FRAMES))
        open.splice(k, 1);
    }
    const x = sky[3 * i];
    const y = sky[3 * i + 1];
    const z = sky[3 * i + 2];
    if (Number.isNaN(x)) continue;
    let pass: OpenPass | undefined;
    let least = widest;
    for (const each of open) {
      const apart = (x - each.x) * (x - each.x) + (y - each.y) * (y - each.y) + (z - each.z) * (z - each.z);
      if (apart >= least || frames[each.last] === frames[i]) continue;
      if (Math.abs(magnitudes[i] - each.magnitude) > mostUnlike) continue;
      pass = each;
      least = apart;
    }
    if (!pass) open.push((pass = { number: counts.length, x, y, z, magnitude: magnitudes[i], count: 0, last: i }));
    const weight = 1 / Math.min(++pass.count, FOLLOWED);
    pass.x += weight * (x - pass.x);
    pass.y += weight * (y - pass.y);
    pass.z += weight * (z - pass.z);
    if (!Number.isNaN(magnitudes[i] + pass.magnitude)) pass.magnitude += weight * (magnitudes[i] - pass.magnitude);
    pass.last = i;
    passOf[i] = pass.number;
    counts[pass.number] = pass.count;
  }

  const members = new Uint32Array(seconds.length);
  let end = 0;
  const passes = counts.map((count) => members.subarray(end, (end += count)));
  const filled = new Uint32Array(counts.length);
  for (let i = 0; i < passOf.length; i++) if (passOf[i] >= 0) passes[passOf[i]][filled[passOf[i]]++] = i;
  return passes;
}
