import { errorInField, quote } from '@alidade/errors';
import { decodeText } from '../text.ts';
import { looksLikeXml } from '../xml.ts';
import type { PacketDefinition } from '../xtce/definition.ts';
import type { DefinitionOptions } from '../xtce/options.ts';
import { readXtce } from '../xtce/parse.ts';
import { CHECKSUMS } from './checksums.ts';
import { readFieldLists } from './field-list.ts';

export type { DefinitionOptions };

/** XTCE, or field lists. */
export function readPacketDefinition(
  bytes: Uint8Array,
  options: DefinitionOptions = {},
): { definition: PacketDefinition; warnings: string[] } {
  const { checksum = 'none', checksumApids: apids, segments, secondaryHeaderBytes } = options;
  const algorithm = CHECKSUMS.get(checksum);
  if (!algorithm && checksum !== 'none')
    throw errorInField('checksum', `${quote(checksum)} is not one of none, ${[...CHECKSUMS.keys()].join(', ')}`);
  if (apids && !algorithm) throw errorInField('checksumApids', 'it needs a checksum');
  const text = decodeText(bytes);
  const { roots, warnings } = (looksLikeXml(text) ? readXtce : readFieldLists)(text, options);
  const definition = {
    roots,
    checksum: algorithm && { algorithm, apids },
    segments: segments === 'separate' ? undefined : { secondaryHeaderBytes },
  };
  return { definition, warnings };
}
