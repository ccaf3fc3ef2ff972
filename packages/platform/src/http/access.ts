// Who may call what. The router asks here before every handler, so a new route is covered without doing anything.
import { CURRENT, ROLES } from '@alidade/api';
import type { Route } from '@alidade/api';
import { AlidadeError, quote } from '@alidade/errors';
import { ownersOf, tokens } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import type { FastifyRequest } from 'fastify';

type Fields = Readonly<Partial<Record<string, unknown>>>;

/** Every id that Alidade gives out is a UUID. This finds those that are whole strings in JSON. */
const IDS = /(?<=")[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?=")/g;

export async function authenticate(db: Queryable, { headers }: FastifyRequest): Promise<tokens.TokenRow> {
  const secret = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (!secret) throw new AlidadeError('unauthenticated', 'send the header "Authorization: Bearer <token>"');
  const token = await tokens.findBySecret(db, secret);
  if (!token) throw new AlidadeError('unauthenticated', 'the token is not known, or has been revoked');
  return token;
}

export function checkRole(token: tokens.TokenRow, { role }: Route): void {
  if (ROLES.indexOf(token.role) < ROLES.indexOf(role))
    throw new AlidadeError('forbidden', `this needs the role ${role}, and the token has the role ${token.role}`);
}

/** Whether a token that is limited to some spacecraft can use the route at all. */
export const takesLimitedTokens = ({ scope, url, role }: Route): boolean =>
  role !== 'admin' && (scope !== undefined || /:(?:sc|id)\b/.test(url));

/** The checks of one request whose token is limited to some spacecraft. What they cannot place is refused. */
export class SpacecraftLimit {
  constructor(
    private readonly db: Queryable,
    private readonly route: Route,
    private readonly allowed: readonly string[],
  ) {}

  /** Comes before validation, and before any of a body is read. */
  async checkAddress(params: Fields, query: Fields): Promise<void> {
    if (!takesLimitedTokens(this.route)) throw this.refusal('this concerns every spacecraft');
    const { sc, id } = params;
    for (const name of [sc, query.spacecraft].flat()) if (name !== undefined) this.checkName(name);
    const owners = await this.checkIds([params, query]);
    if (sc !== undefined || typeof id !== 'string' || this.route.scope === 'shared') return;
    if (id === CURRENT) {
      if (query.spacecraft === undefined) throw this.refusal('say with ?spacecraft= whose current orbit is meant');
      return;
    }
    const owner = owners.find((each) => each.id === id);
    if (!owner) throw new AlidadeError('not-found', `there is nothing with the id ${quote(id)}`);
    if (owner.spacecraft === undefined) throw this.refusal(`${id} concerns every spacecraft`);
  }

  async checkBody(body: Fields): Promise<void> {
    if (body.spacecraft !== undefined) this.checkName(body.spacecraft);
    else if (this.route.scope === 'body') throw this.refusal('name one of them as "spacecraft"');
    await this.checkIds(body);
  }

  private checkName(name: unknown): void {
    if (typeof name !== 'string' || !this.allowed.includes(name))
      throw this.refusal(`${quote(String(name))} is not among them`);
  }

  /** Wherever it stands and whatever its field is called, an id of another spacecraft's is refused. */
  private async checkIds(within: unknown): ReturnType<typeof ownersOf> {
    const ids = JSON.stringify(within).match(IDS);
    const owners = ids ? await ownersOf(this.db, [...new Set(ids)]) : [];
    const foreign = owners.find(({ spacecraft }) => spacecraft !== undefined && !this.allowed.includes(spacecraft));
    if (foreign) throw this.refusal(`${foreign.id} belongs to another`);
    return owners;
  }

  private refusal(cause: string): AlidadeError {
    const names = this.allowed.slice(0, 10).map(quote).join(', ') + (this.allowed.length > 10 ? ' and more' : '');
    return new AlidadeError('forbidden', `the token is limited to the spacecraft ${names}; ${cause}`);
  }
}
