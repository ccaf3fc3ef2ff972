import { addSeconds } from '@alidade/astro';
import { expect, test } from 'vitest';
import { ANTENNAS, computed, epoch, fly, series, sky, truth } from '../../../../test/support/tracked-orbit.ts';
import { dopplerModel, integratedSegments, rangeModel, stationViewer } from '../index.ts';

const trajectory = fly(truth);
const orbit = { segments: integratedSegments(trajectory) };
const site = { ...ANTENNAS[0], minElevation: 0, mask: [] };
const viewer = (link) => stationViewer(orbit, site, { link, refracts: false }, epoch, sky);
const { times } = series();

test.each([
  ['down', { to: site, taggedAt: 'receive' }],
  ['up', { from: site, taggedAt: 'transmit' }],
  ['two-way', { from: site, to: site, taggedAt: 'receive' }],
])("a prediction on the link %s is what a fit's models compute, and its rates are its derivatives", (name, link) => {
  const [ranges, rates] = [rangeModel(link, series()), dopplerModel(link, series())].map((model) =>
    computed(model, trajectory),
  );
  const viewAt = viewer(name);
  times.forEach((time, i) => {
    const [before, now, after] = [-5, 0, 5].map((dt) => viewAt(addSeconds(time, dt)));
    expect(now.range).toBeCloseTo(ranges[i].value, 3);
    expect(now.rangeRate).toBeCloseTo(rates[i].value, 5);
    expect(now.rangeRate).toBeCloseTo((after.range - before.range) / 10, 4);
    expect(now.rangeAcceleration).toBeCloseTo((after.rangeRate - before.rangeRate) / 10, 5);
  });
});

test('nothing is predicted for a signal that left before the orbit begins', () => {
  expect([viewer('down')(addSeconds(epoch, 4)), viewer('down')(addSeconds(epoch, 5))]).toEqual([
    undefined,
    expect.anything(),
  ]);
});
