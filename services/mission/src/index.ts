import type { Service } from '@alidade/platform';
import { alertRoutes } from './automation/alert-routes.ts';
import { applyingRules } from './automation/pass.ts';
import { ruleRoutes } from './automation/rule-routes.ts';
import { configurationRoutes } from './configuration-routes.ts';
import { eventRoutes } from './events/routes.ts';
import { fleetRoutes } from './fleet-routes.ts';
import { releasingJobs } from './jobs/release.ts';
import { jobRoutes } from './jobs/routes.ts';
import { lineageRoutes } from './lineage/routes.ts';
import { metricRoutes } from './metrics/routes.ts';
import { retentionRoutes } from './retention/routes.ts';
import { applyingRetention } from './retention/schedule.ts';
import { skyRoutes } from './sky-routes.ts';
import { tokenRoutes } from './token-routes.ts';
import { uploadRoutes } from './upload-routes.ts';
import { deliveringWebhooks } from './webhooks/deliver.ts';
import { webhookRoutes } from './webhooks/routes.ts';

export { addJobChain } from './jobs/chains.ts';
export { newSecret } from './token-routes.ts';

export const missionService: Service = {
  name: 'mission',
  jobs: [],
  routines: [releasingJobs, applyingRules, deliveringWebhooks, applyingRetention],
  routes(router, platform) {
    for (const add of [
      configurationRoutes,
      eventRoutes,
      fleetRoutes,
      jobRoutes,
      lineageRoutes,
      ruleRoutes,
      alertRoutes,
      metricRoutes,
      retentionRoutes,
      skyRoutes,
      tokenRoutes,
      uploadRoutes,
      webhookRoutes,
    ])
      add(router, platform);
  },
};
