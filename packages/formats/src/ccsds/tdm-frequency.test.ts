import { expect, test } from 'vitest';
import { rampSessions } from './tdm-frequency.ts';

const HOUR = 3_600_000_000_000n;
const entry = (type, hours, value) => ({
  type,
  metadata: {},
  times: BigInt64Array.of(BigInt(hours) * HOUR),
  values: Float64Array.of(value),
});

test.each([5, 7, 23])('a rate %i hours after the frequency applies to it', (hours) => {
  expect(rampSessions([entry('TRANSMIT_FREQ', 0, 7.2e9), entry('TRANSMIT_FREQ_RATE', hours, 0.5)])).toEqual([
    [
      { start: 0n, hertz: 7.2e9, rateHzPerS: 0 },
      { start: BigInt(hours) * HOUR, hertz: 7.2e9, rateHzPerS: 0.5 },
    ],
  ]);
});

test('a frequency after a long silence begins without the old rate', () => {
  const all = [entry('TRANSMIT_FREQ', 0, 7.2e9), entry('TRANSMIT_FREQ_RATE', 0, 0.5), entry('TRANSMIT_FREQ', 7, 7.3e9)];
  expect(rampSessions(all)[1]).toEqual([{ start: 7n * HOUR, hertz: 7.3e9, rateHzPerS: 0 }]);
});
