// What a sensor's readings are compared with: the orbit, the star catalogue, and the calibration in force.
import type { Calibration, StarCorrections } from '@alidade/api';
import { clipTimeline, formatSpan, formatUtc, mapTimeline, secondsBetween, valueAt } from '@alidade/astro';
import type { Instant, Sky, Span, StarCatalogue, Timeline } from '@alidade/astro';
import { spansWhere } from '@alidade/attitude';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { readStarCatalogue } from '@alidade/formats';
import { attachOrbit, parsedOrbit } from '@alidade/inputs';
import type { SensorSamples, StoredOrbit } from '@alidade/inputs';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { configurations } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';
import { orbitCaveats, orbitStateAt, referenceVectorsAlong, segmentAt } from '@alidade/trajectory';
import type { ReferenceVectors } from '@alidade/trajectory';
import { correctedCatalogue } from '../lasers/catalogue-corrections.ts';

export interface CatalogueDocument {
  readonly stars: number;
  readonly epoch?: number;
  readonly warnings: string[];
  readonly corrections?: StarCorrections;
}

type AttachedCatalogue = Pick<CatalogueDocument, 'epoch' | 'corrections'> & { readonly blobId: string };

export const attachCatalogue = (
  { attach, snapshot }: Pick<JobContext<unknown>, 'attach' | 'snapshot'>,
  row: ConfigurationRow<CatalogueDocument>,
): AttachedCatalogue => ({
  epoch: row.document.epoch,
  corrections: row.document.corrections,
  blobId: attach({
    id: `star-catalogue ${row.version} ${row.name}`,
    load: () => configurations.content(snapshot.db, row),
  }),
});

export interface StoredSurroundings {
  readonly orbit?: StoredOrbit;
  readonly catalogues: Timeline<AttachedCatalogue>;
  readonly calibrations: Timeline<Calibration>;
}

/** For each of a sensor's samples; NaN at those that the orbit does not cover. */
export interface SampleReferences extends Omit<ReferenceVectors, 'warnings'> {
  readonly covered: Uint8Array;
  readonly eclipses: Span[];
  readonly warnings: string[];
}

export interface Surroundings {
  readonly sky: Sky;
  /** Earth-centred GCRF, in m and m/s. Undefined where the orbit does not reach. */
  stateAt(time: Instant): Float64Array | undefined;
  /** Says that the orbit does not reach this many of a sensor's samples. */
  withoutOrbit(count: number, sensor: string): string;
  /** The Sun and the Earth's field at a sensor's samples. */
  referencesFor(samples: SensorSamples, sensor: string): SampleReferences;
  readonly hasOrbit: (time: Instant) => boolean;
  readonly hasCatalogue: (time: Instant) => boolean;
  catalogueAt(time: Instant): StarCatalogue;
  calibrationAt(time: Instant): Calibration | undefined;
  readonly warnings: readonly string[];
}

interface Needs {
  /** The name of a sensor that cannot do without an orbit, and of one that cannot do without stars, if there are any. */
  readonly orbit?: string;
  readonly stars?: string;
  /** Whether some sensor takes the orbit and the stars if they are there. */
  readonly starsIfAny: boolean;
}

export async function loadSurroundings(
  job: JobContext<{ readonly orbit?: string }>,
  span: Span,
  needs: Needs,
): Promise<StoredSurroundings> {
  const { snapshot, spacecraft, input } = job;
  const takesOrbit = needs.orbit !== undefined || needs.starsIfAny;

  const id = takesOrbit ? (input.orbit ?? (await snapshot.currentOrbit(spacecraft))?.document.orbit) : undefined;
  if (id === undefined && needs.orbit !== undefined) {
    const message = `${needs.orbit} needs an orbit, and ${quote(spacecraft)} has no current one: give an orbit's id`;
    throw errorInField('input.orbit', message, 'missing-configuration');
  }
  const orbit = id === undefined ? undefined : await attachOrbit(job, id);

  const takesStars = needs.stars !== undefined || needs.starsIfAny;
  const catalogues = takesStars ? await snapshot.timeline<CatalogueDocument>('star-catalogue', spacecraft) : [];
  if (needs.stars !== undefined && clipTimeline(catalogues, span).length === 0) {
    throw new AlidadeError(
      'missing-configuration',
      `${needs.stars} needs a star catalogue, and ${quote(spacecraft)} has none for these times: PUT it to star-catalogue`,
    );
  }
  const calibrations = await snapshot.timeline<Calibration>('calibration', spacecraft);
  return {
    orbit,
    catalogues: mapTimeline(snapshot.versionsIn(catalogues, span), (row) => attachCatalogue(job, row)),
    calibrations: mapTimeline(snapshot.versionsIn(calibrations, span), ({ document }) => document),
  };
}

/** No orbit leaves the shadow and comes back within this time. Across a longer gap in the samples it may have. */
const LONGEST_STEP_S = 1200;

function eclipsesOf(times: BigInt64Array, sunlit: Float64Array): Span[] {
  return spansWhere(
    times,
    (i) => sunlit[i] < 1,
    (i) => secondsBetween(times[i], times[i + 1]) <= LONGEST_STEP_S,
  );
}

export function openSurroundings(stored: StoredSurroundings, context: TaskContext): Surroundings {
  const { sky } = context;
  const orbit = stored.orbit && parsedOrbit(stored.orbit.blobId, context);
  const files = mapTimeline(stored.catalogues, ({ blobId, epoch, corrections }) => {
    const file = context.parsed(blobId, (bytes) => readStarCatalogue(bytes, epoch));
    return { ...file, stars: correctedCatalogue(file.stars, corrections) };
  });
  const withoutOrbit = (count: number, sensor: string): string =>
    `${count} samples of ${sensor} are not used, as there is no orbit for them` +
    (stored.orbit ? `: it spans ${formatSpan(stored.orbit, sky.leapSeconds)}` : ": give an orbit's id");
  return {
    sky,
    stateAt: (time) => orbit && orbitStateAt(orbit, time, sky),
    withoutOrbit,
    referencesFor({ times, valid }, sensor) {
      const covered = Uint8Array.from(times, (time) => (orbit && segmentAt(orbit, time) ? 1 : 0));
      const found =
        orbit &&
        referenceVectorsAlong(
          orbit,
          times.filter((_, i) => covered[i]),
          sky,
        );
      const spread = (values: Float64Array | undefined, width: number): Float64Array => {
        let next = 0;
        return new Float64Array(width * times.length).map((_, k) =>
          values && covered[Math.floor(k / width)] ? values[next++] : NaN,
        );
      };
      const sunlit = spread(found?.sunlit, 1);
      const lost = valid.filter((isValid, i) => isValid > covered[i]).length;
      return {
        covered,
        fieldT: spread(found?.fieldT, 3),
        sun: spread(found?.sun, 3),
        sunlit,
        eclipses: eclipsesOf(times, sunlit),
        warnings: [...(lost > 0 ? [withoutOrbit(lost, sensor)] : []), ...(found?.warnings ?? [])],
      };
    },
    hasOrbit: (time) => orbit !== undefined && segmentAt(orbit, time) !== undefined,
    hasCatalogue: (time) => valueAt(files, time) !== undefined,
    catalogueAt(time) {
      const file = valueAt(files, time);
      if (file) return file.stars;
      throw new AlidadeError(
        'missing-configuration',
        `no version of the star catalogue holds at ${formatUtc(time, sky.leapSeconds)}`,
      );
    },
    calibrationAt: (time) => valueAt(stored.calibrations, time),
    warnings: [
      ...(stored.orbit?.inheritedWarnings ?? []),
      ...(orbit ? orbitCaveats(orbit, sky) : []),
      ...files.flatMap(({ value }) => value.warnings.map((warning) => `in the star catalogue, ${warning}`)),
    ],
  };
}
