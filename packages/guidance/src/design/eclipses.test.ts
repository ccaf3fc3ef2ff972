import { addSeconds, parseUtc, secondsBetween } from '@alidade/astro';
import { bundledSky } from '@alidade/platform/compute';
import { clipSegments, DEFAULT_FORCE_MODEL, eclipseEvents, integratedSegments, propagate } from '@alidade/trajectory';
import { expect, test } from 'vitest';
import { findEclipses } from './eclipses.ts';

const sky = bundledSky();
const epoch = parseUtc('2020-03-20T00:00:00', sky.leapSeconds);

/** Seven hours of an orbit that starts on the Sun's side, and goes through the shadow once. */
function fly(speedMps) {
  const from = { epoch, state: Float64Array.of(2e7, 0, 0, 0, speedMps, 0), vehicle: {}, flown: [], pending: [] };
  const { trajectory } = propagate({ ...from, forceModel: DEFAULT_FORCE_MODEL }, addSeconds(epoch, 25_000), sky, {
    dense: true,
  });
  return integratedSegments(trajectory);
}
const edgesOf = (segments) =>
  eclipseEvents(segments, 'earth', sky)
    .filter(({ type }) => type.includes('penumbra'))
    .map(({ time }) => time);

test('an eclipse is whole across a seam, and is kept if the state jumps into it there', () => {
  const [early, late] = [fly(4464), fly(4480)];
  const [[entry, exit], [lateEntry]] = [edgesOf(early), edgesOf(late)];
  const seam = (entry + lateEntry) / 2n;
  const joined = (first) => [
    ...clipSegments(first, { start: epoch, stop: seam }),
    ...clipSegments(early, { start: seam, stop: early[0].stop }),
  ];
  for (const [first, start] of [
    [early, entry],
    [late, seam],
  ]) {
    const found = findEclipses(joined(first), 'earth', sky);
    expect(found).toMatchObject([{ depth: 1 }]);
    expect(secondsBetween(start, found[0].start)).toBeCloseTo(0, 4);
    expect(secondsBetween(exit, found[0].stop)).toBeCloseTo(0, 4);
  }
});
