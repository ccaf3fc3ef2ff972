// A spacecraft's rules, and the alerts that watch over it.
import Type from 'typebox';
import type { Static, TObject } from 'typebox';
import {
  Choice,
  Id,
  Name,
  nonNegative,
  Nullable,
  optional,
  positive,
  Reference,
  Strict,
  Text,
  Time,
  Timestamp,
  Utc,
} from './common.ts';
import { JobState, JobType } from './jobs/index.ts';
import { stationKeeping } from './jobs/manoeuvre.ts';
import { orbitDetermine, orbitEvents, QualityGates } from './jobs/orbit.ts';
import { pointingReconstruct } from './jobs/pointing.ts';
import { orbitFitTle } from './jobs/tle.ts';

export const RULE_DEFAULTS = { clock: 'wall', quietS: 30, maxWaitS: 600, lookBackDays: 30 } as const;
export const DEFAULT_GATES = { maxNormalisedRms: 2, maxRejectedFraction: 0.2, minMeasurements: 20 };
export const BURN_DEFAULTS = { leadHours: 24, everyDays: 0 };
export const DEFAULT_WINDOW_S = 86400;
export const ALERT_DEFAULTS = {
  trackingGapHours: 36,
  telemetryGapS: 600,
  telemetrySilenceHours: 36,
  burnOverdueHours: 6,
  earthOrientationDays: 14,
  spaceWeatherDays: 3,
};

/** The fields of a job's input that a rule does not fill in itself. */
const inputOf = (
  { type, input }: { type: string; input: TObject },
  ...own: string[]
): Type.TOptional<Type.TUnsafe<Record<string, unknown>>> =>
  optional(
    Type.Unsafe<Record<string, unknown>>({
      type: 'object',
      properties: Object.fromEntries(Object.entries(input.properties).filter(([name]) => !own.includes(name))),
      additionalProperties: false,
      description: `Further input for ${type}`,
    }),
  );

const OrbitRule = Strict(
  {
    apriori: optional(
      Reference('orbit', 'For the first fit, if there is no current orbit. By default the newest upload'),
    ),
    arcDays: positive("By default the spacecraft's estimation.arcDays", { minimum: 1e-3, maximum: 3660 }),
    gates: optional(
      Strict(QualityGates.properties, { description: `They add to, or replace, ${JSON.stringify(DEFAULT_GATES)}` }),
    ),
    accept: optional(
      Type.Boolean({ default: true, description: 'Whether a solution that passes becomes the current orbit' }),
    ),
    input: inputOf(orbitDetermine, 'apriori', 'start', 'stop', 'previous', 'ephemeris', 'gates', 'confirmedOnly'),
  },
  { description: 'New tracking starts a fit' },
);

const PredictionRule = Strict(
  { events: inputOf(orbitEvents, 'orbit', 'start', 'stop'), tle: inputOf(orbitFitTle, 'orbit', 'start', 'stop') },
  { description: 'A new current orbit starts orbit.events over its prediction, and orbit.fit-tle too if tle is given' },
);

const BurnRule = Strict(
  {
    leadHours: positive('A draft is at least this far ahead', { maximum: 8784, default: BURN_DEFAULTS.leadHours }),
    everyDays: nonNegative('And at least this long after the last burn', {
      maximum: 3660,
      default: BURN_DEFAULTS.everyDays,
    }),
    notBefore: optional(Time()),
    input: inputOf(stationKeeping, 'orbit', 'epoch'),
  },
  { description: 'A new current orbit drafts the next station-keeping burn. No rule approves it' },
);

const PointingRule = Strict(
  {
    windowS: optional(
      Type.Integer({
        minimum: 600,
        maximum: 864_000,
        default: DEFAULT_WINDOW_S,
        description: 'Each product covers one window of UTC',
      }),
    ),
    input: inputOf(pointingReconstruct, 'start', 'stop', 'warmStart'),
  },
  { description: 'New telemetry extends the pointing' },
);

const Schedule = Strict({
  name: Name,
  everyS: Type.Integer({ minimum: 1, maximum: 1e8, description: "By the server's clock" }),
  first: optional(Time('The first run. By default at once, and then at whole multiples of everyS in UTC')),
  type: Choice([...(JobType as unknown as { enum: string[] }).enum, 'remake'], {
    description: 'A job, or remake for all that is stale',
  }),
  input: optional(
    Type.Unsafe<Record<string, unknown>>({
      type: 'object',
      description: "The job's. A time may be now, or such as now-2d, now+36h or now+90s",
    }),
  ),
});
export type Schedule = Static<typeof Schedule>;

const limit = (name: keyof typeof ALERT_DEFAULTS, description: string): Type.TOptional<Type.TUnsafe<number | null>> =>
  optional(
    Type.Unsafe<number | null>({
      type: ['number', 'null'],
      exclusiveMinimum: 0,
      maximum: 1e8,
      default: ALERT_DEFAULTS[name],
      description,
    }),
  );

const AlertLimits = Strict(
  {
    trackingGapHours: limit('trackingGapHours', 'Between two measurements, or since the last'),
    telemetryGapS: limit('telemetryGapS', 'Between two packets'),
    telemetrySilenceHours: limit('telemetrySilenceHours', 'Since the last packet'),
    burnOverdueHours: limit('burnOverdueHours', "Since an approved burn's cut-off"),
    earthOrientationDays: limit('earthOrientationDays', 'Since the last observed value'),
    spaceWeatherDays: limit('spaceWeatherDays', 'Likewise, if drag uses it'),
  },
  { description: 'Null switches one off' },
);

export const Rules = Strict({
  orbit: optional(OrbitRule),
  predictions: optional(PredictionRule),
  burn: optional(BurnRule),
  pointing: optional(PointingRule),
  schedules: optional(Type.Array(Schedule, { maxItems: 50 })),
  alerts: optional(AlertLimits),
  clock: optional(
    Choice(['wall', 'data'], {
      default: RULE_DEFAULTS.clock,
      description: 'With data, "now" is the newest measurement or packet, for rehearsals and replays',
    }),
  ),
  quietS: nonNegative('A rule waits until no upload has come for this long', {
    maximum: 86400,
    default: RULE_DEFAULTS.quietS,
  }),
  maxWaitS: nonNegative('But no longer than this', { maximum: 86400, default: RULE_DEFAULTS.maxWaitS }),
  lookBackDays: positive('Pointing and gaps are looked after this far back from the newest data', {
    maximum: 3660,
    default: RULE_DEFAULTS.lookBackDays,
  }),
});
export type Rules = Static<typeof Rules>;

export const Hold = Strict({ held: Type.Boolean(), reason: optional(Text('Why', 2000)) });
export type Hold = Static<typeof Hold>;

export const RuleStatus = Strict({
  rule: Type.String({ description: 'orbit, predictions, burn, pointing, remake, or "schedule" and its name' }),
  state: Choice(['idle', 'working', 'waiting', 'blocked', 'held'], {
    description: 'A waiting rule goes on by itself, and a blocked one needs somebody',
  }),
  detail: optional(Type.String()),
  jobs: Type.Array(Strict({ id: Id, type: Type.String(), state: JobState }), { description: 'Its latest' }),
});
export type RuleStatus = Static<typeof RuleStatus>;

export const AutomationStatus = Strict({
  hold: Nullable(Strict({ reason: Nullable(Type.String()), by: Type.String(), at: Timestamp })),
  settled: Type.Boolean({ description: 'Whether the rules have seen every event, and none is working or waiting' }),
  now: Nullable(Type.String({ ...Utc, description: "By the rules' clock, when they last looked" })),
  rules: Type.Array(RuleStatus),
});
export type AutomationStatus = Static<typeof AutomationStatus>;

export const ALERT_SEVERITIES = {
  'quality-gate': 'critical',
  'rule-failed': 'critical',
  'burn-overdue': 'critical',
  'burn-missed': 'critical',
  'orbit-expired': 'critical',
  'withdrawn-data': 'critical',
  'unconfirmed-upload': 'warning',
  'tracking-gap': 'warning',
  'telemetry-gap': 'warning',
  'clock-correlation': 'warning',
  'stray-times': 'warning',
  'earth-orientation': 'warning',
  'space-weather': 'warning',
} as const;
export type AlertKind = keyof typeof ALERT_SEVERITIES;
export const AlertKind = Choice(Object.keys(ALERT_SEVERITIES) as AlertKind[]);

export const Alert = Strict({
  id: Id,
  spacecraft: Name,
  kind: AlertKind,
  severity: Choice(['warning', 'critical']),
  state: Choice(['open', 'acknowledged', 'resolved'], {
    description: 'An alert resolves itself when its cause has gone',
  }),
  message: Type.String(),
  subject: Nullable(Type.String({ description: 'The id of the job, upload, plan or orbit that it is about' })),
  start: Nullable(Utc),
  stop: Nullable(Utc),
  raisedAt: Timestamp,
  acknowledgedBy: Nullable(Type.String()),
  acknowledgedAt: Nullable(Timestamp),
  note: Nullable(Type.String()),
  resolvedAt: Nullable(Timestamp),
});
export type Alert = Static<typeof Alert>;
