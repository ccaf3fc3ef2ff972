import { frequencyValues, rampSessions, rangeUnitsPerCycle, readTdm, turnaroundOf } from '@alidade/formats';
import { bundledSky } from '@alidade/platform/compute';
import { frequenciesAt } from '@alidade/trajectory';
import { expect, test } from 'vitest';
import { dataFile, figure } from '../support/reference-data.ts';

test("in JPL's test file, the range in range units changes as the received frequency says", () => {
  const { series } = readTdm(dataFile('orbit-real/ccsds/tdm/ndm_tdm-testcase01a-fordocument.xml'), bundledSky());
  const [ranges, heard] = ['RANGE', 'RECEIVE_FREQ'].map((type) => series.find((each) => each.type === type));
  const [uplink, ...others] = rampSessions(series.filter(({ type }) => type.startsWith('TRANSMIT_FREQ')));
  expect(others).toEqual([]);
  const [hertz] = frequenciesAt(uplink, ranges.times);

  // The round trip grows by the share of each count's cycles that is missing. The counts are of 60 s, end to end.
  const secondsOf = (time) => Number(time - heard.times[0]) / 1e9;
  const rates = frequencyValues(heard).map((value) => 1 - value / (turnaroundOf(heard, hertz) * hertz));
  const grownBy = (t) => {
    const k = Math.round(t / 60);
    const [part, slope] = [t - 60 * k, (rates[k + 1] - rates[k - 1]) / 120];
    return (
      60 * rates.slice(0, k).reduce((sum, rate) => sum + rate, rates[k] / 2) +
      rates[k] * part +
      (slope * (part * part - 900)) / 2
    );
  };
  const [perSecond, modulus] = [rangeUnitsPerCycle(hertz) * hertz, ranges.metadata.RANGE_MODULUS];
  const offsets = Array.from(ranges.times, (time, i) => ranges.values[i] - perSecond * grownBy(secondsOf(time)));
  const missesM = offsets.map((offset) => {
    const units = offset - offsets[0];
    return ((units - modulus * Math.round(units / modulus)) * 299_792_458) / (2 * perSecond);
  });
  // The range itself changes by 25,000 km.
  expect(figure("JPL's range from its Doppler, m at worst", Math.max(...missesM.map(Math.abs)))).toBeLessThan(2);
});
