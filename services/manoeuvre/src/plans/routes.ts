import { routes } from '@alidade/api';
import type { Plan, PlanSummary, Spacecraft } from '@alidade/api';
import { MessageWriter, writeOpm } from '@alidade/formats';
import { burnsOfPlan, keepCurrentOrbitFresh, readPlanBook } from '@alidade/inputs';
import type { BookedBurn } from '@alidade/inputs';
import {
  describeProduct,
  getVersion,
  listProducts,
  messageIdentity,
  navigationMessage,
  putVersion,
  refuseFields,
} from '@alidade/platform';
import type { Call, Platform, ProductView, Router, Snapshot } from '@alidade/platform';
import { configurations, plans, products } from '@alidade/store';
import { calibrateThrusters } from './calibration.ts';
import { STORED_PLAN } from './draft.ts';
import { propellantLeft } from './propellant.ts';
import type { StoredPropellant } from './propellant.ts';
import { readPlanContext, statusOf } from './status.ts';
import type { PlanContext } from './status.ts';
import { approval, cancellation, execution } from './steps.ts';
import type { Step } from './steps.ts';

async function viewOf(product: ProductView<PlanSummary>, context: PlanContext): Promise<Plan> {
  const { id, provenance, createdAt } = product;
  const burns = burnsOfPlan(context.snapshot, context.book, id, product.burns);
  const madeAsOf = BigInt(provenance.job?.asOfEvent ?? 0);
  const marks = context.book.marks.filter(({ planId }) => planId === id);
  return {
    ...product,
    ...(await statusOf({ summary: product, burns, madeAsOf }, context)),
    history: [
      { state: 'draft', by: provenance.createdBy, at: createdAt },
      ...marks.map(({ state, burns: numbers, actor, at, details }) => ({
        ...{ state, burns: [...numbers], by: details.by ?? actor },
        ...{ at: at.toISOString(), note: details.note },
      })),
    ],
  };
}

async function describePlan(snapshot: Snapshot, id: string): Promise<Plan> {
  const product = await describeProduct<PlanSummary>(snapshot, 'plan', id);
  return viewOf(product, await readPlanContext(snapshot, product.spacecraft));
}

/** Judges a step while no other plan of the spacecraft can change, stores it, and brings the current orbit in line. */
async function takeStep(
  platform: Platform,
  call: Call<Pick<typeof routes.approvePlan, 'params'>>,
  decide: (burns: BookedBurn[], plan: Plan, snapshot: Snapshot) => Step,
): Promise<Plan> {
  const { id } = call.params;
  const { spacecraft, burns } = await describeProduct<PlanSummary>(await call.snapshot(), 'plan', id);
  await platform.db.transaction(call.actor, async (tx) => {
    await plans.lock(tx, spacecraft);
    const snapshot = await call.snapshot();
    const booked = burnsOfPlan(snapshot, await readPlanBook(snapshot, spacecraft), id, burns);
    plans.mark(tx, spacecraft, { planId: id, ...decide(booked, await describePlan(snapshot, id), snapshot) });
  });
  const warnings = await keepCurrentOrbitFresh(platform, call, spacecraft);
  const plan = await describePlan(await call.snapshot(), id);
  return { ...plan, warnings: [...warnings, ...plan.warnings] };
}

export function planRoutes(router: Router, platform: Platform): void {
  const { db } = platform;

  router.on(routes.listPlans, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const { items, next } = await listProducts<PlanSummary>(snapshot, 'plan', params.sc, query);
    const [context, views] = [await readPlanContext(snapshot, params.sc), [] as Plan[]];
    for (const item of items) views.push(await viewOf(item, context));
    return { items: views, next };
  });

  router.on(routes.getPlan, async ({ params: { id }, query, snapshot: open }) => {
    const snapshot = await open();
    const plan = await describePlan(snapshot, id);
    if (query.format !== 'opm') {
      refuseFields({ encoding: query.encoding, version: query.version }, 'an OPM');
      return plan;
    }
    const { before, burns } = STORED_PLAN.unpack(await products.data(db, id));
    const identity = await messageIdentity(snapshot, { ...(await snapshot.product('plan', id)), summary: plan }, [
      `State: ${plan.state}`,
      `Force model: ${JSON.stringify(before.forceModel)}`,
      `Earth orientation: ${plan.earthOrientation}`,
    ]);
    const opm = writeOpm(identity, { ...before, pending: [...burns, ...before.pending] }, snapshot.leapSeconds, query);
    return navigationMessage(new MessageWriter('OPM', query), [opm]);
  });

  router.on(routes.approvePlan, (call) =>
    takeStep(platform, call, (burns, plan) => approval(burns, plan, call.body.note)),
  );
  router.on(routes.cancelPlan, (call) => takeStep(platform, call, (burns) => cancellation(burns, call.body)));
  router.on(routes.reportExecution, (call) =>
    takeStep(platform, call, (burns, _, snapshot) => execution(burns, call.body, snapshot)),
  );

  router.on(routes.putPropellant, async (call) => {
    const [name, snapshot] = [call.params.sc, await call.snapshot()];
    await getVersion(db, 'spacecraft', name);
    const document: StoredPropellant = { ...call.body, asOfEvent: Number(snapshot.asOf) };
    return putVersion(db, snapshot, call, { kind: 'propellant', name, document });
  });

  router.on(routes.getPropellant, async ({ params: { sc }, snapshot: open, reply }) => {
    const [{ document }, snapshot] = [await getVersion<Spacecraft>(db, 'spacecraft', sc), await open()];
    if (await configurations.find(db, 'propellant', sc)) await getVersion(db, 'propellant', sc, undefined, reply);
    const book = await readPlanBook(snapshot, sc);
    return {
      propellant: (await propellantLeft(snapshot, sc, book)) ?? null,
      thrusters: calibrateThrusters(book, document),
    };
  });
}
