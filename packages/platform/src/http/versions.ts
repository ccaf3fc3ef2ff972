import type { Instant } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { configurations } from '@alidade/store';
import type {
  Actor,
  Bytes,
  ConfigurationKind,
  ConfigurationRow,
  Database,
  Queryable,
  Transaction,
} from '@alidade/store';
import type { FastifyReply } from 'fastify';
import { notFound } from '../snapshot.ts';
import type { Snapshot } from '../snapshot.ts';
import { namesTag } from './etags.ts';

interface VersionedPut {
  readonly query: { readonly validFrom?: string };
  readonly headers: { readonly 'if-match'?: string };
  readonly actor: Actor;
  readonly reply: FastifyReply;
}

export interface NewVersion {
  readonly kind: ConfigurationKind;
  readonly name: string;
  readonly document: unknown;
  readonly file?: Bytes;
  /** Runs while no other version of this kind can be stored, and is told the newest number. */
  readonly check?: (tx: Transaction, newest: number) => Promise<void> | void;
}

const etag = (version: number): string => `"${version}"`;

export function describeVersion(
  { name, version, validFrom }: { name: string; version: number; validFrom?: Instant },
  snapshot: Snapshot,
): { name: string; version: number; validFrom: string | null } {
  return { name, version, validFrom: validFrom === undefined ? null : snapshot.utc(validFrom) };
}

/** Every PUT of a configuration: it honours If-Match and `validFrom`, and answers 201 for the first version. */
export async function putVersion(
  db: Database,
  snapshot: Snapshot,
  call: VersionedPut,
  { kind, name, document, file, check }: NewVersion,
): Promise<ReturnType<typeof describeVersion>> {
  const validFrom = snapshot.time(call.query.validFrom, 'validFrom');
  const version = await db.transaction(call.actor, async (tx) => {
    const newest = await configurations.lockNewest(tx, kind, name);
    const expected = call.headers['if-match'];
    if (expected !== undefined && !(newest > 0 && namesTag(expected, etag(newest)))) {
      const state = newest > 0 ? `its newest version has the ETag ${etag(newest)}` : 'it has no version yet';
      throw new AlidadeError('precondition-failed', `If-Match does not hold for the ${kind} ${quote(name)}: ${state}`);
    }
    await check?.(tx, newest);
    await configurations.add(tx, { kind, name, version: newest + 1, validFrom, document }, file);
    return newest + 1;
  });
  call.reply.code(version === 1 ? 201 : 200).header('etag', etag(version));
  return describeVersion({ name, version, validFrom }, snapshot);
}

/** The given version or else the newest, with its ETag set on the reply if there is one. */
export async function getVersion<T>(
  db: Queryable,
  kind: ConfigurationKind,
  name: string,
  version?: number,
  reply?: FastifyReply,
): Promise<ConfigurationRow<T>> {
  const row = await configurations.find<T>(db, kind, name, version);
  if (!row) {
    const wanted = version === undefined ? kind : `version ${version} of the ${kind}`;
    if (kind === 'spacecraft' || kind === 'station') throw notFound(wanted, name);
    throw new AlidadeError('not-found', `${quote(name)} has no ${wanted}`);
  }
  reply?.header('etag', etag(row.version));
  return row;
}
