import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Id, Name, nonNegative, optional, positive, Strict } from './common.ts';

const days = (what: string): ReturnType<typeof nonNegative> =>
  nonNegative(`${what}. Without it, they stay for ever`, { maximum: 36_500 });

export const RetentionPolicy = Strict({
  productDays: days('How long products stay, with their jobs'),
  uploadDays: days('How long tracking, packets, samples, and uploaded orbits and attitudes stay'),
  historyDays: days(
    "How long jobs without a product, resolved alerts, webhooks' attempts and the workers' events stay",
  ),
  cacheDays: days('How long the outputs that a later job could use again stay after their last use'),
  keep: optional(
    Type.Array(Id, { maxItems: 10_000, description: 'Products, uploads and jobs that stay, with their sources' }),
  ),
  everyHours: positive('How often it is applied. Without it, only on request', { maximum: 8784 }),
});
export type RetentionPolicy = Static<typeof RetentionPolicy>;

const KEPT_REASONS = ['final', 'currentOrbit', 'plan', 'attitude', 'named', 'routine', 'source'] as const;
export type KeptReason = (typeof KEPT_REASONS)[number];

export const MOST_LISTED_DELETIONS = 100;

const Count = Type.Integer({ minimum: 0 });
const Bytes = Type.Integer({ minimum: 0, description: 'Of their content, as it is stored' });

export const SpacecraftRetention = Strict({
  name: Name,
  skipped: optional(Choice(['busy', 'held'], { description: 'It has jobs that have not ended, or is on hold' })),
  deleted: Strict({ products: Count, uploads: Count, jobs: Count, bytes: Bytes }),
  items: Type.Array(Strict({ id: Id, what: Choice(['product', 'upload', 'job']), kind: Type.String() }), {
    description: `The oldest ${MOST_LISTED_DELETIONS} of each`,
  }),
  kept: Type.Unsafe<Partial<Record<KeptReason, number>>>(
    Strict(Object.fromEntries(KEPT_REASONS.map((reason) => [reason, optional(Count)])), {
      description: 'How many products and uploads are old enough to go but stay, by the reason',
    }),
  ),
});
export type SpacecraftRetention = Static<typeof SpacecraftRetention>;

export const RetentionReport = Strict({
  dryRun: Type.Boolean(),
  spacecraft: Type.Array(SpacecraftRetention),
  shared: Strict({
    events: Count,
    webhookDeliveries: Count,
    alerts: Count,
    keptOutputs: Count,
    chunks: Count,
    bytes: Bytes,
  }),
});
export type RetentionReport = Static<typeof RetentionReport>;
