// What the console needs to know of the API at run time. Its requests and its forms follow from this.
import { JOB_SPECS } from './jobs/index.ts';
import type { JobSpec } from './jobs/spec.ts';
import { routes } from './routes/index.ts';
import type { Route } from './routes/route.ts';

export interface Catalogue {
  readonly routes: Readonly<
    Record<keyof typeof routes, Pick<Route, 'method' | 'url' | 'summary' | 'description' | 'file' | 'query' | 'body'>>
  >;
  readonly jobs: readonly Pick<JobSpec, 'type' | 'summary' | 'input' | 'example'>[];
}

export function catalogue(): Catalogue {
  const entries = Object.entries<Route>(routes).map(
    ([id, { method, url, summary, description, file, query, body }]) => [
      id,
      // The bodies that hold jobs would repeat every job's schema.
      { method, url, summary, description, file, query, body: url.startsWith('/v1/jobs') ? undefined : body },
    ],
  );
  return {
    routes: Object.fromEntries(entries) as Catalogue['routes'],
    jobs: JOB_SPECS.map(({ type, summary, input, example }) => ({ type, summary, input, example })),
  };
}
