import { ATTITUDE_FLAGS } from './flags.ts';
import { ARRIVAL } from './forward-pass.ts';
import type { ForwardPass } from './forward-pass.ts';

/** A start that is lost again within this time may have followed a faulty sensor from the first. */
const SHORT_LIVED_S = 120;
/** The filter starts again as soon as what is left of a fault passes for noise, so the doubt lasts this much longer. */
const AFTERMATH_S = 0.5;

/** `gyroOnlyS` is how far from an accepted measurement a node must be to count as carried by the gyro alone. */
export function flagNodes(
  { schedule, arrivals, accepted }: ForwardPass,
  hasGyro: boolean,
  gyroOnlyS: number,
): Uint16Array {
  const { seconds, runs, firstMeasurement } = schedule;
  const flags = new Uint16Array(seconds.length);
  let [lastMeasured, lastLost] = [0, -1];
  const flagUnmeasured = (until: number, nextS: number): void => {
    for (let node = lastMeasured + 1; node < until; node++) {
      if (Math.min(seconds[node] - seconds[lastMeasured], nextS - seconds[node]) > gyroOnlyS)
        flags[node] |= ATTITUDE_FLAGS.gyroOnly;
    }
  };

  for (let node = 0; node < seconds.length; node++) {
    let [used, rejected] = [0, 0];
    for (let m = firstMeasurement[node]; m < firstMeasurement[node + 1]; m++) {
      if (accepted[m]) used++;
      else rejected++;
    }
    if (hasGyro && !runs[node]) flags[node] |= ATTITUDE_FLAGS.noGyro;
    if (rejected > 0) flags[node] |= ATTITUDE_FLAGS.rejected;
    // With nothing to go on but two sensors that disagree, either may be the wrong one.
    if (rejected > 0 && rejected >= used && !runs[node]) flags[node] |= ATTITUDE_FLAGS.lost;
    if (arrivals[node] === ARRIVAL.lost) {
      const from = lastLost >= 0 && seconds[node] - seconds[lastLost] < SHORT_LIVED_S ? lastLost : lastMeasured;
      for (let back = from; back < node; back++) flags[back] |= ATTITUDE_FLAGS.lost;
      lastLost = node;
    }
    if (lastLost >= 0 && seconds[node] - seconds[lastLost] < AFTERMATH_S) flags[node] |= ATTITUDE_FLAGS.lost;
    if (used === 0) continue;
    flagUnmeasured(node, arrivals[node] === ARRIVAL.carried ? seconds[node] : Infinity);
    lastMeasured = node;
  }
  flagUnmeasured(seconds.length, Infinity);
  return flags;
}
