// A webhook is a cursor in the feed, which moves on only when the receiver has taken the event. So events arrive in
// order and at least once, whichever process dies when.
import type { Platform, Routine } from '@alidade/platform';
import { events, tokens, webhookDeliveries as deliveries } from '@alidade/store';
import { hiddenFrom, viewEvent } from '../events/feed.ts';
import { whyNotAllowed } from './hosts.ts';
import { send, TIMEOUT_S } from './send.ts';
import type { Outcome } from './send.ts';

const BATCH = 100;
/** Webhooks that one process serves at once. */
const MOST_AT_ONCE = 64;
/** Longer than any attempt, so that two processes do not send at once. */
const LEASE_S = TIMEOUT_S + 5;
const LONGEST_BACK_OFF_S = 600;

const backOffS = (failures: number): number => Math.min(2 ** (failures - 1), LONGEST_BACK_OFF_S);

/** Returns whether the event was delivered. */
async function attempt(
  { db, stopping, log }: Platform,
  claim: deliveries.Claim,
  row: events.EventRow,
): Promise<boolean> {
  if (!(await deliveries.renew(db, claim, LEASE_S))) return false;
  const url = new URL(claim.url);
  const refusal = await whyNotAllowed(db, url);
  const message = { id: `${claim.id}_${row.seq}`, body: JSON.stringify(viewEvent(row)) };
  const began = performance.now();
  let outcome: Outcome = { error: refusal };
  if (refusal === undefined) {
    if (stopping.aborted) return false;
    outcome = await send(url, claim.secret, message, stopping);
  }
  // That this process is stopping is not the receiver's failure.
  if (stopping.aborted && outcome.status === undefined) return false;

  const [number, durationMs] = [claim.failures + 1, Math.round(performance.now() - began)];
  const noted = { ...outcome, eventSeq: row.seq, eventType: row.type, attempt: number, durationMs };
  await deliveries.record(db, claim, noted, backOffS(number));
  if (outcome.error !== undefined)
    log.warn({ webhook: claim.id, event: Number(row.seq), attempt: number, reason: outcome.error }, 'a webhook failed');
  return outcome.error === undefined;
}

/** Goes on until the webhook has had every event, an attempt fails, or the claim is lost. */
async function catchUp(platform: Platform, first: deliveries.Claim): Promise<void> {
  const { db } = platform;
  const token = await tokens.findValid(db, first.tokenId);
  if (!token) return;
  const spacecraft = first.spacecraft === undefined ? token.spacecraft : [first.spacecraft];
  const filter = { spacecraft, types: first.types, ...hiddenFrom(token) };
  for (let claim = first; ;) {
    const { rows, last } = await events.after(db, claim.afterEvent, BATCH, filter);
    if (rows.length === 0) return void (await deliveries.passOver(db, claim, last));
    await deliveries.forgetOld(db, claim.id);
    for (const row of rows) {
      if (!(await attempt(platform, claim, row))) return;
      claim = { ...claim, afterEvent: row.seq, failures: 0 };
    }
  }
}

export function deliveringWebhooks(platform: Platform): Routine {
  const { db, log } = platform;
  const underWay = new Set<Promise<void>>();
  return {
    name: 'delivering webhooks',
    async round() {
      // A round does not wait for its deliveries, so that a slow receiver holds up no other.
      for (const claim of await deliveries.claimDue(db, MOST_AT_ONCE - underWay.size, LEASE_S)) {
        const work = catchUp(platform, claim)
          .finally(() => deliveries.release(db, claim))
          .catch((error: unknown) => log.warn({ err: error, webhook: claim.id }, 'a delivery was cut short'))
          .finally(() => underWay.delete(work));
        underWay.add(work);
      }
    },
    close: async () => void (await Promise.all(underWay)),
  };
}
