import { AlidadeError, errorAtLine, errorInField, LIMITS, quote } from '@alidade/errors';
import type { ErrorCode } from '@alidade/errors';
import { lineAt } from './text.ts';

/** Whatever walks the value later may then recurse. */
function checkNesting(text: string): void {
  for (let [at, depth, inString] = [0, 0, false]; at < text.length; at++) {
    const sign = text[at];
    if (sign === '"') inString = !inString;
    else if (inString) at += sign === '\\' ? 1 : 0;
    else if (sign === ']' || sign === '}') depth--;
    else if ((sign === '[' || sign === '{') && ++depth > LIMITS.nesting)
      throw errorAtLine(lineAt(text, at), `the JSON is nested more than ${LIMITS.nesting} deep`, 'too-large');
  }
}

/** A null, or half of a surrogate pair. JSON has escapes for them, but they are no text, and Postgres cannot hold them. */
const NO_TEXT = /[\0\p{Surrogate}]/u;

function checkTexts(value: unknown, path: string, code: ErrorCode): void {
  if (typeof value === 'string' && NO_TEXT.test(value))
    throw errorInField(path || 'body', `${quote(value)} has a null, or half of a surrogate pair`, code);
  if (typeof value !== 'object' || value === null) return;
  for (const [key, each] of Object.entries(value)) {
    checkTexts(key, path, code);
    checkTexts(each, Array.isArray(value) ? `${path}[${key}]` : `${path}${path && '.'}${key.slice(0, 100)}`, code);
  }
}

/** The one way in for users' JSON. `code` is that of a refusal. */
export function parseJson(text: string, code: ErrorCode): unknown {
  checkNesting(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /position (\d+)/.exec(message)?.[1] ?? (/end of/.test(message) ? text.length : undefined);
    const reason = `this is not valid JSON: ${message.slice(0, 200)}`;
    throw position === undefined
      ? new AlidadeError(code, reason)
      : errorAtLine(lineAt(text, Number(position)), reason, code);
  }
  if (text.includes('\\u')) checkTexts(value, '', code);
  return value;
}
