import { contains } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { parsedOrbit, parsedSamples } from '@alidade/inputs';
import { definePage, defineTask } from '@alidade/platform/compute';
import { barycentricBeta } from '../analysis/observer.ts';
import { beamTimes } from '../lasers/beam-table.ts';
import { encodeRows } from './encode.ts';
import type { Encoding, Rows } from './encode.ts';
import { valuesAt } from './values.ts';
import type { Lookup } from './values.ts';

export const lookUpRows = definePage('pointing.look-up-rows', (input: Lookup & { encoding: Encoding }, context) =>
  encodeRows({ ...input, values: valuesAt(input, context) }, input.encoding, context.sky.leapSeconds),
);

/** With `writeRows`, for times that are scattered over more chunks than one task should hold. */
export const lookUpValues = defineTask('pointing.look-up-values', valuesAt);

export const writeRows = definePage('pointing.write-rows', (input: Rows & { encoding: Encoding }, { sky }) =>
  encodeRows(input, input.encoding, sky.leapSeconds),
);

/** A chunk's own samples in a span, or those of its laser tracker. */
export const ownTimes = defineTask(
  'pointing.own-times',
  ({ blobId, span, ofBeams }: { blobId: string; span: Span; ofBeams: boolean }, context): BigInt64Array => {
    const samples = parsedSamples(blobId, context);
    return ofBeams ? beamTimes(samples, span) : samples.times.filter((time) => contains(span, time));
  },
);

/** Where an orbit has states. It refuses a span at whose ends the planetary ephemeris has none. */
export const orbitCoverage = defineTask(
  'pointing.orbit-coverage',
  ({ blobId, span }: { blobId: string; span: Span }, context): Span[] => {
    const orbit = parsedOrbit(blobId, context);
    for (const time of [span.start, span.stop])
      if (orbit.segments.some((segment) => contains(segment, time))) barycentricBeta(orbit, time, context.sky);
    return orbit.segments.map(({ start, stop }) => ({ start, stop }));
  },
);

export const lookupTasks = [lookUpRows, lookUpValues, writeRows, ownTimes, orbitCoverage];
