import type { Sky } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { readOem } from './ccsds/oem.ts';
import { readOpm } from './ccsds/opm.ts';
import { readMessage } from './ccsds/records.ts';
import { looksLikeHorizons, readHorizons } from './horizons.ts';
import type { OrbitFile } from './orbit-states.ts';
import { decodeText } from './text.ts';

const EXPECTED = 'an OPM, an OEM or a Horizons vector table';

/** Tells the format by the content. */
export function readOrbitFile(bytes: Uint8Array, sky: Sky): OrbitFile {
  const text = decodeText(bytes);
  if (looksLikeHorizons(text)) return readHorizons(text, sky);
  const message = readMessage(text, EXPECTED);
  if (message.type === 'OPM') return readOpm(message, sky);
  if (message.type === 'OEM') return readOem(message, sky);
  throw errorAtLine(message.line, `expected ${EXPECTED}, but this is a CCSDS ${message.type}`);
}
