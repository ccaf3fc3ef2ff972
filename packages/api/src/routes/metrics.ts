import { read } from './route.ts';
import type { Route } from './route.ts';

const metrics = { ...read, service: 'mission', tag: 'Operations', downloads: ['text/plain'] } as const;

export const metricRoutes = {
  getMetrics: {
    ...metrics,
    url: '/v1/metrics',
    scope: 'list',
    summary: "Get the whole system's metrics, for Prometheus",
    description:
      'They come from the stores, so every process of the mission service gives the same. Scrape one address.',
  },
  getProcessMetrics: {
    ...metrics,
    url: '/v1/metrics/process',
    summary: "Get one process's requests, memory and processor time, for Prometheus",
    description: 'Every service answers this at its own address. Scrape each process, and not the proxy.',
  },
} as const satisfies Record<string, Route>;
