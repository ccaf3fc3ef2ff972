import { Choice, optional, PageOf, Strict } from '../common.ts';
import { LaunchWindowSummary } from '../jobs/mission-design-window.ts';
import { ProductOf } from '../products.ts';
import { ById, list, read, TABLE_TYPES } from './route.ts';
import type { Route } from './route.ts';

const manoeuvre = { service: 'manoeuvre', tag: 'Launch windows' } as const;

export const launchWindowRoutes = {
  listLaunchWindows: {
    ...manoeuvre,
    ...list,
    url: '/v1/spacecraft/:sc/launch-windows',
    summary: "List a spacecraft's launch windows, newest first",
    response: PageOf(ProductOf(LaunchWindowSummary)),
  },
  getLaunchWindow: {
    ...manoeuvre,
    ...read,
    url: '/v1/launch-windows/:id',
    summary: 'Get a launch window, or its map',
    description: 'The CSV has a row for each slot, with what closes it. The SVG draws the slots over date and hour.',
    params: ById,
    query: Strict({ format: optional(Choice(['json', 'csv', 'parquet', 'svg'], { default: 'json' })) }),
    response: ProductOf(LaunchWindowSummary),
    downloads: [...TABLE_TYPES, 'image/svg+xml'],
  },
} as const satisfies Record<string, Route>;
