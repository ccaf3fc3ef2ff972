import { compareInstants, looksLikeDaf } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { readOem } from './ccsds/oem.ts';
import { looksLikeOmmTable, readOmm, readOmmJson, readOmmTable } from './ccsds/omm.ts';
import { readOpm } from './ccsds/opm.ts';
import { readMessages } from './ccsds/records.ts';
import type { Message } from './ccsds/records.ts';
import { readHorizons } from './horizons/orbit.ts';
import { looksLikeHorizons } from './horizons/table.ts';
import { parseJson } from './json.ts';
import { partsOfOneObject } from './objects.ts';
import type { IsOwn } from './objects.ts';
import type { OrbitFile } from './orbit-states.ts';
import { readSpkOrbit } from './spk/orbit.ts';
import { decodeText } from './text.ts';
import { looksLikeTle, readElementSets } from './tle/element-sets.ts';
import { orbitOfSets } from './tle/tle-orbit.ts';

const EXPECTED = 'an OPM, an OEM, an OMM, a Horizons vector table, an SPK file or a TLE';
/** Of a combined message, the first of these kinds that it has is used. */
const TYPES = ['OEM', 'OPM', 'OMM'];

/** Tells the format by the content. `isOwn` picks the spacecraft from a file that is about several objects. */
export function readOrbitFile(bytes: Uint8Array, sky: Sky, isOwn: IsOwn = () => false): OrbitFile {
  if (looksLikeDaf(bytes)) return readSpkOrbit(bytes, sky, isOwn);
  const text = decodeText(bytes);
  if (/^\s*(?:\{|\[\s*[{\]])/.test(text)) return fromJson(text, sky, isOwn);
  const isMessage = /CCSDS_\w+_VERS"?\s*(?:=|version)/i.test(text);
  if (!isMessage && looksLikeHorizons(text)) return readHorizons(text, sky);
  if (!isMessage && looksLikeOmmTable(text)) return orbitOfSets(readOmmTable(bytes, sky), 'OMM', sky, isOwn);
  if (!/CCSDS_/i.test(text) && looksLikeTle(text))
    return orbitOfSets(readElementSets(text, sky.leapSeconds), 'TLE', sky, isOwn);
  const { messages, warnings } = readMessages(text, TYPES, EXPECTED);
  const file = fromMessages(messages, sky, isOwn, warnings);
  return { ...file, warnings: [...warnings, ...file.warnings] };
}

/** An answer of Horizons's API, or OMMs. */
function fromJson(text: string, sky: Sky, isOwn: IsOwn): OrbitFile {
  const value = parseJson(text, 'invalid-file');
  if (typeof value === 'object' && value !== null && 'result' in value && typeof value.result === 'string')
    return readHorizons(value.result, sky);
  return orbitOfSets(readOmmJson(value, text, sky), 'OMM', sky, isOwn);
}

function fromMessages(all: readonly Message[], sky: Sky, isOwn: IsOwn, warnings: string[]): OrbitFile {
  const namesIn = ({ records }: Message): string[] =>
    ['OBJECT_NAME', 'OBJECT_ID'].flatMap((wanted) => records.find(({ key }) => key === wanted)?.value ?? []);
  const isMixed = all.some(({ type }) => type !== all[0].type);
  const own =
    isMixed || all[0].type === 'OPM'
      ? partsOfOneObject(all, (message) => ({ line: message.line, names: namesIn(message) }), isOwn, warnings)
      : all;
  const kind = TYPES.find((each) => own.some(({ type }) => type === each));
  const messages = own.filter(({ type }) => type === kind);
  for (const { type, line } of own)
    if (type !== kind) warnings.push(`line ${line}: the ${type} is left out in favour of the ${messages[0].type}`);

  if (kind === 'OEM') return readOem(messages, sky, isOwn);
  if (kind === 'OMM')
    return orbitOfSets(
      messages.map((message) => readOmm(message, sky)),
      'OMM',
      sky,
      isOwn,
    );
  const states = messages
    .map((message) => ({ line: message.line, file: readOpm(message, sky) }))
    .sort((a, b) => compareInstants(a.file.orbit.segments[0].start, b.file.orbit.segments[0].start));
  const latest = states[states.length - 1];
  if (states.length > 1)
    warnings.push(`line ${latest.line}: of the ${states.length} OPMs, only this one, with the latest epoch, is used`);
  return latest.file;
}
