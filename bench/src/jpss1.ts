// NOAA-20's two hours of attitude packets, many times over.
import { readFileSync } from 'node:fs';
import type { Spacecraft } from '@alidade/api';
import { exampleFile } from '@alidade/cli/examples';
import { referencePath } from './reference-data.ts';

export const jpssPath = (name: string): string => referencePath('attitude-real/packets-jpss1', name);

export const COPIES = 100;
export const PACKET_BYTES = 71;
export const XTCE = readFileSync(jpssPath('jpss1_geolocation_xtce_v1.xml'));
export const CONFIGURATION = exampleFile('jpss1', 'spacecraft.json');
export const SPACECRAFT = JSON.parse(CONFIGURATION) as Spacecraft;

/** Where the days of the packet's, the position's and the attitude's time stand. */
const DAY_FIELDS = [6, 15, 47];

/** Each copy is a day later than the last, since an archive holds no packet twice. */
export function repeatedFile(copies = COPIES): Buffer {
  const file = readFileSync(jpssPath('J01_G011_LZ_2021-04-09T00-00-00Z_V01.DAT1'));
  const bytes = Buffer.concat(Array<Buffer>(copies).fill(file));
  for (let at = 0; at < bytes.length; at += PACKET_BYTES)
    for (const day of DAY_FIELDS)
      bytes.writeUInt16BE(bytes.readUInt16BE(at + day) + Math.floor(at / file.length), at + day);
  return bytes;
}
