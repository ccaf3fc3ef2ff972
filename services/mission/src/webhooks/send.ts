// One signed request, in the form of the Standard Webhooks specification.
import { createHmac, randomBytes } from 'node:crypto';

const SECRET_PREFIX = 'whsec_';
export const TIMEOUT_S = 10;

export const newWebhookSecret = (): string => SECRET_PREFIX + randomBytes(32).toString('base64');

export interface Message {
  /** The same at each attempt. */
  readonly id: string;
  readonly body: string;
}

export interface Outcome {
  readonly status?: number;
  /** Unless the receiver took the message. */
  readonly error?: string;
}

function signedHeaders({ id, body }: Message, secret: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64');
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** The body of the answer is not read, so a webhook cannot be used to fetch anything. */
export async function send(url: URL, secret: string, message: Message, stopping: AbortSignal): Promise<Outcome> {
  const done = new AbortController();
  const timer = setTimeout(() => done.abort(), 1000 * TIMEOUT_S);
  stopping.addEventListener('abort', () => done.abort(), { signal: done.signal });
  try {
    const { ok, status } = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'user-agent': 'alidade', ...signedHeaders(message, secret) },
      body: message.body,
      redirect: 'manual',
      signal: done.signal,
    });
    if (ok) return { status };
    return {
      status,
      error: `the receiver answered ${status}${status < 400 ? ', and redirects are not followed' : ''}`,
    };
  } catch (error) {
    if (done.signal.aborted) return { error: `the receiver did not answer within ${TIMEOUT_S} s` };
    const { cause } = error as { cause?: NodeJS.ErrnoException };
    return { error: `the request failed: ${cause?.code ?? cause?.message ?? 'no cause was given'}` };
  } finally {
    clearTimeout(timer);
    done.abort();
  }
}
