import { routes } from '@alidade/api';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { VERSION } from '../package.ts';
import { Download } from './downloads.ts';
import type { Router } from './router.ts';

const BOUNDS_S = [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];

/** Gauges with a counter's name, which Prometheus's linter refuses. Each is the sum of another. */
const MISNAMED = ['handles', 'requests', 'resources'].map((what) => `nodejs_active_${what}_total`);

export const exposition = async (registry: Registry): Promise<Download> =>
  new Download(registry.contentType, [await registry.metrics()]);

/** Counts the application's requests, and returns what adds the route that serves the counts. */
export function measureProcess(app: FastifyInstance, services: readonly string[]): (router: Router) => void {
  const registry = new Registry();
  const registers = [registry];
  // Its default would wake an idle process a hundred times a second.
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 50 });
  for (const name of MISNAMED) registry.removeSingleMetric(name);

  const info = new Gauge({
    name: 'alidade_service_info',
    help: 'The services that this process runs, and their release.',
    labelNames: ['service', 'version'],
    registers,
  });
  for (const service of services) info.set({ service, version: VERSION }, 1);
  const requests = new Counter({
    name: 'alidade_http_requests_total',
    help: 'Requests that have been answered. A download that failed on its way has the status of its failure.',
    labelNames: ['method', 'route', 'status'],
    registers,
  });
  const durations = new Histogram({
    name: 'alidade_http_request_duration_seconds',
    help: 'From a request to the end of its answer. Those that ask to wait are left out.',
    labelNames: ['method', 'route'],
    buckets: BOUNDS_S,
    registers,
  });

  app.addHook('onRequest', ({ method, routeOptions, query }, reply, done) => {
    const { raw } = reply;
    // Not `onResponse`, which an answer that is cut never reaches.
    raw.once('close', () => {
      if (!raw.headersSent) return;
      // The pattern and not the path, so that no client can add series, and no spacecraft's name shows.
      const labels = { method, route: routeOptions.url ?? 'unknown' };
      requests.inc({ ...labels, status: raw.statusCode });
      if (raw.writableEnded && !(query as { wait?: unknown } | null)?.wait)
        durations.observe(labels, reply.elapsedTime / 1000);
    });
    done();
  });
  return (router) => router.on(routes.getProcessMetrics, () => exposition(registry));
}
