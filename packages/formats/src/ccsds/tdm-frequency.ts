// What a TDM says about received and transmitted frequencies (CCSDS 503.0-B-2, tables 3-3 and 3-5).
import { compareInstants, NS_PER_DAY, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import type { Ramp } from '@alidade/trajectory';
import type { Block } from './block.ts';
import {
  checkCorrection,
  checkCount,
  pendingCorrection,
  refuseCorrection,
  refuseKeyword,
  refuseTransmitTags,
} from './tdm-metadata.ts';
import type { Description } from './tdm-metadata.ts';
import type { TrackingSeries } from './tdm.ts';

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkFrequency(series: Description, block: Block): void {
  const { type, metadata } = series;
  refuseTransmitTags(series, block);
  if (type !== 'RECEIVE_FREQ' && type !== `RECEIVE_FREQ_${block.text('PATH').split(',').at(-1)?.trim() ?? ''}`)
    refuseKeyword(block, 'PATH', `${type} needs a PATH that ends at the participant that received it`);
  if (metadata.INTEGRATION_INTERVAL !== undefined) checkCount(series, block);
  const [above, below] = ['TURNAROUND_NUMERATOR', 'TURNAROUND_DENOMINATOR'];
  if ((block.has(above) || block.has(below)) && !(Number(metadata[above]) > 0 && Number(metadata[below]) > 0))
    refuseKeyword(block, block.has(above) ? above : below, `${above} and ${below} must both be given, and be positive`);
  checkCorrection(metadata, block, 'CORRECTION_RECEIVE');
  refuseCorrection(series, block, 'CORRECTION_DOPPLER');
}

/** In Hz, with the offset and the correction added. */
export function frequencyValues({ metadata, values }: TrackingSeries): Float64Array {
  const correction = Number(metadata.FREQ_OFFSET ?? 0) + pendingCorrection(metadata, 'CORRECTION_RECEIVE');
  return values.map((value) => value + correction);
}

/** The standard turnaround ratios are a downlink's number over an uplink's. These are the S, X and Ka bands. */
const UPLINKS = [
  { fromHz: 2.0e9, toHz: 2.2e9, number: 221 },
  { fromHz: 7.1e9, toHz: 7.3e9, number: 749 },
  { fromHz: 34e9, toHz: 35e9, number: 3599 },
];
const DOWNLINKS: Partial<Record<string, number>> = { S: 240, X: 880, KA: 3344 };

const uplinkNumber = (hertz: number): number | undefined =>
  UPLINKS.find(({ fromHz, toHz }) => hertz >= fromHz && hertz <= toHz)?.number;

/** The file's own, or else the standard one for its RECEIVE_BAND. Undefined if neither is known. */
export function turnaroundOf({ metadata }: Description, uplinkHz: number): number | undefined {
  const above = metadata.TURNAROUND_NUMERATOR ?? DOWNLINKS[String(metadata.RECEIVE_BAND)];
  const below = metadata.TURNAROUND_DENOMINATOR ?? uplinkNumber(uplinkHz);
  return above === undefined || below === undefined ? undefined : Number(above) / Number(below);
}

/** A range unit is that of the Deep Space Network: two cycles of the S-band frequency that the uplink is a multiple of. */
export function rangeUnitsPerCycle(uplinkHz: number): number | undefined {
  const number = uplinkNumber(uplinkHz);
  return number && UPLINKS[0].number / (2 * number);
}

/** After a longer silence a transmitter starts afresh, with no rate until one is given. */
const SESSION_GAP = NS_PER_DAY / 4n;
/** How long a transmitter is taken to go on as its last entry says. A rate that is given within it applies to that frequency. */
export const RAMP_REACH = NS_PER_DAY;

/** One transmitter's frequencies and rates, as its sessions in order of time. */
export function rampSessions(all: readonly TrackingSeries[]): Ramp[][] {
  const entries = all.flatMap(({ type, times, values, metadata }) => {
    const isRate = type === 'TRANSMIT_FREQ_RATE';
    const correction = isRate ? 0 : pendingCorrection(metadata, 'CORRECTION_TRANSMIT');
    return Array.from(times, (time, i) => ({ time, isRate, value: values[i] + correction }));
  });
  entries.sort((a, b) => compareInstants(a.time, b.time) || Number(a.isRate) - Number(b.isRate));
  const sessions: Ramp[][] = [];
  const continuing = (time: Instant, gap: bigint): Ramp | undefined => {
    const last = sessions.at(-1)?.at(-1);
    return last && time - last.start <= gap ? last : undefined;
  };
  for (const { time, isRate, value } of entries) {
    const last = continuing(time, isRate ? RAMP_REACH : SESSION_GAP);
    if (!last) {
      if (!isRate) sessions.push([{ start: time, hertz: value, rateHzPerS: 0 }]);
      continue;
    }
    const session = sessions[sessions.length - 1];
    if (last.start === time) session.pop();
    session.push(
      isRate
        ? { start: time, hertz: last.hertz + last.rateHzPerS * secondsBetween(last.start, time), rateHzPerS: value }
        : { start: time, hertz: value, rateHzPerS: last.rateHzPerS },
    );
  }
  return sessions;
}
