// What one judgement reads of products and their jobs. Each is read once.
import type { CurrentOrbit, OrbitSummary, Provenance, Spacecraft, StaleReason } from '@alidade/api';
import type { Instant, Span, Timeline } from '@alidade/astro';
import { Readings, storedPieces } from '@alidade/inputs';
import type { StoredPiece } from '@alidade/inputs';
import { notFound } from '@alidade/platform';
import { configurations, jobs, lineage } from '@alidade/store';
import type { ConfigurationRow, JobRow, ProductRow } from '@alidade/store';

/** With the fields of the several kinds of summary that lineage looks at. */
export type Product = ProductRow<
  Partial<OrbitSummary> & { readonly aprioriCovarianceUsed?: boolean; readonly sensors?: readonly { name: string }[] },
  Provenance
>;

/** How a job made a product. */
export interface Making {
  readonly id: string;
  readonly type: string;
  readonly input: Readonly<Record<string, unknown>>;
  readonly seed: number;
  readonly asOf: bigint;
}

/** With `from`, what the product says of earlier times still holds. */
export type Change = StaleReason & { readonly from?: Instant };

export function makingOf({ provenance: { job } }: Product): Making | undefined {
  return job && { ...job, input: job.input as Making['input'], asOf: BigInt(job.asOfEvent) };
}

/** The jobs whose products are the current orbit and its predictions. */
export const joinsOrbits = (type?: string): boolean => type === 'orbit.accept' || type === 'orbit.refresh';

export interface CurrentVersion {
  readonly product: Product;
  readonly pieces: readonly StoredPiece[];
}

export class Records extends Readings {
  versions = (): Promise<Timeline<ConfigurationRow<Spacecraft>>> =>
    this.once('versions', () => this.now.timeline<Spacecraft>('spacecraft', this.spacecraft));

  /** Undefined if there is none. */
  find = (id: string): Promise<Product | undefined> =>
    this.once(`product ${id}`, async () =>
      (await lineage.findAll<Product['summary'], Provenance>(this.now.db, [id], this.now.asOf)).at(0),
    );

  async product(id: string): Promise<Product> {
    const product = await this.find(id);
    if (!product) throw notFound('product', id);
    return product;
  }

  productsOf = (jobId: string): Promise<Product[]> =>
    this.once(`products ${jobId}`, () => lineage.ofJob(this.now.db, jobId));

  /** The one that stands for all of its job's: the solution, the plan, the joined orbit. */
  async mainOf(jobId: string): Promise<Product> {
    const all = await this.productsOf(jobId);
    return all.findLast(({ kind }) => kind !== 'fit') ?? all[0];
  }

  job = (id: string): Promise<JobRow> =>
    this.once(`job ${id}`, async () => {
      const job = await jobs.find(this.now.db, id);
      if (!job) throw notFound('job', id);
      return job;
    });

  /** The job that made the newest version of a job's products, which may be itself. */
  newestVersion = (jobId: string): Promise<string> =>
    this.once(`newest ${jobId}`, async () => (await lineage.versionsOf(this.now.db, jobId)).at(-1) ?? jobId);

  /** An orbit that is not joined is its own one piece. */
  piecesOf({ id, start, stop, summary }: Product): Promise<readonly StoredPiece[]> {
    if (summary.source === 'joined') return this.once(`pieces ${id}`, () => storedPieces(this.now.db, id));
    return Promise.resolve([{ id, start, stop, isSolution: summary.source === 'solution' }]);
  }

  currentId = (asOf = this.now.asOf): Promise<string | undefined> =>
    this.once(`current id ${asOf}`, async () => {
      const row = await configurations.find<CurrentOrbit>(
        this.now.db,
        'current-orbit',
        this.spacecraft,
        undefined,
        asOf,
      );
      return row?.document.orbit;
    });

  /** Each version is as large as the history before it, so ask for a former one only if its id will not do. */
  async current(asOf = this.now.asOf): Promise<CurrentVersion | undefined> {
    const id = await this.currentId(asOf);
    const product = id === undefined ? undefined : await this.find(id);
    return product && { product, pieces: await this.piecesOf(product) };
  }

  describe = ({ start, stop }: Span): string => `${this.now.utc(start)} to ${this.now.utc(stop)}`;
}
