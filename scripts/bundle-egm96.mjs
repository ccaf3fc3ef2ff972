// Makes packages/astro/data/egm96.gfc again, from the numbers in the npm package pious-squid:
//   npm pack pious-squid@2.3.0 && tar xzf pious-squid-2.3.0.tgz && node scripts/bundle-egm96.mjs package
import { readFileSync, writeFileSync } from 'node:fs';

const source = readFileSync(`${process.argv[2]}/dist/data/values/egm96.js`, 'utf8');
const rows = [...source.matchAll(/^\s*\[(\d+), (\d+), (\S+), (\S+)\]/gm)].map(
  (match) => `gfc ${match.slice(1).join(' ')}\n`,
);
const header = `The Earth Gravitational Model 1996 of NASA and NIMA, to degree and order 70.
product_type gravity_field
modelname EGM96
earth_gravity_constant 3.986004415e14
radius 6378136.3
max_degree 70
norm fully_normalized
tide_system tide_free
end_of_head
`;
writeFileSync(new URL('../packages/astro/data/egm96.gfc', import.meta.url), header + rows.join(''));
