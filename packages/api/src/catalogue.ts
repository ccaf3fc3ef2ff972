// What the console's forms follow from.
import { ALERT_SEVERITIES } from './automation.ts';
import { JOB_SPECS } from './jobs/index.ts';
import { EXAMPLE_ID } from './jobs/spec.ts';
import type { JobSpec } from './jobs/spec.ts';
import { routes } from './routes/index.ts';
import type { Route } from './routes/route.ts';

export interface Catalogue {
  readonly jobs: readonly Pick<JobSpec, 'type' | 'summary' | 'input' | 'example'>[];
  /** It stands for any id in the examples. */
  readonly exampleId: string;
  /** The routes that store a file. A reader's only post times to read at. */
  readonly uploads: readonly (Pick<Route, 'method' | 'url' | 'summary' | 'query'> & { readonly file: string })[];
  readonly uploadKinds: readonly string[];
  readonly alertKinds: readonly string[];
}

export const catalogue = (): Catalogue => ({
  jobs: JOB_SPECS.map(({ type, summary, input, example }) => ({ type, summary, input, example })),
  exampleId: EXAMPLE_ID,
  uploads: Object.values<Route>(routes).flatMap(({ method, url, role, summary, query, file }) =>
    file && role !== 'reader' ? { method, url, summary, query, file } : [],
  ),
  uploadKinds: (routes.listUploads.query.properties.kind as unknown as { enum: string[] }).enum,
  alertKinds: Object.keys(ALERT_SEVERITIES),
});
