import { errorInField, quote } from '@alidade/errors';
import { webhookHosts } from '@alidade/store';
import type { Queryable } from '@alidade/store';

/** As a URL spells it, so that two spellings of one host compare equal. */
export function canonicalHost(host: string): string {
  const port = /:(\d+)$/.exec(host)?.[1];
  if (!URL.canParse(`http://${host}`)) throw errorInField('host', `${quote(host)} is not a host`);
  return new URL(`http://${host}`).hostname + (port === undefined ? '' : `:${Number(port)}`);
}

/** An error never repeats the URL, which may hold a secret. */
export function parseReceiver(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw errorInField('url', 'it must be a whole URL that begins with http:// or https://');
  if (url.username || url.password)
    throw errorInField('url', 'it must have no user name or password; the signature shows who is sending');
  return url;
}

/** Undefined if an admin has allowed the URL's host. */
export async function whyNotAllowed(db: Queryable, { host, port, protocol }: URL): Promise<string | undefined> {
  const spellings = port ? [host] : [host, `${host}:${protocol === 'https:' ? 443 : 80}`];
  if (await webhookHosts.allowsAny(db, spellings)) return undefined;
  return `the host ${host} is not allowed; an admin allows it with PUT /v1/webhook-hosts/${host}`;
}
