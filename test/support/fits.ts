import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './instance.ts';

export async function downloadFits(api, path) {
  const response = await fetch(api.url + path, { headers: { authorization: `Bearer ${api.token}` } });
  expect([response.status, response.headers.get('content-type')]).toEqual([200, 'application/fits']);
  return Buffer.from(await response.arrayBuffer());
}

/** By extension name, and the primary header as `primary`. It shares no code with the writer. */
export function readFits(file) {
  const units = {};
  for (let at = 0; at < file.length; at = 2880 * Math.ceil(at / 2880)) {
    const header = {};
    for (let card = ''; card.trimEnd() !== 'END'; at += 80) {
      card = file.toString('latin1', at, at + 80);
      const [, key, text, number] = /^(\S+) *= +(?:'((?:[^']|'')*)'|(\S+))/.exec(card) ?? [];
      if (key) header[key] = text?.replaceAll("''", "'").trimEnd() ?? Number(number);
    }
    at = 2880 * Math.ceil(at / 2880);
    const cell = (form) => {
      const count = parseInt(form);
      if (form.endsWith('A')) return file.toString('latin1', at, (at += count)).replace(/\0+$/, '');
      const values = Array.from({ length: count }, () =>
        form.endsWith('K') ? file.readBigInt64BE((at += 8) - 8) : file.readDoubleBE((at += 8) - 8),
      );
      return count === 1 ? values[0] : values;
    };
    const rows = Array.from({ length: header.NAXIS2 ?? 0 }, () =>
      Object.fromEntries(
        Array.from({ length: header.TFIELDS }, (_, i) => [header[`TTYPE${i + 1}`], cell(header[`TFORM${i + 1}`])]),
      ),
    );
    units[header.EXTNAME ?? 'primary'] = { header, rows };
  }
  return units;
}

/** Holds the file to HEASARC's fitsverify where that is installed, and says so where it is not. */
export function verifyFits(file) {
  expect(file.length % 2880).toBe(0);
  const path = join(scratchFolder(), 'product.fits');
  writeFileSync(path, file);
  const { error, stdout, stderr } = spawnSync('fitsverify', [path], { encoding: 'utf8' });
  if (error?.code === 'ENOENT') return void process.stdout.write('fitsverify is not installed, so it was not run\n');
  expect(stdout + stderr).toContain('0 warning(s) and 0 error(s)');
}
