import { availableParallelism, homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { MAX_REQUESTS_PER_MINUTE } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';
import { DEFAULT_LOCK_S } from '@alidade/store';

export interface Settings {
  readonly host: string;
  readonly port: number;
  readonly dataFolder: string;
  readonly adminToken?: string;
  readonly databaseUrl?: string;
  readonly redisUrl?: string;
  readonly logLevel?: string;
  /** How many jobs one process computes at once. */
  readonly workers: number;
  /** How many requests one process takes from a token that has no limit of its own. */
  readonly requestsPerMinute: number;
  /** How long a worker or a store may be silent before it counts as lost. */
  readonly lockS: number;
  /** How long one step of a request may compute, such as reading its file or writing a page of its answer. */
  readonly requestS: number;
  /** How long a client may leave a body unsent, or an answer unread. */
  readonly idleS: number;
  /** By how much the processes that compute jobs give way to requests, as for `nice`. */
  readonly jobNiceness: number;
}

export const isRoot = (): boolean => process.getuid?.() === 0;

function defaultDataFolder(env: NodeJS.ProcessEnv): string {
  if (isRoot()) return '/var/lib/alidade';
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'alidade');
  return join(env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'alidade');
}

/** A variable that is empty counts as not set. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const text = (name: string, pattern = /^/, expected = ''): string | undefined => {
    const value = env[name]?.trim() || undefined;
    if (value !== undefined && !pattern.test(value)) throw errorInField(name, `it must be ${expected}`);
    return value;
  };
  const integer = (name: string, least: number, most: number): number | undefined => {
    const value = text(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
    throw errorInField(name, `it must be a whole number from ${least} to ${most}, but is ${quote(value)}`);
  };
  const storeUrl = (name: string, pattern: RegExp, expected: string): string | undefined => {
    const value = text(name, pattern, expected);
    // One for a socket may have a user and no host.
    if (value === undefined || [value, value.replace('@/', '@host/')].some((each) => URL.canParse(each, 'file:')))
      return value;
    throw errorInField(name, 'it cannot be read as a URL; percent-encode any /, ? or # in its password');
  };
  return {
    host: text('ALIDADE_HOST') ?? '127.0.0.1',
    port: integer('ALIDADE_PORT', 0, 65535) ?? 8080,
    dataFolder: resolve(text('ALIDADE_DATA') ?? defaultDataFolder(env)),
    adminToken: text('ALIDADE_ADMIN_TOKEN', /^[\x21-\x7e]+$/, 'printable ASCII without spaces'),
    databaseUrl: storeUrl('DATABASE_URL', /^(?:postgres(?:ql)?|socket):/, 'a postgres:// URL'),
    redisUrl: storeUrl('REDIS_URL', /^(?:rediss?:\/\/|\/)/, 'a redis:// or rediss:// URL, or the path of a socket'),
    logLevel: text(
      'ALIDADE_LOG_LEVEL',
      /^(?:silent|fatal|error|warn|info|debug|trace)$/,
      'silent, fatal, error, warn, info, debug or trace',
    ),
    workers: integer('ALIDADE_WORKERS', 1, 256) ?? availableParallelism(),
    requestsPerMinute: integer('ALIDADE_REQUESTS_PER_MINUTE', 1, MAX_REQUESTS_PER_MINUTE) ?? 120_000,
    requestS: integer('ALIDADE_REQUEST_S', 1, 86_400) ?? 300,
    idleS: integer('ALIDADE_IDLE_S', 1, 1800) ?? 120,
    lockS: integer('ALIDADE_LOCK_S', 2, 3600) ?? DEFAULT_LOCK_S,
    jobNiceness: integer('ALIDADE_JOB_NICENESS', 0, 19) ?? 10,
  };
}
