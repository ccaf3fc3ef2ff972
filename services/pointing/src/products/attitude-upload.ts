import type { PointingSummary, Spacecraft } from '@alidade/api';
import { spanOf } from '@alidade/astro';
import { SampleWriter, UNKNOWN_COVARIANCE } from '@alidade/attitude';
import { readAttitudeFile } from '@alidade/formats';
import { isOwnObject, otherObjectWarnings } from '@alidade/inputs';
import { defineTask, shortList } from '@alidade/platform/compute';
import type { ProductDraft } from '@alidade/platform/compute';
import { Pieces } from '@alidade/store';
import { toChunks } from './product.ts';
import { qualityOf } from './quality.ts';

export const parseAttitude = defineTask(
  'pointing.parse',
  (input: { file: Uint8Array; name: string; spacecraft: Spacecraft }, { sky }): ProductDraft<PointingSummary> => {
    const { segments, warnings } = readAttitudeFile(input.file, sky, isOwnObject(input.name, input.spacecraft));
    const objects = segments.map(({ names }) => names);
    const writer = new SampleWriter(0);
    segments.forEach(({ times, bodyToIcrf }, s) => {
      const next = segments.at(s + 1)?.times[0];
      // Where two segments meet, the later one counts, and the earlier one ends a nanosecond before.
      const meets = s > 0 && segments[s - 1].times.at(-1) === times[0];
      times.forEach((time, i) =>
        writer.add(time === next ? time - 1n : time, bodyToIcrf[i], UNKNOWN_COVARIANCE, 0, i > 0 || meets),
      );
    });
    const samples = writer.finish();
    const summary = {
      method: 'upload',
      ...qualityOf(samples),
      sensors: [],
      warnings: shortList([...otherObjectWarnings(objects, input.name, input.spacecraft), ...warnings]),
    };
    const content = toChunks(samples).map((chunk) => ({ ...chunk, data: Pieces.of(chunk.data) }));
    return { span: spanOf(samples.times), summary, content };
  },
);
