import type { Instant } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

/** A turn of all beams, such as the C(t) of Smith, Bae and Schutz's eq. 163. */
export interface BeamCorrection {
  /** A rotation vector about the body axes, in radians. */
  readonly turn: Vec3;
  /** Of what is still wrong after it, about each axis. */
  readonly sigma: number;
}

export type OceanScan = BeamCorrection & { readonly time: Instant };

/** Linear between scans, of which there is at least one, in order of time. Outside them the nearest holds, and `isHeld` says so. */
export function oceanScanAt(scans: readonly OceanScan[], time: Instant): BeamCorrection & { readonly isHeld: boolean } {
  const next = scans.findIndex((scan) => scan.time >= time);
  if (next <= 0) {
    const { turn, sigma, time: own } = scans[next === 0 ? 0 : scans.length - 1];
    return { turn, sigma, isHeld: own !== time };
  }
  const [before, after] = [scans[next - 1], scans[next]];
  const share = Number(time - before.time) / Number(after.time - before.time);
  return {
    turn: vec3.add(before.turn, vec3.scale(vec3.sub(after.turn, before.turn), share)),
    sigma: before.sigma + share * (after.sigma - before.sigma),
    isHeld: false,
  };
}
