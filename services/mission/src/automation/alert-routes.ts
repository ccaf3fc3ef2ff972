import { ALERT_SEVERITIES, routes } from '@alidade/api';
import type { Alert, AlertKind } from '@alidade/api';
import { notFound } from '@alidade/platform';
import type { Platform, Router, Snapshot } from '@alidade/platform';
import { alerts } from '@alidade/store';

function view(row: alerts.AlertRow<AlertKind>, { utc }: Snapshot): Alert {
  const { id, spacecraft, kind, state, message, start, stop } = row;
  return {
    ...{ id, spacecraft, kind, severity: ALERT_SEVERITIES[kind], state, message },
    subject: row.subject ?? null,
    start: start === undefined ? null : utc(start),
    stop: stop === undefined ? null : utc(stop),
    raisedAt: row.raisedAt.toISOString(),
    acknowledgedBy: row.acknowledgedBy ?? null,
    acknowledgedAt: row.acknowledgedAt?.toISOString() ?? null,
    note: row.note ?? null,
    resolvedAt: row.resolvedAt?.toISOString() ?? null,
  };
}

export function alertRoutes(router: Router, { db }: Platform): void {
  const found = async (id: string, snapshot: Snapshot): Promise<Alert> => {
    const row = await alerts.find<AlertKind>(db, id);
    if (!row) throw notFound('alert', id);
    return view(row, snapshot);
  };

  router.on(routes.listAlerts, async (call) => {
    const [{ items, next }, snapshot] = [
      await alerts.list<AlertKind>(db, { ...call.query, spacecraft: call.spacecraft }),
      await call.snapshot(),
    ];
    return { items: items.map((row) => view(row, snapshot)), next };
  });

  router.on(routes.getAlert, async ({ params, snapshot }) => found(params.id, await snapshot()));

  router.on(routes.acknowledgeAlert, async ({ params: { id }, body, actor, snapshot }) => {
    await db.transaction(actor, (tx) => alerts.acknowledge(tx, id, body.note));
    return found(id, await snapshot());
  });
}
