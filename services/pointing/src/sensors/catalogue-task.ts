import { readStarCatalogue } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import type { CatalogueDocument } from './surroundings.ts';

export const describeCatalogue = defineTask(
  'pointing.describe-catalogue',
  ({ file, epoch }: { file: Uint8Array; epoch?: number }): CatalogueDocument => {
    const { stars, warnings, withoutEpoch } = readStarCatalogue(file, epoch);
    if (withoutEpoch > 0)
      warnings.push(
        `${withoutEpoch} moving stars have no epoch: send the file with ?epoch=, or jobs will take the camera's catalogueEpoch`,
      );
    return { stars: stars.size, epoch, warnings };
  },
);
