import { readFileSync } from 'node:fs';
import { packagePath } from '@alidade/platform';

export const exampleFile = (...parts: string[]): string => readFileSync(packagePath('examples', ...parts), 'utf8');

/** The rows of a CSV download that has no quoted cells, without its header. */
export async function rowsOf(download: Promise<Response>): Promise<string[][]> {
  const lines = (await (await download).text()).trimEnd().split('\n');
  return lines.slice(1).map((line) => line.split(','));
}
