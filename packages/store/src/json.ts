/**
 * The text for a `json` column. Postgres stores a null or half of a surrogate pair there, and then fails in every query
 * that looks into the value. Such signs come from files and from text that was cut short, and are replaced.
 */
export function toJson(value: unknown): string | undefined {
  const text = JSON.stringify(value) as string | undefined;
  if (!text?.includes('\\u')) return text;
  return text.replace(/\\(?:(u0000|ud[89a-f]..)|.)/g, (escape, bad?: string) => (bad ? '\ufffd' : escape));
}
