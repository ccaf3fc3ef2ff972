import type { Service } from '@alidade/platform';
import { telemetryRoutes } from './routes.ts';

export const telemetryService: Service = { name: 'telemetry', jobs: [], routes: telemetryRoutes };
