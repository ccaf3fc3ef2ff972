export type Row = Readonly<Record<string, string>>;

/** The rows of one of the API's tables, by the header's names. */
export function parseCsv(text: string): Row[] {
  const lines: string[][] = [[]];
  for (const [whole, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))(,|\n)/gy)) {
    lines[lines.length - 1].push(whole.startsWith('"') ? quoted.replaceAll('""', '"') : plain);
    if (end === '\n') lines.push([]);
  }
  const [names, ...rows] = lines;
  return rows.slice(0, -1).map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}

export const rowsOf = async (download: Promise<Response>): Promise<Row[]> => parseCsv(await (await download).text());

/** An empty cell is unknown, and not zero. */
export const numberOf = (cell: string | undefined): number | null =>
  cell?.trim() && Number.isFinite(Number(cell)) ? Number(cell) : null;
