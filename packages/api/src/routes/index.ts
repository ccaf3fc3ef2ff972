import { administrationRoutes } from './administration.ts';
import { attitudeAnalysisRoutes } from './attitude-analysis.ts';
import { automationRoutes } from './automation.ts';
import { lineageRoutes } from './lineage.ts';
import { configurationRoutes } from './configuration.ts';
import { currentOrbitRoutes } from './current-orbit.ts';
import { eventRoutes } from './events.ts';
import { fleetRoutes } from './fleet.ts';
import { metricRoutes } from './metrics.ts';
import { planRoutes } from './plans.ts';
import { navigationRoutes } from './navigation.ts';
import { launchWindowRoutes } from './launch-windows.ts';
import { pointingRoutes } from './pointing.ts';
import { pointingTableRoutes } from './pointing-tables.ts';
import { productRoutes } from './products.ts';
import { retentionRoutes } from './retention.ts';
import { skyRoutes } from './sky.ts';
import { telemetryRoutes } from './telemetry.ts';
import { tokenRoutes } from './tokens.ts';
import { webhookRoutes } from './webhooks.ts';

// Each schema that the package exports is a named component of the OpenAPI document.
export { SpacecraftStatus } from './fleet.ts';
export type { ProductLink, StaleReason } from './lineage.ts';
export { FeedEvent } from './events.ts';
export { MAX_REQUESTS_PER_MINUTE } from './tokens.ts';
export { Webhook, WebhookDelivery, WebhookHost } from './webhooks.ts';

/** By operation id. */
export const routes = {
  ...configurationRoutes,
  ...tokenRoutes,
  ...administrationRoutes,
  ...eventRoutes,
  ...webhookRoutes,
  ...automationRoutes,
  ...lineageRoutes,
  ...metricRoutes,
  ...retentionRoutes,
  ...skyRoutes,
  ...fleetRoutes,
  ...productRoutes,
  ...currentOrbitRoutes,
  ...planRoutes,
  ...navigationRoutes,
  ...launchWindowRoutes,
  ...telemetryRoutes,
  ...pointingRoutes,
  ...pointingTableRoutes,
  ...attitudeAnalysisRoutes,
};
