// The columns of attitude, of an instrument's pointing and of beams, which are the same in every format.
import type { Timeline } from '@alidade/astro';
import { errorInField, quote } from '@alidade/errors';
import type { DatedAlignment } from '../analysis/instrument-frames.ts';

export type Subject =
  | { readonly table: 'attitude' }
  | { readonly table: 'beams'; readonly count: number }
  | { readonly table: 'instrument'; readonly alignments: Timeline<DatedAlignment>; readonly aberration: boolean };

/** A number stands for so many decimals. */
type Kind = number | 'sigma' | 'whole' | 'utc' | 'tai' | 'product' | 'grade';

export interface Column {
  readonly name: string;
  readonly kind: Kind;
  /** Its place among a row's values. The times have none; a product and a grade share that of the row's piece. */
  readonly place: number;
}

type Names = readonly [Kind, string];

const UTC: Names = ['utc', 'utc'];
const TAI: Names = ['tai', 'tai_ns'];
const QUATERNION: Names = [14, 'qx,qy,qz,qw'];
const SIGMAS: Names = ['sigma', 'sigma_x_arcsec,sigma_y_arcsec,sigma_z_arcsec'];
const CROSS: Names = ['sigma', 'cov_xy_arcsec2,cov_xz_arcsec2,cov_yz_arcsec2'];
const FLAGS: Names = ['whole', 'flags'];
const SKIPPED: Names = ['whole', 'skipped'];

const TABLES: Record<Subject['table'], readonly Names[]> = {
  attitude: [UTC, QUATERNION, SIGMAS, FLAGS, TAI, CROSS],
  beams: [UTC, ['whole', 'beam'], [12, 'x,y,z'], ['sigma', 'sigma_arcsec'], FLAGS, TAI],
  instrument: [
    UTC,
    [11, 'ra_deg,dec_deg,pa_deg'],
    [6, 'ra_cos_dec_rate_arcsec_s,dec_rate_arcsec_s,pa_rate_arcsec_s'],
    ['sigma', 'sigma_ra_cos_dec_arcsec,sigma_dec_arcsec,sigma_pa_arcsec'],
    ['sigma', 'cov_ra_dec_arcsec2,cov_ra_pa_arcsec2,cov_dec_pa_arcsec2'],
    QUATERNION,
    [6, 'rate_x_arcsec_s,rate_y_arcsec_s,rate_z_arcsec_s'],
    SIGMAS,
    CROSS,
    ['whole', 'flags,spacecraft_version'],
    TAI,
  ],
};

const OBSERVER: readonly Names[] = [
  [6, 'ssb_x_km,ssb_y_km,ssb_z_km'],
  [9, 'ssb_vx_km_s,ssb_vy_km_s,ssb_vz_km_s'],
  ['whole', 'orbit_flags'],
];
export const OBSERVER_VALUES = 7;

/** A row's values are the table's own, then the observer's or the count of rows skipped, and last the index of its piece. */
export interface Layout {
  /** Those that are written. */
  readonly columns: readonly Column[];
  readonly width: number;
  readonly rowsPerTime: number;
}

export function layoutOf(subject: Subject, has: { observer?: boolean; products?: boolean; skipped?: boolean }): Layout {
  let width = 0;
  const more = [...(has.observer ? OBSERVER : []), ...(has.skipped ? [SKIPPED] : [])];
  const columns = [...TABLES[subject.table], ...more].flatMap(([kind, names]) =>
    names.split(',').map((name): Column => ({ name, kind, place: kind === 'utc' || kind === 'tai' ? -1 : width++ })),
  );
  if (has.products)
    columns.push(...(['product', 'grade'] as const).map((kind) => ({ name: kind, kind, place: width })));
  return { columns, width: width + 1, rowsPerTime: subject.table === 'beams' ? subject.count : 1 };
}

/** Those of a list with commas, in its order. */
export function namedColumns(all: readonly Column[], list: string): Column[] {
  return list.split(',').map((text, k, texts) => {
    const column = all.find(({ name }) => name === text);
    if (!column)
      throw errorInField(
        'columns',
        `there is no ${quote(text)}; here there are: ${all.map(({ name }) => name).join()}`,
      );
    if (texts.indexOf(text) < k) throw errorInField('columns', `${quote(text)} is named twice`);
    return column;
  });
}
