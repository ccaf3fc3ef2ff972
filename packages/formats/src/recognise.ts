// Tells what a file is for by how it begins, so that it can be sent to the right route. That route checks the rest.
import { looksLikeDaf } from '@alidade/astro';
import { looksLikeOmmTable } from './ccsds/omm.ts';
import { isHdf5 } from './hdf5/datasets.ts';
import { looksLikeHorizons } from './horizons/table.ts';
import { CONVINCING_PACKETS } from './packets/framing.ts';
import { flagsOf, HEADER_BYTES, packetLength } from './packets/header.ts';
import { decodeText } from './text.ts';
import { looksLikeTle } from './tle/element-sets.ts';

export type FileKind =
  | 'orbit'
  | 'tracking'
  | 'attitude'
  | 'telemetry'
  | 'samples'
  | 'packet-definition'
  | 'star-catalogue'
  | 'clock-correlation'
  | 'off-loadings'
  | 'leap-seconds'
  | 'earth-orientation'
  | 'gravity-field'
  | 'space-weather';

const MESSAGES: Partial<Record<string, FileKind>> = {
  OPM: 'orbit',
  OEM: 'orbit',
  OMM: 'orbit',
  TDM: 'tracking',
  AEM: 'attitude',
  APM: 'attitude',
};
const SIGNS: readonly (readonly [RegExp, FileKind])[] = [
  [/<(?:\w+:)?SpaceSystem\b/, 'packet-definition'],
  [/^\s*(?:\{|\[\s*\{)[^]*(?:"MEAN_MOTION"|Target body name)/i, 'orbit'],
  [/^[ \t]*product_type[ \t]+gravity_field/im, 'gravity-field'],
  [/^[ \t]*(?:41317(?:\.0)?[ \t]+1[ \t]+1[ \t]+1972|2272060800)[ \t]+10\b/m, 'leap-seconds'],
  [/^\s*\d?\d[ \d]\d[ \d]\d \d{5}\.00 [IP] /, 'earth-orientation'],
  [/^[ \t]*BEGIN[ \t]+(?:OBSERVED|DAILY|MONTHLY)/im, 'space-weather'],
];

/** A table for a mapping may have any columns, so one with further columns that could make it such a table is not told. */
function kindOfHeader(line: string): FileKind | undefined {
  const columns: string[] = line.toLowerCase().match(/[^\s,;"]+/g) ?? [];
  const has = (...names: string[]): boolean => names.some((name) => columns.includes(name));
  const hasOnly = (pattern: RegExp): boolean => columns.every((name) => pattern.test(name));
  if (has('dv1_mps') && has('utc')) return 'off-loadings';
  if (has('onboard_s') && hasOnly(/^(?:onboard_s|utc|partition)$/)) return 'clock-correlation';
  if (has('f107', 'f10.7_obs') && has('date')) return 'space-weather';
  const hasTimes = /utc|time|date|jd|tai|gps|epoch/i.test(line);
  const isOfStars = has('mag', 'pmra_mas_yr', 'parallax_mas', 'hip');
  if (has('ra_deg') && has('dec_deg') && has('id', 'hip'))
    return !hasTimes || (isOfStars && !/utc|time|date|jd|tai|gps/i.test(line)) ? 'star-catalogue' : undefined;
  return undefined;
}

function kindsOfText(text: string): FileKind[] {
  const messages = [...text.matchAll(/^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=|\bid\s*=\s*["']CCSDS_([A-Z]{3})_VERS/gim)];
  if (messages.length > 0)
    return [...new Set(messages.flatMap((found) => MESSAGES[(found.at(1) ?? found[2]).toUpperCase()] ?? []))];
  const sign = SIGNS.find(([pattern]) => pattern.test(text));
  if (sign) return [sign[1]];
  if (looksLikeHorizons(text) || looksLikeOmmTable(text) || looksLikeTle(text)) return ['orbit'];
  const lines = text.split('\n', 200).filter((line) => !line.trimStart().startsWith('#'));
  return lines.flatMap((line) => kindOfHeader(line) ?? []).slice(0, 1);
}

function looksLikePackets(bytes: Uint8Array): boolean {
  let [at, count, hasFlags] = [0, 0, false];
  for (; count < CONVINCING_PACKETS && at + HEADER_BYTES <= bytes.length; at += packetLength(bytes, at), count++) {
    if (bytes[at] >> 5 !== 0) return false;
    hasFlags ||= flagsOf(bytes, at) !== 0;
  }
  return hasFlags && (count > 2 || at === bytes.length);
}

/** Nothing if the file's beginning does not tell, and several for a combined message of several kinds. */
export function kindsOfFile(head: Uint8Array): FileKind[] {
  if (looksLikeDaf(head)) return String.fromCharCode(...head.subarray(0, 6)) === 'DAF/CK' ? [] : ['orbit'];
  if (isHdf5(head)) return ['samples'];
  let text = '';
  // The head may end within a character, which would make all of it pass for Windows-1252.
  for (let cut = 0; cut < 4 && (text === '' || text.startsWith('ï»¿')); cut++) {
    try {
      text = decodeText(head.subarray(0, head.length - cut));
    } catch {
      // It is not text.
    }
  }
  const kinds = kindsOfText(text);
  return kinds.length === 0 && looksLikePackets(head) ? ['telemetry'] : kinds;
}
