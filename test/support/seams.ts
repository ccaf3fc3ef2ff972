// How a product that was made in chunks differs from one pass.
import { ARCSEC, quat, vec3 } from '@alidade/math';
import { expect } from 'vitest';
import { attitudeSigmasOf, quaternionOf } from './orbits.ts';

/** The largest difference in sigmas, and the largest relative difference of the sigmas. Times, flags and signs must be equal. */
async function worst(api, products, route, sigma, differences) {
  const [a, b] = await Promise.all(products.map(({ product }) => api.table(`/v1/pointing/${product}/${route}`)));
  const differs = (row, i) =>
    ['utc', 'flags'].some((column) => row[column] !== b[i][column]) ||
    !row[sigma] !== !b[i][sigma] ||
    ['qx', 'qy', 'qz', 'qw'].reduce((dot, part) => dot + row[part] * b[i][part], 0) < 0;
  expect([b.length, a.filter(differs).slice(0, 3)]).toEqual([a.length, []]);
  const pairs = a.flatMap((row, i) => (row[sigma] ? differences(row, b[i]) : []));
  expect(pairs.length).toBeGreaterThan(100);
  return [0, 1].map((k) => pairs.reduce((most, pair) => Math.max(most, Math.abs(pair[k])), 0));
}

export const attitudesApart = (api, products, query) =>
  worst(api, products, `attitude?${query}`, 'sigma_x_arcsec', (a, b) =>
    quat.difference(quaternionOf(a), quaternionOf(b)).map((angle, axis) => {
      const [sigma, again] = [a, b].map((row) => attitudeSigmasOf(row)[axis]);
      return [angle / ARCSEC / sigma, again / sigma - 1];
    }),
  );

export const beamsApart = (api, products, query) =>
  worst(api, products, `beams?${query}`, 'sigma_arcsec', (a, b) => {
    const angle = vec3.angle(...[a, b].map(({ x, y, z }) => [x, y, z].map(Number)));
    return [[angle / ARCSEC / a.sigma_arcsec, b.sigma_arcsec / a.sigma_arcsec - 1]];
  });
