import { AlidadeError, errorAtLine, LIMITS } from '@alidade/errors';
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

/** An escape for what is no text, and what Postgres cannot hold: a null, or half of a surrogate pair. */
function checkEscapes(text: string, code: ErrorCode): void {
  for (const { 1: bad, index } of text.matchAll(/\\(?:ud[89ab]..\\ud[c-f]..|(u0000|ud[89a-f]..)|.)/gi))
    if (bad) throw errorAtLine(lineAt(text, index), `\\${bad} is no character of a text`, code);
}

/** The one way in for users' JSON. `code` is that of a refusal. */
export function parseJson(text: string, code: ErrorCode): unknown {
  checkNesting(text);
  checkEscapes(text, code);
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /position (\d+)/.exec(message)?.[1] ?? (/end of/.test(message) ? text.length : undefined);
    const reason = `this is not valid JSON: ${message.slice(0, 200)}`;
    throw position === undefined
      ? new AlidadeError(code, reason)
      : errorAtLine(lineAt(text, Number(position)), reason, code);
  }
}
