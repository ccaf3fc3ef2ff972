import type { StarCorrections } from '@alidade/api';
import { readStarCatalogue } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import { correctedCatalogue } from '../lasers/catalogue-corrections.ts';
import type { CatalogueDocument } from './surroundings.ts';

export const describeCatalogue = defineTask(
  'pointing.describe-catalogue',
  ({
    file,
    epoch,
    corrections,
  }: {
    file: Uint8Array;
    epoch?: number;
    corrections?: StarCorrections;
  }): CatalogueDocument => {
    const { stars, warnings, withoutEpoch } = readStarCatalogue(file, epoch);
    if (withoutEpoch > 0)
      warnings.push(
        `${withoutEpoch} moving stars have no epoch: send the file with ?epoch=, or jobs will take the camera's catalogueEpoch`,
      );
    return { stars: correctedCatalogue(stars, corrections).size, epoch, warnings, ...(corrections && { corrections }) };
  },
);
