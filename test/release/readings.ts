// What is read from a release's database, and how a later reading is held against it.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { ROOT } from '../support/instance.ts';

export const RELEASES = join(ROOT, 'test/fixtures/releases');

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const migrationHash = (name) =>
  sha256(readFileSync(join(ROOT, 'migrations', name), 'utf8').replaceAll('\r', ''));

/** About this many rows of a product, at times that do not depend on its samples. */
const ROWS = 12;
export const stepOver = ({ start, stop }) =>
  `step=${Math.max(1, Math.floor((Date.parse(stop) - Date.parse(start)) / 1000 / ROWS))}`;

/** By the name of its list: what can be downloaded of a product. */
const DOWNLOADS = {
  orbits: (orbit) => [orbit.start === orbit.stop ? '/state' : `/ephemeris?${stepOver(orbit)}`],
  fits: () => ['/residuals'],
  plans: () => [],
  studies: () => ['/runs'],
  'launch-windows': () => ['?format=csv'],
  pointing: (product) => [
    `/attitude?${stepOver(product)}`,
    ...(product.beams ? [`/beams?${stepOver(product)}`] : []),
    ...(product.tables ?? []).map((name) => `/tables/${name}`),
  ],
  comparisons: (comparison) => [`/errors?${stepOver(comparison)}`],
  slews: () => ['/profile'],
};

/** What only some spacecraft have. */
const OF_SPACECRAFT = [
  ...['/versions', '/current-orbit/versions', '/propellant', '/calibration', '/star-catalogue/corrections', '/rules'],
  ...['/clock-correlation', '/stale', ...['COUNT', 'VOLTS'].map((name) => `/parameters/${name}`)],
];

export async function pathsToRead(api) {
  const items = async (path) => (await api.get(`${path}?limit=1000`)).items;
  const paths = ['/v1/stations', '/v1/tokens', '/v1/auxiliary', '/v1/alerts', '/v1/jobs?state=failed', '/v1/retention'];
  for (const { id, kind } of await items('/v1/uploads'))
    paths.push(`/v1/uploads/${id}`, ...(kind === 'telemetry' ? [] : [`/v1/uploads/${id}/content`]));
  for (const { name } of await items('/v1/spacecraft')) {
    const base = `/v1/spacecraft/${name}`;
    for (const rest of OF_SPACECRAFT) if ((await api.send('GET', base + rest)).status === 200) paths.push(base + rest);
    for (const [list, downloads] of Object.entries(DOWNLOADS))
      for (const product of await items(`${base}/${list}`))
        paths.push(...['', ...downloads(product)].map((rest) => `/v1/${list}/${product.id}${rest}`));
  }
  return paths;
}

/** JSON as it is, a table by its columns, and a stored file as its hash. */
export async function reading(api, path) {
  if (path.endsWith('/content')) return sha256(await api.bytes(path));
  const answer = await api.get(path);
  if (typeof answer !== 'string') return answer;
  const [names, ...rows] = parse(answer);
  return Object.fromEntries(names.map((name, i) => [name, rows.map((row) => row[i])]));
}

/** The states or attitudes of a job's product. */
export async function outcome(api, id) {
  const { state, result, error } = await api.ended(id);
  if (state !== 'succeeded') return { state, error };
  const [list, table] = result.product
    ? [`pointing/${result.product}`, 'attitude']
    : [`orbits/${result.orbit}`, 'ephemeris'];
  const columns = await reading(api, `/v1/${list}/${table}?${stepOver(await api.get(`/v1/${list}`))}`);
  return Object.fromEntries(Object.entries(columns).filter(([name]) => /^(utc|[xyz]_km|q[xyzw])$/.test(name)));
}

const WORDS = ['detail', 'message', 'title', 'warnings'];
const DECIMAL = /^-?\d+\.(\d+)(?:e([+-]?\d+))?$/;

/** What the last printed digit is worth. */
function lastDigit(text) {
  const [, decimals, exponent = 0] = DECIMAL.exec(text);
  return 10 ** (Number(exponent) - decimals.length);
}

/**
 * Where a reading has lost or changed something. It may have more fields and columns, and other words. Decimals may
 * differ in their last printed digit, and by `relative`, since releases of Node round some functions differently.
 */
export function differences(expected, found, relative, place = '') {
  if (typeof expected === 'object' && expected !== null && typeof found === 'object' && found !== null) {
    if (Array.isArray(expected) && found.length !== expected.length)
      return [`${place}: ${found.length} items, not ${expected.length}`];
    return Object.keys(expected)
      .filter((key) => !WORDS.includes(key))
      .flatMap((key) => differences(expected[key], found[key], relative, `${place}.${key}`));
  }
  const isDecimal = typeof expected === 'string' ? DECIMAL.test(expected) : typeof expected === 'number';
  const allowed =
    isDecimal && relative * Math.abs(expected) + (typeof expected === 'string' ? 1.5 * lastDigit(expected) : 0);
  const isNear = isDecimal && typeof found === typeof expected && found !== '' && Math.abs(found - expected) <= allowed;
  return found === expected || isNear ? [] : [`${place}: ${JSON.stringify(found)}, not ${JSON.stringify(expected)}`];
}
