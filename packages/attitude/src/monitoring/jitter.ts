// Fast pointing variations, as a gyro sees them (Smith, Bae and Schutz, section 4.4.3).
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { chiSquareQuantile, median, rms, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { GyroTrack } from '../gyro.ts';
import type { Gyro } from '../gyro.ts';
import { usualIntervalS } from '../samples.ts';
import { DetrendedSpectrum } from './spectrum.ts';

export interface JitterOptions {
  /** The window and the degree of the LOESS trend. */
  readonly detrendS: number;
  readonly degree: number;
  /** The least length of the stretches whose spectra are averaged. */
  readonly stretchS: number;
}

export interface JitterLine {
  readonly frequencyHz: number;
  /** Of the sine, before detrending, in radians. */
  readonly amplitude: number;
}

/** About one body axis. Powers are each frequency's share of the variance, in rad². */
export interface AxisJitter {
  readonly powers: Float64Array;
  /** What the gyro's stated noise alone would give. */
  readonly noisePowers: Float64Array;
  readonly lines: readonly JitterLine[];
}

export interface Jitter {
  readonly resolutionHz: number;
  readonly axes: readonly AxisJitter[];
  /** Each overlaps the one before by half, unless a gap lies between. */
  readonly stretches: readonly (Span & { readonly rms: Vec3 })[];
}

/** An interval that differs from the usual one by more than this share of it ends a stretch. */
const UNEVEN = 0.25;
const [SHORTEST_REACH, LONGEST_STRETCH] = [4, 1 << 16];
/** A line stands this many sigmas above the median of this many frequencies on either side, and spreads over this many. */
const [LINE_SIGMAS, NEIGHBOURS, LINE_REACH] = [5, 24, 2];

/** The first sample of each stretch of `length` evenly spaced ones. */
function stretchStarts({ runs, times }: GyroTrack, intervalS: number, length: number, step: number): number[] {
  const starts: number[] = [];
  for (const { first, last } of runs)
    for (let from = first, i = first + 1; i <= last; i++) {
      if (Math.abs(times[i] - times[i - 1] - intervalS) > UNEVEN * intervalS) from = i;
      if (i - from + 1 < length) continue;
      starts.push(from);
      from += step;
    }
  return starts;
}

function findLines(powers: Float64Array, shape: Float64Array, gains: Float64Array, count: number): JitterLine[] {
  // Divided by the shape of the noise, the background is level enough for a median.
  const levelled = powers.map((power, k) => power / shape[k]);
  // Overlapping stretches are not quite independent, so each counts for one and a half degrees of freedom, not two.
  const freedom = Math.max(2, 1.5 * count);
  const [typical, rare] = [0, LINE_SIGMAS].map((sigmas) => chiSquareQuantile(freedom, sigmas) / freedom);
  const lines: JitterLine[] = [];
  for (let k = LINE_REACH + 1; k < powers.length - LINE_REACH; k++) {
    const own = Array.from({ length: 2 * LINE_REACH + 1 }, (_, j) => k - LINE_REACH + j);
    if (gains[k - LINE_REACH] < 0.5 || own.some((j) => powers[j] > powers[k])) continue;
    const level = median(levelled.slice(Math.max(1, k - NEIGHBOURS), k + NEIGHBOURS + 1)) / typical;
    // The median is itself uncertain, which half as much again allows for.
    if (!(levelled[k] > 1.5 * rare * level)) continue;
    const excess = own.map((j) => Math.max(0, powers[j] - level * shape[j]) / gains[j] ** 2);
    const sum = excess.reduce((a, b) => a + b);
    lines.push({
      frequencyHz: excess.reduce((moment, each, j) => moment + each * own[j], 0) / sum,
      amplitude: Math.sqrt(2 * sum),
    });
  }
  return lines;
}

/** Welch's mean spectrum of the detrended angle about each body axis. */
export function measureJitter(gyro: Gyro, { detrendS, degree, stretchS }: JitterOptions): Jitter {
  const intervalS = usualIntervalS(gyro.times);
  if (!(intervalS > 0)) throw new AlidadeError('no-data', 'the gyro has fewer than two valid samples in the span');
  const reach = Math.round(detrendS / intervalS / 2);
  const size = 2 ** Math.ceil(Math.log2(Math.max(2 * reach, stretchS / intervalS, 4 * NEIGHBOURS)));
  const every = `with a sample every ${intervalS.toPrecision(3)} s`;
  if (reach < SHORTEST_REACH)
    throw new AlidadeError(
      'invalid-input',
      `${every}, detrendS must be at least ${(2 * SHORTEST_REACH * intervalS).toPrecision(3)}`,
    );
  if (size > LONGEST_STRETCH)
    throw new AlidadeError(
      'too-large',
      `${every}, detrendS and stretchS can be at most ${Math.floor(LONGEST_STRETCH * intervalS)}`,
    );

  const [track, spectrum, length] = [
    new GyroTrack(gyro, gyro.times[0]),
    new DetrendedSpectrum(size, reach, degree),
    size + 2 * reach,
  ];
  const starts = stretchStarts(track, intervalS, length, size / 2);
  if (starts.length === 0)
    throw new AlidadeError(
      'no-data',
      `the gyro never has ${(length * intervalS).toPrecision(3)} s of evenly spaced samples: shorten stretchS or detrendS`,
    );
  const means = [0, 1, 2].map(() => new Float64Array(spectrum.gains.length));
  const stretches = starts.map((first) => {
    const sizes = means.map((mean, axis) => {
      const angles = new Float64Array(length);
      for (let i = 1, at = first; i < length; i++, at++)
        angles[i] = angles[i - 1] + track.rateAfter(at)[axis] * (track.times[at + 1] - track.times[at]);
      const detrended = spectrum.detrend(angles);
      spectrum.powers(detrended).forEach((power, k) => (mean[k] += power / starts.length));
      return rms(detrended);
    });
    return { start: gyro.times[first + reach], stop: gyro.times[first + reach + size - 1], rms: vec3.at(sizes) };
  });

  const resolutionHz = 1 / (size * intervalS);
  const noiseOf = (white: number, walk: number): Float64Array =>
    spectrum.gains.map((gain, k) =>
      k === 0
        ? 0
        : (2 / size) *
          gain *
          gain *
          (white * white + (walk * walk * intervalS) / (2 * Math.sin((Math.PI * k) / size)) ** 2),
    );
  const noise = noiseOf(gyro.readoutNoise, gyro.angleRandomWalk);
  const shape = gyro.readoutNoise + gyro.angleRandomWalk > 0 ? noise : noiseOf(1, 0);
  const axes = means.map((powers, axis) => ({
    powers,
    noisePowers: noise.map((power) => power * track.geometry[4 * axis]),
    lines: findLines(powers, shape, spectrum.gains, starts.length).map((line) => ({
      ...line,
      frequencyHz: line.frequencyHz * resolutionHz,
    })),
  }));
  return { resolutionHz, axes, stretches };
}
