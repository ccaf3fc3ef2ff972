import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parseCsv } from './client.ts';
import { ROOT } from './instance.ts';

export const DATA = resolve(ROOT, process.env.ALIDADE_REFERENCE_DATA ?? '../shared/data');
if (!existsSync(join(DATA, 'orbit-oracle')))
  throw new Error(`the reference data is not in ${DATA}: set ALIDADE_REFERENCE_DATA (see docs/validation.md)`);

export const dataFile = (path) => readFileSync(join(DATA, path));
export const dataText = (path) => (path.endsWith('.gz') ? gunzipSync(dataFile(path)) : dataFile(path)).toString();
export const dataJson = (path) => JSON.parse(dataText(path));
export const dataTable = (path) => parseCsv(dataText(path));

export async function putStations(api, path) {
  for (const { name, ...station } of dataJson(path)) await api.put(`/v1/stations/${name}`, station);
}

/** Prints a figure that docs/validation.md quotes, and returns it. */
export function figure(label, value) {
  process.stdout.write(
    `figure: ${label} = ${[value]
      .flat()
      .map((each) => Number(each.toPrecision(3)))
      .join(' / ')}\n`,
  );
  return value;
}
