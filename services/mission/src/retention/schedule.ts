// Applies the policy as often as it says. A spacecraft that was skipped stays due.
import type { RetentionPolicy } from '@alidade/api';
import type { Platform, Routine } from '@alidade/platform';
import { configurations, metrics, retention } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';
import { POLICY, RetentionRun } from './apply.ts';

const LOOK_MS = 1000;
/** Between two rounds under the same policy. */
const REST_MS = 60_000;

export function applyingRetention({ db, stopping, log }: Platform): Routine {
  const find = (): Promise<ConfigurationRow<RetentionPolicy> | undefined> =>
    configurations.find(db, POLICY.kind, POLICY.name);
  let [lookAt, restUntil, version] = [0, 0, 0];
  return {
    name: 'applying retention',
    async round() {
      if (Date.now() < lookAt) return;
      lookAt = Date.now() + LOOK_MS;
      const row = await find();
      if (row?.document.everyHours === undefined || (row.version === version && Date.now() < restUntil)) return;
      [version, restUntil] = [row.version, Date.now() + REST_MS];
      const names = [...(await metrics.spacecraftNames(db, undefined)), retention.SHARED];
      const due = await retention.due(db, names, row.document.everyHours, row.createdAt);
      if (due.length === 0) return;
      const run = await RetentionRun.begin(db, { name: 'retention' }, row.document, false);
      for (const name of names.filter((each) => due.includes(each))) {
        // A new policy takes over at once, so that a mistaken one can be stopped.
        if (stopping.aborted || (await find())?.version !== version) return;
        await (name === retention.SHARED ? run.shared() : run.spacecraft(name)).catch((error: unknown) =>
          log.warn({ err: error, spacecraft: name }, 'retention failed'),
        );
      }
    },
  };
}
