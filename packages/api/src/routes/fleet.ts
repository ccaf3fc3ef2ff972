import Type from 'typebox';
import type { Static } from 'typebox';
import { Alert, AlertKind, AutomationStatus } from '../automation.ts';
import { Choice, Id, Name, Nullable, optional, PageOf, PAGING_BY_NAME, Strict, Time, Utc } from '../common.ts';
import { JobType } from '../jobs/index.ts';
import { BurnNumber } from '../plans.ts';
import { OrbitSummary } from '../products.ts';
import { BySpacecraft, read } from './route.ts';
import type { Route } from './route.ts';

const Burn = Strict({ plan: Id, burn: BurnNumber, ignition: Utc, magnitudeMps: Type.Number() });

export const SpacecraftStatus = Strict({
  name: Name,
  description: Nullable(Type.String()),
  at: Utc,
  currentOrbit: Nullable(
    Strict({
      orbit: Id,
      version: Type.Integer(),
      source: OrbitSummary.properties.source,
      start: Utc,
      stop: Utc,
      determinedUntil: Type.String({ ...Utc, description: 'The end of the measurements or given states that hold it' }),
      ageS: Type.Number({ description: 'From determinedUntil to `at`; negative if that is earlier' }),
    }),
  ),
  nextBurn: Nullable(
    Strict(Burn.properties, { description: 'The first approved burn that has not ended by `at`, nor been reported' }),
  ),
  draftBurn: Nullable(
    Strict(Burn.properties, { description: "The newest plan's first burn, if that is a draft and begins after `at`" }),
  ),
  trackingUntil: Nullable(Type.String({ ...Utc, description: 'The last time tag of the stored tracking' })),
  newestPointing: Nullable(
    Strict({ product: Id, start: Utc, stop: Utc }, { description: 'The reconstruction that reaches furthest' }),
  ),
  hasRules: Type.Boolean({ description: 'Without rules, nothing raises alerts for it' }),
  hold: AutomationStatus.properties.hold,
  alerts: Type.Array(
    Strict({
      kind: AlertKind,
      severity: Alert.properties.severity,
      active: Type.Integer(),
      open: Type.Integer({ description: 'Of those, the ones that nobody has acknowledged' }),
      start: Nullable(Type.String({ ...Utc, description: 'Of the one that begins last' })),
      stop: Nullable(Type.String({ ...Utc, description: 'Likewise. A gap that lasts has none' })),
    }),
    { description: 'Its active alerts, data gaps included, by kind' },
  ),
  queuedJobs: Type.Integer(),
  runningJobs: Type.Integer(),
  jobs: Type.Array(Strict({ id: Id, type: JobType, state: Choice(['queued', 'running']), progress: Type.Number() }), {
    description: 'Five of them at most: those that run, then the oldest that wait',
  }),
});
export type SpacecraftStatus = Static<typeof SpacecraftStatus>;

const fleet = { ...read, service: 'mission', tag: 'Fleet' } as const;
const at = optional(Time("What ages and the next burn are counted from. By default the server's clock"));

export const fleetRoutes = {
  getFleet: {
    ...fleet,
    url: '/v1/fleet',
    scope: 'list',
    summary: 'Say how each spacecraft stands, by name',
    description: 'The stored state is always the newest, whatever `at` is.',
    query: Strict({ ...PAGING_BY_NAME, at }),
    response: PageOf(SpacecraftStatus),
  },
  getSpacecraftStatus: {
    ...fleet,
    url: '/v1/spacecraft/:sc/status',
    summary: 'Say how one spacecraft stands',
    params: BySpacecraft,
    query: Strict({ at }),
    response: SpacecraftStatus,
  },
} as const satisfies Record<string, Route>;
