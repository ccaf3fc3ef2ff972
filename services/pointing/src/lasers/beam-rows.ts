import type { Span } from '@alidade/astro';
import { csvRow, csvSigma } from '@alidade/formats';
import { parsedSamples } from '@alidade/inputs';
import { ARCSEC } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import { beamReader, beamTimes } from './beam-table.ts';

export const BEAMS_HEADER = 'utc,beam,x,y,z,sigma_arcsec,flags,tai_ns\n';

/** A row for each of `count` beams at the given times, or at the laser tracker's own samples in a span. */
export const beamRows = defineTask(
  'pointing.beam-rows',
  ({ blobId, at, count }: { blobId: string; at: BigInt64Array | Span; count: number }, context): string => {
    const samples = parsedSamples(blobId, context);
    const read = beamReader(samples, count);
    let text = '';
    for (const time of at instanceof BigInt64Array ? at : beamTimes(samples, at)) {
      for (const [beam, { direction, sigma, flags }] of read(time).entries()) {
        const cells = direction ? direction.map((part) => part.toFixed(12)).join() : ',,';
        text += csvRow(time, context.sky.leapSeconds, `${beam + 1},${cells},${csvSigma(sigma / ARCSEC)},${flags}`);
      }
    }
    return text;
  },
);
