// The one exporter of tables. A download makes its rows as CSV, and this sends them as they are or as Parquet.
import type { Provenance } from '@alidade/api';
import { csvCells } from '@alidade/formats';
import type { ColumnType, ParquetColumn, RowGroup } from '@alidade/formats';
import { Pieces } from '@alidade/store';
import type { ProductRow } from '@alidade/store';
import { writeFooter, writeRowGroup } from '../compute/parquet-tasks.ts';
import { VERSION } from '../package.ts';
import type { Snapshot } from '../snapshot.ts';
import { Download } from './downloads.ts';

export interface ColumnFacts {
  readonly type?: ColumnType;
  readonly unit?: string;
}

/** What a Parquet file says of itself. */
export interface TableFacts {
  /** Such as `attitude`. */
  readonly table: string;
  readonly spacecraft?: string;
  /** Those that the rows come from. The first gives the spacecraft, if that is not named. */
  readonly products?: readonly ProductRow<unknown, Provenance>[];
  /** Of the columns whose names do not tell their type or unit. */
  readonly columns?: Readonly<Record<string, ColumnFacts | undefined>>;
  /** Such as the frame and the centre. */
  readonly about?: Readonly<Record<string, unknown>>;
}

/** A row group is closed once it has this much CSV. */
const GROUP_BYTES = 8e6;
const LINE_FEED = 10;
const TIMES = 'utc is ISO 8601, where 23:59:60 is valid. tai_ns counts nanoseconds of TAI from 1958-01-01T00:00:00 TAI';

/** By the end of a column's name, the longer ends first. */
const UNITS = Object.entries({
  ...{ km_s2: 'km/s**2', km_s: 'km/s', m_s: 'm/s', mps: 'm/s', hz_s: 'Hz/s', per_s: '1/s' },
  ...{ deg_s: 'deg/s', arcsec_s: 'arcsec/s', arcsec2: 'arcsec**2', arcsec: 'arcsec', deg: 'deg' },
  ...{ km: 'km', m: 'm', kg: 'kg', hz: 'Hz', nm: 'N m', ns: 'ns', s: 's' },
});

function factsByName(name: string): ParquetColumn & ColumnFacts {
  const unit = UNITS.find(([end]) => name.endsWith(`_${end}`))?.[1];
  if (name === 'tai_ns') return { name, type: 'int64', unit };
  if (/(^|_)utc$/.test(name)) return { name, type: 'string' };
  return { name, type: /(^|_)(flags|version)$|^(beam|skipped)$/.test(name) ? 'int32' : 'double', unit };
}

function describe(snapshot: Snapshot, facts: TableFacts, columns: readonly (ParquetColumn & ColumnFacts)[]): string {
  const { table, products = [], about } = facts;
  const spacecraft = facts.spacecraft ?? products.at(0)?.spacecraft;
  return JSON.stringify({
    table,
    spacecraft,
    ...about,
    times: columns.some(({ name }) => name === 'utc') ? TIMES : undefined,
    units: Object.fromEntries(columns.map(({ name, unit }) => [name, unit])),
    software: `alidade ${VERSION}`,
    products: products.map(({ id, kind, createdAt, summary, provenance }) => {
      const { warnings } = summary as { warnings?: string[] };
      return { id, kind, createdAt, warnings, provenance };
    }),
    inputs: { ...snapshot.uses(), auxiliary: snapshot.auxiliary },
  });
}

async function* parquetParts(
  snapshot: Snapshot,
  parts: Download['parts'],
  facts: TableFacts,
): AsyncGenerator<Uint8Array> {
  const groups: RowGroup[] = [];
  let columns: (ParquetColumn & ColumnFacts)[] = [];
  let [held, heldBytes, offset]: [Uint8Array[], number, number] = [[], 0, 0];
  async function closeGroup(): Promise<Uint8Array> {
    const { bytes, group } = await snapshot.compute(writeRowGroup, { columns, lines: Pieces.of(...held), offset });
    groups.push(group);
    [held, heldBytes, offset] = [[], 0, offset + bytes.length];
    return bytes;
  }
  for await (const part of parts) {
    let lines = typeof part === 'string' ? Buffer.from(part) : part;
    if (columns.length === 0 && lines.length > 0) {
      const rowsAt = lines.indexOf(LINE_FEED) + 1;
      const [names] = csvCells(new TextDecoder().decode(lines.subarray(0, rowsAt)));
      columns = names.map((name) => ({ ...factsByName(name), ...facts.columns?.[name] }));
      lines = lines.subarray(rowsAt);
    }
    held.push(lines);
    if ((heldBytes += lines.length) >= GROUP_BYTES) yield await closeGroup();
  }
  if (heldBytes > 0) yield await closeGroup();
  const metadata = { alidade: describe(snapshot, facts, columns) };
  yield await snapshot.compute(writeFooter, { columns, groups, metadata, offset });
}

/** The parts are CSV: the header first, and each part whole lines, in memory of its own. */
export const tableDownload = (
  snapshot: Snapshot,
  format: string | undefined,
  parts: Download['parts'],
  facts: TableFacts,
): Download =>
  format === 'parquet'
    ? new Download('application/vnd.apache.parquet', parquetParts(snapshot, parts, facts))
    : new Download('text/csv; charset=utf-8', parts);
