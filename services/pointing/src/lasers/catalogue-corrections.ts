import type { StarCorrections } from '@alidade/api';
import type { StarCatalogue } from '@alidade/astro';
import { shiftedStar } from '@alidade/attitude';
import { errorInField } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';

/** The catalogue with its corrected stars moved, and without its flagged ones. */
export function correctedCatalogue(catalogue: StarCatalogue, corrections: StarCorrections | undefined): StarCatalogue {
  if (!corrections) return catalogue;
  const [corrected, seen] = [new Map(catalogue), new Set<number>()];
  corrections.stars.forEach(({ id, offsetArcsec, flagged = false }, i) => {
    const star = catalogue.get(id);
    if (!star) throw errorInField(`stars[${i}].id`, `the catalogue has no star ${id}`);
    if (seen.has(id)) throw errorInField(`stars[${i}].id`, `the star ${id} is listed twice`);
    if (flagged === (offsetArcsec !== undefined))
      throw errorInField(`stars[${i}]`, 'give either offsetArcsec, or flagged as true');
    seen.add(id);
    if (offsetArcsec) corrected.set(id, shiftedStar(star, offsetArcsec.east * ARCSEC, offsetArcsec.north * ARCSEC));
    else corrected.delete(id);
  });
  return corrected;
}
