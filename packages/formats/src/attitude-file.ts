import { compareInstants } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { readAemSegment } from './ccsds/aem.ts';
import { readApm } from './ccsds/apm.ts';
import type { AttitudeSegment } from './ccsds/attitude-terms.ts';
import { segmentsOf } from './ccsds/block.ts';
import { readMessages } from './ccsds/records.ts';
import { partsOfOneObject } from './objects.ts';
import type { IsOwn } from './objects.ts';
import { decodeText } from './text.ts';

export interface AttitudeFile {
  /** In order of time. Neighbours may share an end. */
  readonly segments: readonly AttitudeSegment[];
  readonly warnings: readonly string[];
}

/** AEMs, or APMs, each of which gives a segment of one sample. A file that has both is read for its AEMs. */
export function readAttitudeFile(bytes: Uint8Array, sky: Sky, isOwn: IsOwn = () => false): AttitudeFile {
  const { messages, warnings } = readMessages(decodeText(bytes), ['AEM', 'APM'], 'an AEM or an APM');
  const [aems, notes] = [messages.filter(({ type }) => type === 'AEM'), new Set<string>()];
  if (aems.length > 0 && aems.length < messages.length) warnings.push('the APMs are left out in favour of the AEM');
  const all =
    aems.length > 0
      ? Array.from(segmentsOf(aems, 2), (cursor) => readAemSegment(cursor, sky, notes))
      : messages.map((message) => readApm(message, sky, notes));
  const segments = partsOfOneObject(all, (segment) => segment, isOwn, warnings);
  segments.sort((a, b) => compareInstants(a.times[0], b.times[0]));
  segments.slice(1).forEach(({ line, times: [start] }, i) => {
    const { times, line: other } = segments[i];
    if (start < times[times.length - 1] || (start === times[0] && segments[i + 1].times.length === 1))
      throw errorAtLine(
        line,
        `this segment overlaps the one on line ${other}, and one time can have only one attitude`,
        'unsupported',
      );
  });
  return { segments, warnings: [...warnings, ...notes] };
}
