// The power spectrum of what is left of a series when its trend is taken out (Smith, Bae and Schutz, eqs. 175 and 176).
import { TURN } from '@alidade/math';
import FFT from 'fft.js';

/** The weights by which LOESS gives the trend of evenly spaced samples: a local polynomial, with tricube weights. */
export function loessKernel(reach: number, degree: number): Float64Array {
  const places = Float64Array.from({ length: 2 * reach + 1 }, (_, i) => (i - reach) / (reach + 1));
  const weights = places.map((x) => (1 - Math.abs(x) ** 3) ** 3);
  const [m0, m2, m4] = [0, 2, 4].map((power) => weights.reduce((sum, w, i) => sum + w * places[i] ** power, 0));
  // In a symmetric window a line has the same middle as a constant.
  return weights.map((w, i) => (degree < 2 ? w / m0 : (w * (m4 - m2 * places[i] ** 2)) / (m0 * m4 - m2 * m2)));
}

/** For stretches of `size` samples, a power of two, that come with `reach` more on either side. Twice `reach` is at most `size`. */
export class DetrendedSpectrum {
  /** What detrending leaves of an amplitude, at each frequency of the spectrum. */
  readonly gains: Float64Array;
  private readonly wide: FFT;
  private readonly narrow: FFT;
  private readonly wideGains: Float64Array;
  private readonly hann: Float64Array;

  constructor(
    readonly size: number,
    readonly reach: number,
    degree: number,
  ) {
    [this.wide, this.narrow] = [new FFT(2 * size), new FFT(size)];
    const [centred, response] = [new Float64Array(2 * size), new Float64Array(4 * size)];
    loessKernel(reach, degree).forEach((weight, i) => (centred[(i - reach + 2 * size) % (2 * size)] = weight));
    this.wide.realTransform(response, centred);
    this.wideGains = new Float64Array(size + 1).map((_, k) => 1 - response[2 * k]);
    this.gains = new Float64Array(size / 2 + 1).map((_, k) => this.wideGains[2 * k]);
    // With a mean square of 1.
    this.hann = new Float64Array(size).map((_, i) => Math.sqrt(2 / 3) * (1 - Math.cos((TURN * i) / size)));
  }

  detrend(samples: Float64Array): Float64Array {
    const { size, reach, wide, wideGains } = this;
    const [padded, spectrum, back] = [2, 4, 4].map((times) => new Float64Array(times * size));
    // The chord is part of any trend, and would only cost digits.
    const slope = (samples[samples.length - 1] - samples[0]) / (samples.length - 1);
    samples.forEach((value, i) => (padded[i] = value - samples[0] - slope * i));
    wide.realTransform(spectrum, padded);
    for (let k = 0; k < 2 * wideGains.length; k++) spectrum[k] *= wideGains[k >> 1];
    wide.completeSpectrum(spectrum);
    wide.inverseTransform(back, spectrum);
    return new Float64Array(size).map((_, i) => back[2 * (reach + i)]);
  }

  /** Each frequency's share of the variance, from zero to half the sampling rate. */
  powers(detrended: Float64Array): Float64Array {
    const { size, hann } = this;
    const spectrum = new Float64Array(2 * size);
    this.narrow.realTransform(
      spectrum,
      detrended.map((value, i) => value * hann[i]),
    );
    return this.gains.map(
      (_, k) => ((k % (size / 2) ? 2 : 1) * (spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2)) / (size * size),
    );
  }
}
