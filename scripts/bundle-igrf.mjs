// Makes packages/astro/data/igrf14.shc again, from the copy of IAGA's release that ppigrf carries.
//
//   micromamba create --no-deps -p ./env -c conda-forge ppigrf=2.1.0
//   node scripts/bundle-igrf.mjs "$(find ./env -name IGRF14.shc)"
import { readFileSync, writeFileSync } from 'node:fs';

const lines = readFileSync(process.argv[2], 'utf8').trim().split('\n');
const packed = lines.map((line) => line.trim().replace(/\s+/g, ' '));
writeFileSync(new URL('../packages/astro/data/igrf14.shc', import.meta.url), `${packed.join('\n')}\n`);
