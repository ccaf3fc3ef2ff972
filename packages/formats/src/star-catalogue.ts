import { MILLIARCSEC, starPlace } from '@alidade/astro';
import type { Star, StarCatalogue } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import { DEGREE } from '@alidade/math';
import { Table } from './tables/index.ts';
import type { TableRow } from './tables/index.ts';

/** The names that each optional column may have. */
const NAMES = {
  id: ['id', 'hip'],
  east: ['pmra_mas_yr', 'pmra_cosdec_mas_yr'],
  north: ['pmdec_mas_yr'],
  parallax: ['parallax_mas'],
  magnitude: ['mag', 'vmag'],
  epoch: ['epoch', 'ref_epoch'],
} as const;

/** A little beyond Barnard's star and Proxima Centauri, so that a wrong unit or decimal mark shows. */
const [FASTEST_MAS_YR, NEAREST_MAS] = [11_000, 1000];

export interface CatalogueFile {
  readonly stars: StarCatalogue;
  /** How many stars move, and do not say since when. */
  readonly withoutEpoch: number;
  readonly warnings: string[];
}

/** `givenEpoch` is the Julian year of the rows that have none of their own. */
export function readStarCatalogue(bytes: Uint8Array, givenEpoch?: number): CatalogueFile {
  const table = new Table(bytes, ['ra_deg', 'dec_deg'], Object.values(NAMES).flat());
  const header = Math.max(1, table.rows[0].line - 1);
  const [id, east, north, parallax, magnitude, epoch] = Object.values(NAMES).map((names) => names.find(table.has));
  if (!id) throw errorAtLine(header, 'there is no column "id" or "hip"');
  if (!east !== !north)
    throw errorAtLine(header, `proper motion needs the column ${quote(east ? NAMES.north[0] : NAMES.east[0])} too`);

  const within = (row: TableRow, column: string, least: number, most: number): number => {
    const value = table.number(row, column);
    if (value >= least && value <= most) return value;
    throw errorAtLine(row.line, `${column} must lie between ${least} and ${most}, but is ${value}`);
  };
  const known = (row: TableRow, column: string | undefined, least: number, most: number): number | undefined =>
    column === undefined || table.isMissing(row, column) ? undefined : within(row, column, least, most);

  const stars = new Map<number, Star>();
  const lines = new Map<number, number>();
  let [withoutMotion, withoutParallax, withoutEpoch] = [0, 0, 0];
  for (const row of table.rows) {
    const number = within(row, id, 0, Number.MAX_SAFE_INTEGER);
    if (!Number.isInteger(number)) throw errorAtLine(row.line, `${id} must be a whole number, but is ${number}`);
    const earlier = lines.get(number);
    if (earlier !== undefined) throw errorAtLine(row.line, `the star ${number} is already on line ${earlier}`);
    lines.set(number, row.line);

    const motion = [east, north].map((column) => known(row, column, -FASTEST_MAS_YR, FASTEST_MAS_YR));
    const parallaxMas = known(row, parallax, -NEAREST_MAS, NEAREST_MAS);
    const year = known(row, epoch, 1800, 2200) ?? givenEpoch;
    if (givenEpoch !== undefined && year !== givenEpoch)
      throw errorAtLine(row.line, `the row's epoch is not ${givenEpoch}, which the request gives`);
    if (motion.includes(undefined)) withoutMotion++;
    if (parallaxMas === undefined) withoutParallax++;
    if (year === undefined && motion.some(Boolean)) withoutEpoch++;
    stars.set(number, {
      ...starPlace(
        within(row, 'ra_deg', -180, 360) * DEGREE,
        within(row, 'dec_deg', -90, 90) * DEGREE,
        (motion[0] ?? 0) * MILLIARCSEC,
        (motion[1] ?? 0) * MILLIARCSEC,
      ),
      // A negative parallax is noise on a star that is very far away.
      parallax: Math.max(0, parallaxMas ?? 0) * MILLIARCSEC,
      epoch: year,
      magnitude: known(row, magnitude, -30, 40),
    });
  }

  const warnings = [];
  if (withoutMotion > 0)
    warnings.push(`${withoutMotion} stars lack ${NAMES.east[0]} or ${NAMES.north[0]}, which then counts as 0`);
  if (withoutParallax > 0) warnings.push(`${withoutParallax} stars lack ${NAMES.parallax[0]}, which then counts as 0`);
  return { stars, withoutEpoch, warnings };
}
