import type { Sky } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { readOem } from './ccsds/oem.ts';
import { readOpm } from './ccsds/opm.ts';
import { readMessage } from './ccsds/records.ts';
import { looksLikeHorizons, readHorizons } from './horizons.ts';
import type { OrbitFile } from './orbit-states.ts';
import { decodeText } from './text.ts';
import { looksLikeTle } from './tle/element-sets.ts';
import { readTle } from './tle/tle-orbit.ts';
import type { IsOwn } from './tle/tle-orbit.ts';

const EXPECTED = 'an OPM, an OEM, a Horizons vector table or a TLE';

/** Tells the format by the content. `isOwn` picks the object from a catalogue of TLEs. */
export function readOrbitFile(bytes: Uint8Array, sky: Sky, isOwn: IsOwn = () => false): OrbitFile {
  const text = decodeText(bytes);
  if (looksLikeHorizons(text)) return readHorizons(text, sky);
  if (!/CCSDS_/i.test(text) && looksLikeTle(text)) return readTle(text, sky, isOwn);
  const message = readMessage(text, EXPECTED);
  if (message.type === 'OPM') return readOpm(message, sky);
  if (message.type === 'OEM') return readOem(message, sky);
  throw errorAtLine(message.line, `expected ${EXPECTED}, but this is a CCSDS ${message.type}`);
}
