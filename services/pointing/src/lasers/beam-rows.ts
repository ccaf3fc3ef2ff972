import { contains, spanOf } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { beamsAt, NO_BEAM } from '@alidade/attitude';
import type { BeamPoint } from '@alidade/attitude';
import { csvRow, csvSigma } from '@alidade/formats';
import { parsedSamples } from '@alidade/inputs';
import { ARCSEC } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import type { TabledSamples } from '../products/tables.ts';

export const BEAMS_HEADER = 'utc,beam,x,y,z,sigma_arcsec,flags,tai_ns\n';

/** A row for each of `count` beams at the given times, or at the laser tracker's own samples in a span. */
export const beamRows = defineTask(
  'pointing.beam-rows',
  ({ blobId, at, count }: { blobId: string; at: BigInt64Array | Span; count: number }, context): string => {
    const samples: TabledSamples = parsedSamples(blobId, context);
    const { beams: tracks = [] } = samples;
    const times =
      at instanceof BigInt64Array
        ? at
        : tracks.flatMap((track) => [...track.times.filter((time) => contains(at, time))]);
    let text = '';
    for (const time of times) {
      const track = tracks.find((each) => contains(spanOf(each.times), time));
      const beams: BeamPoint[] = track ? beamsAt(track, samples, time) : [];
      for (let beam = 0; beam < count; beam++) {
        const { direction, sigma, flags } = beams.at(beam) ?? NO_BEAM;
        const cells = direction ? direction.map((part) => part.toFixed(12)).join() : ',,';
        text += csvRow(time, context.sky.leapSeconds, `${beam + 1},${cells},${csvSigma(sigma / ARCSEC)},${flags}`);
      }
    }
    return text;
  },
);
