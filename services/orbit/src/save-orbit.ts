import type { OrbitSummary } from '@alidade/api';
import type { ProductDraft, SaveContext } from '@alidade/platform/compute';

/** Stores an orbit, and returns what every job that makes one says about it. */
export async function saveOrbit(
  job: SaveContext<unknown>,
  draft: ProductDraft<OrbitSummary>,
): Promise<
  Pick<OrbitSummary, 'manoeuvres' | 'earthOrientation' | 'spaceWeather' | 'warnings'> & {
    orbit: string;
    start: string;
    stop: string;
  }
> {
  const { manoeuvres, earthOrientation, spaceWeather, warnings } = draft.summary;
  const orbit = await job.addProduct('orbit', draft);
  return {
    orbit,
    start: job.snapshot.utc(draft.span.start),
    stop: job.snapshot.utc(draft.span.stop),
    manoeuvres,
    earthOrientation,
    spaceWeather,
    warnings,
  };
}
