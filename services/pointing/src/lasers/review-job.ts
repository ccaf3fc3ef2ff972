import { pointingReviewCatalogue } from '@alidade/api';
import type { PointingSummary, StarCorrections } from '@alidade/api';
import { addSeconds, overlaps, starPlace } from '@alidade/astro';
import type { Span, StarCatalogue } from '@alidade/astro';
import { eastAndNorth, findBadStars } from '@alidade/attitude';
import type { ArchivedPass } from '@alidade/attitude';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { readStarCatalogue } from '@alidade/formats';
import { attitudeChunks, unpackSamples } from '@alidade/inputs';
import { ARCSEC, DEGREE, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { whole } from '@alidade/store';
import { rowWidth } from '../products/tables.ts';
import type { ProductTable, TabledSamples } from '../products/tables.ts';
import { attachCatalogue } from '../sensors/surroundings.ts';
import type { CatalogueDocument } from '../sensors/surroundings.ts';
import { correctedCatalogue } from './catalogue-corrections.ts';
import { PASS_TABLE } from './pass-report.ts';

/** Fewer sightings do not give a pass's quartiles well enough. */
const LEAST_SIGHTINGS = 20;

/** The passes of stars that the catalogue has, each once, with their residuals counted from its places. */
function archivedPasses(
  tables: readonly ProductTable[],
  catalogue: StarCatalogue,
): { passes: ArchivedPass[]; otherEpoch: number } {
  const [passes, taken] = [[] as ArchivedPass[], new Map<string, Span[]>()];
  let otherEpoch = 0;
  for (const { columns, times, values } of tables) {
    const places = new Map(columns.map(({ name }, k) => [name, k]));
    const width = rowWidth(columns);
    times.forEach((start, row) => {
      const cell = (name: string): number => values[row * width + (places.get(name) ?? NaN)];
      const angle = (name: string): number => cell(`${name}_arcsec`) * ARCSEC;
      const label = (name: string): string | undefined => columns[places.get(name) ?? NaN].labels?.[cell(name)];
      const [id, sightings] = [cell('id'), cell('sightings')];
      const star = catalogue.get(id);
      const isSurelyIt = label('verdict') === 'used' || label('verdict') === 'biased';
      if (!star || !isSurelyIt || sightings < LEAST_SIGHTINGS || Number.isNaN(angle('east_q2') + angle('all_h_q2')))
        return;
      if (!Object.is(star.epoch ?? NaN, cell('epoch'))) return void otherEpoch++;
      const [key, span] = [`${id} ${label('sensor') ?? ''}`, { start, stop: addSeconds(start, cell('duration_s')) }];
      if (taken.get(key)?.some((other) => overlaps(other, span))) return;
      taken.set(key, [...(taken.get(key) ?? []), span]);

      const then = starPlace(cell('ra_deg') * DEGREE, cell('dec_deg') * DEGREE, 0, 0).direction;
      const since = eastAndNorth(star.direction).map((axis) => vec3.dot(axis, vec3.sub(then, star.direction)));
      passes.push({
        id,
        sightings,
        medians: ['east', 'north'].map((axis, k) => angle(`${axis}_q2`) + since[k]),
        iqrs: ['east', 'north'].map((axis) => angle(`${axis}_q3`) - angle(`${axis}_q1`)),
        sharedMedian: Math.hypot(angle('all_h_q2'), angle('all_v_q2')),
      });
    });
  }
  return { passes, otherEpoch };
}

export const reviewCatalogue = defineJob(pointingReviewCatalogue, {
  async load(job) {
    const { input, snapshot, spacecraft } = job;
    const versions = await snapshot.timeline<CatalogueDocument>('star-catalogue', spacecraft);
    const newest = versions.toSorted((a, b) => b.value.version - a.value.version).at(0);
    if (!newest)
      throw new AlidadeError('missing-configuration', `${quote(spacecraft)} has no star catalogue to review`);
    snapshot.versionsIn(versions, newest);

    // The chunks are read one at a time, and only their passes are kept: they are a thousandth of a product.
    const tables: ProductTable[] = [];
    for (const [i, id] of input.products.entries()) {
      const product = await snapshot.product<PointingSummary>('pointing', id, spacecraft);
      if (!product.summary.tables?.includes(PASS_TABLE))
        throw errorInField(`input.products[${i}]`, 'it has no star passes, as no star imager took part in it');
      for (const { blob } of await attitudeChunks(snapshot.db, product.id, product)) {
        const chunk: TabledSamples = unpackSamples(await whole(await blob.load()));
        for (const table of chunk.tables?.filter(({ name }) => name === PASS_TABLE) ?? [])
          tables.push({ ...table, times: table.times.slice(), values: table.values.slice() });
      }
    }
    return { input, tables, version: newest.value.version, catalogue: attachCatalogue(job, newest.value) };
  },

  compute({ input, tables, version, catalogue: { blobId, epoch, corrections } }, context) {
    const { stars } = context.parsed(blobId, (bytes) => readStarCatalogue(bytes, epoch));
    const { passes, otherEpoch } = archivedPasses(tables, correctedCatalogue(stars, corrections));
    const bad = findBadStars(passes, input.leastPasses, input.leastSignificance);

    const entries = new Map<number, StarCorrections['stars'][number]>(
      corrections?.stars.map((each) => [each.id, each]),
    );
    const badStars = bad.map(({ id, passes: count, offset, sigma, significance, isSteady }) => {
      const [east, north] = offset.map((angle) => angle / ARCSEC);
      const before = entries.get(id)?.offsetArcsec ?? { east: 0, north: 0 };
      const offsetArcsec = { east: before.east + east, north: before.north + north };
      entries.set(id, isSteady ? { id, offsetArcsec } : { id, flagged: true });
      const remedy = isSteady ? ('corrected' as const) : ('flagged' as const);
      return { id, passes: count, offsetArcsec: { east, north }, sigmaArcsec: sigma / ARCSEC, significance, remedy };
    });
    const counts = new Map<number, number>();
    for (const { id } of passes) counts.set(id, (counts.get(id) ?? 0) + 1);
    const judged = [...counts.values()].filter((count) => count >= input.leastPasses).length;
    const warnings =
      otherEpoch > 0
        ? [`${otherEpoch} passes are left out, as they were measured against a catalogue of another epoch`]
        : [];
    if (judged === 0) warnings.push(`no star has ${input.leastPasses} passes in these products, so none is judged`);
    return {
      catalogueVersion: version,
      passes: passes.length,
      stars: judged,
      badStars,
      corrections: { stars: [...entries.values()] },
      warnings,
    };
  },

  save: (_, result) => Promise.resolve(result),
});
