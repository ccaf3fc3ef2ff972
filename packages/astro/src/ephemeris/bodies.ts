/** NAIF ids, and the gravitational parameters of DE421 in m³/s² (Folkner et al. 2009). A planet stands for its system's barycentre. */
export const BODIES = {
  sun: { id: 10, gm: 132712440040.944e9 },
  mercury: { id: 1, gm: 22032.09e9 },
  venus: { id: 2, gm: 324858.592e9 },
  earth: { id: 399, gm: 398600.436233e9 },
  moon: { id: 301, gm: 4902.800076e9 },
  mars: { id: 4, gm: 42828.375214e9 },
  jupiter: { id: 5, gm: 126712764.8e9 },
  saturn: { id: 6, gm: 37940585.2e9 },
  uranus: { id: 7, gm: 5794548.6e9 },
  neptune: { id: 8, gm: 6836535e9 },
  pluto: { id: 9, gm: 977e9 },
} as const;

export type Body = keyof typeof BODIES;
export type ThirdBody = Exclude<Body, 'earth'>;
export const THIRD_BODIES = Object.keys(BODIES).filter((body): body is ThirdBody => body !== 'earth');

/** What a state may be measured from. */
export type Centre = Body | 'solar-system-barycentre' | 'earth-moon-barycentre';

export function naifId(centre: Centre): number {
  if (centre === 'solar-system-barycentre') return 0;
  return centre === 'earth-moon-barycentre' ? 3 : BODIES[centre].id;
}

/** The centres that orbit files may have, coming in and going out. */
export const ORBIT_CENTRES = ['earth', 'moon', 'sun', 'earth-moon-barycentre', 'solar-system-barycentre'] as const;
export type OrbitCentre = (typeof ORBIT_CENTRES)[number];
