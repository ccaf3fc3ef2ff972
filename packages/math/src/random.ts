import { TURN } from './units.ts';
import type { Vec3 } from './vec3.ts';

export interface Random {
  /** In [0, 1). */
  uniform(): number;
  normal(): number;
  normal3(sigma: number): Vec3;
}

/** Doty-Humphrey's small fast counting generator, sfc32. Each (seed, stream) pair of 32-bit integers has its own sequence. */
export function seededRandom(seed: number, stream = 0): Random {
  let [a, b, c, counter] = [0, seed | 0, stream | 0, 1];
  const next = (): number => {
    const result = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  };
  // Nearby seeds start in nearby states; these rounds pull them apart.
  for (let i = 0; i < 20; i++) next();

  const uniform = (): number => ((next() >>> 5) * 0x4000000 + (next() >>> 6)) / 0x20000000000000;
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(TURN * uniform());
  return { uniform, normal, normal3: (sigma) => [sigma * normal(), sigma * normal(), sigma * normal()] };
}
