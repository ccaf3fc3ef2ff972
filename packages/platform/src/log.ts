import type { FastifyRequest } from 'fastify';
import { pino } from 'pino';
import type { Logger } from 'pino';
import type { Settings } from './settings.ts';

const HIDDEN = '[hidden]';
/** Tokens and webhooks' secrets as we make them, percent-encoded or not. */
const OWN_SECRETS = /\b(?:alidade_[\w-]{43}|whsec_[\w+/%=]{43,})/g;
const SECRET_PARAMETERS = /(?<=[?&][^=&]{0,30}(?:token|secret|password|authorization|key)=)[^&]*/gi;
/** A shorter one may be an ordinary word, and hiding each of its uses would tell it. */
const LEAST_LENGTH = 12;

/** Libraries hang what they were working on onto their errors: a connection's options, a command's arguments, a row. */
function describeError(error: unknown, depth = 0): unknown {
  if (!(error instanceof Error)) return String(error);
  const { name, message, stack, code, cause } = error as NodeJS.ErrnoException;
  const described = cause === undefined || depth > 3 ? undefined : describeError(cause, depth + 1);
  return { type: name, message, code, stack, cause: described };
}

function describeRequest({ method, url, host, ip }: FastifyRequest): object {
  return { method, url: url.replace(SECRET_PARAMETERS, HIDDEN), host, remoteAddress: ip };
}

/** JSON on standard output. No header or body is logged, and a secret that somebody sends in a URL is hidden. */
export function createLog({ logLevel = 'info', adminToken = '' }: Settings): Logger {
  // As the token stands in a line: raw or percent-encoded, and then escaped for JSON.
  const spellings = (adminToken.length < LEAST_LENGTH ? [] : [adminToken, encodeURIComponent(adminToken)]).map((each) =>
    JSON.stringify(each).slice(1, -1),
  );
  const hide = (line: string): string =>
    spellings.reduce((rest, each) => rest.replaceAll(each, HIDDEN), line.replace(OWN_SECRETS, HIDDEN));
  return pino({
    level: logLevel,
    timestamp: pino.stdTimeFunctions.isoTime,
    serializers: { err: describeError, req: describeRequest },
    hooks: { streamWrite: hide },
  });
}
