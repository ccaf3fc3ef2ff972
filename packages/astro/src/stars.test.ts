import { DEGREE, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { expect, test } from 'vitest';
import { apparentDirection, MILLIARCSEC, observerAt, parseUtc, starPlace } from './index.ts';

// ERFA's pmpx and ab, with the Earth from epv00.
test.each([
  [
    'Sirius',
    [101.28715539, -16.71611582, -546.01, -1223.08, 379.21, 2000],
    [-0.18731879973735827, 0.9391976182055757, -0.28778377511932335],
  ],
  [
    'Polaris',
    [37.95451535, 89.26410951, 44.22, -11.74, 7.56, 2000],
    [0.010215949056012953, 0.007830553454308713, 0.9999171549770931],
  ],
  [
    'a near, fast star',
    [219.92041034, -60.83514707, -3678.19, 481.84, 742.12, 1991.25],
    [-0.37403223795626206, -0.31243736826709667, -0.8732025972703934],
  ],
])('%s appears within 0.1 mas of where ERFA has it', (_, [ra, dec, east, north, parallax, epoch], expected) => {
  const sky = bundledSky();
  const observer = observerAt([-1.5e9, -5e8, -6e8, 5000, -4000, 3000], parseUtc('2020-05-10', sky.leapSeconds), sky);
  const star = {
    ...starPlace(ra * DEGREE, dec * DEGREE, east * MILLIARCSEC, north * MILLIARCSEC),
    parallax: parallax * MILLIARCSEC,
  };
  expect(vec3.angle(apparentDirection(star, epoch, observer), expected) / MILLIARCSEC).toBeLessThan(0.1);
});
