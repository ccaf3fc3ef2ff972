import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exclusionsFor } from './exclusions.ts';

/** What one measurement gives in the table of residuals, by the type that an exclusion calls it. */
const MEASUREMENTS = [
  ['range', 'm', ['range']],
  ['doppler', 'm/s', ['doppler']],
  ['doppler', 'Hz', ['frequency']],
  ['angles', 'deg', ['azimuth', 'elevation']],
  ['gnss', 'm', ['position-x', 'position-y', 'position-z']],
];

const measurement = fc.record({
  minute: fc.nat(120),
  station: fc.constantFrom('A', 'B'),
  kind: fc.constantFrom(...MEASUREMENTS),
  isPicked: fc.boolean(),
});

test('exclusions remove what was picked and what was measured with it, and nothing else', () => {
  const check = (measurements) => {
    const rows = measurements
      .sort((a, b) => a.minute - b.minute)
      .flatMap(({ minute, station, kind: [scope, unit, types], isPicked }) =>
        types.map((type, i) => ({
          ...{ utc: new Date(60_000 * minute).toISOString(), type, unit, scope, isPicked: isPicked && i === 0 },
          station: scope === 'gnss' ? '' : station,
        })),
      );
    const picked = rows.filter(({ isPicked }) => isPicked);
    const found = exclusionsFor(rows, new Set(picked));
    const removed = rows.filter(({ utc, scope, station }) =>
      found.some(
        ({ span }) => span.type === scope && (span.station ?? '') === station && span.start <= utc && utc <= span.stop,
      ),
    );
    const together = (a, b) => a.utc === b.utc && a.scope === b.scope && a.station === b.station;
    expect(removed).toEqual(rows.filter((row) => picked.some((each) => together(row, each))));
    expect(found.reduce((sum, { count }) => sum + count, 0)).toBe(removed.length);
  };
  fc.assert(fc.property(fc.array(measurement, { maxLength: 60, size: 'max' }), check), { seed: 1 });
});

test('an exclusion does not reach from one pass to the next', () => {
  const rows = ['00:00', '00:10', '12:00'].map((time) => ({
    utc: `2024-01-01T${time}:00Z`,
    type: 'range',
    station: 'A',
  }));
  expect(exclusionsFor(rows, new Set(rows)).map(({ count }) => count)).toEqual([2, 1]);
});
