import { ALERT_SEVERITIES } from '@alidade/api';
import type { AlertKind } from '@alidade/api';
import { alerts } from '@alidade/store';
import type { Transaction } from '@alidade/store';
import type { Condition } from './situation.ts';

/** Raises an alert for each new condition, and resolves those whose condition has gone. */
export async function reconcileAlerts(
  tx: Transaction,
  spacecraft: string,
  found: readonly Condition[],
  isUnjudged: (alert: Condition) => boolean,
): Promise<void> {
  const nameOf = ({ kind, key }: Condition): string => `${kind} ${key}`;
  const fresh = new Map(found.map((condition) => [nameOf(condition), condition]));
  for (const alert of await alerts.active<AlertKind>(tx, spacecraft)) {
    const condition = fresh.get(nameOf(alert));
    fresh.delete(nameOf(alert));
    if (!condition && !isUnjudged(alert)) await alerts.resolve(tx, alert);
    if (condition && (condition.message !== alert.message || condition.subject !== alert.subject))
      await alerts.reword(tx, alert.id, condition);
  }
  for (const condition of fresh.values())
    await alerts.raise(tx, spacecraft, condition, ALERT_SEVERITIES[condition.kind]);
}
