import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parseCsv } from '../support/client.ts';
import { ADMIN_TOKEN, ROOT, useInstance } from '../support/instance.ts';
import { distanceKm } from '../support/orbits.ts';

const { api } = useInstance();

// It is in this suite because it needs curl, which `npm test` does not ask for.
test("the documentation's first run works as it is printed", async () => {
  const script = /```sh\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/api.md'), 'utf8'))[1];
  const env = { PATH: process.env.PATH, ALIDADE_URL: api.url, ALIDADE_TOKEN: ADMIN_TOKEN };
  const { stdout } = await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script], { cwd: ROOT, env });
  expect(stdout).toContain('MAN_DV_1');
  const distances = parseCsv(stdout.slice(stdout.indexOf('utc,'))).map(distanceKm);
  expect(distances).toHaveLength(13);
  expect(distances.every((km) => km > 1e6 && km < 2e6)).toBe(true);
});
