// A magnetometer's readings against the modelled field. Their strength needs no attitude, so it is examined first.
import type { SensorOfType, SensorSummary } from '@alidade/api';
import { NANOTESLA, secondsBetween } from '@alidade/astro';
import { estimateMagnetometerBias, magnetometerSensor } from '@alidade/attitude';
import type { AttitudeSensor, KnownBias, MagnetometerBias } from '@alidade/attitude';
import { AlidadeError, required } from '@alidade/errors';
import type { SensorSamples } from '@alidade/inputs';
import { mat3, median, rms, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { alignmentOf, validVectors } from './sensor-data.ts';
import type { SensorData } from './sensor-data.ts';
import type { Surroundings } from './surroundings.ts';

const TESLA_PER = { nT: NANOTESLA, uT: 1e-6, T: 1, mG: 1e-7, G: 1e-4 };

/** A fit that leaves this share of the field's strength has found no bias, but a wrong unit or orbit. */
const MOST_LEFT = 0.2;
/** No bias makes readings this many times the field, or this small a part of it. */
const UNLIKE_FIELD = 30;
const NOISY = 1.3;
const UNLIKELY_SIGMAS = 5;
/** The filter reads the same strengths again. With the fit as a prior this many times too wide, they count 1.01 times. */
const PRIOR_WIDENING = 10;

export const inNanotesla = (values: ArrayLike<number>): Vec3 => vec3.scale(vec3.at(values), 1 / NANOTESLA);

/** The fit, or why there is none. */
function fitStrength(readingsT: Float64Array, fieldT: Float64Array, noiseT: number): MagnetometerBias | string {
  const ratio = median(readingsT.map(Math.abs)) / median(fieldT.map(Math.abs));
  if (ratio > UNLIKE_FIELD || (ratio > 0 && ratio < 1 / UNLIKE_FIELD))
    return `the readings are ${ratio.toPrecision(2)} times as large as the modelled field: check their unit`;
  try {
    const fit = estimateMagnetometerBias(readingsT, fieldT, noiseT);
    if (fit.residualRmsT <= MOST_LEFT * Math.sqrt(3) * rms(fieldT)) return fit;
    return 'no bias brings the readings near the modelled strength: check their unit, the orbit and the clock';
  } catch (error) {
    if (error instanceof AlidadeError && ['unobservable', 'no-data'].includes(error.code)) return error.message;
    throw error;
  }
}

function describeFit(fit: MagnetometerBias): Partial<SensorSummary> {
  const bias = { biasNt: inNanotesla(fit.biasT), biasSigmaNt: inNanotesla(mat3.sigmas(fit.covariance)) };
  return { ...bias, biasFrom: 'strength', strengthFit: { ...bias, residualRmsNt: fit.residualRmsT / NANOTESLA } };
}

/** Samples become invalid without an orbit, and where no attitude could explain their strength. */
export function readMagnetometer(
  sensor: SensorOfType<'magnetometer'>,
  field: string,
  raw: SensorSamples,
  surroundings: Surroundings,
): SensorData {
  const { name } = sensor;
  const need = (key: 'noiseNt' | 'biasSigmaNt'): number =>
    required(sensor[key], `${field}.${key}`, `using ${name}`) * NANOTESLA;
  const statedNoiseT = need('noiseNt');
  const nominal = { biasT: vec3.scale(sensor.biasNt ?? vec3.ZERO, NANOTESLA), sigmaT: need('biasSigmaNt') };
  const biasWalk = (sensor.biasWalkNtPerRootS ?? 0) * NANOTESLA;
  const scaleSigma = (sensor.scaleSigmaPpm ?? 0) * 1e-6;
  const { covered, fieldT, eclipses, warnings } = surroundings.referencesFor(raw, name);
  const readingsT = raw.values.map((value) => value * TESLA_PER[sensor.unit]);
  const usable = raw.valid.map((isValid, i) => isValid & covered[i]);
  const times = raw.times.filter((_, i) => usable[i]);
  const usableFieldT = validVectors(fieldT, usable);
  if (times.length === 0) return { sensor, field, samples: { ...raw, valid: usable }, eclipses, warnings };

  const outcome = fitStrength(validVectors(readingsT, usable), usableFieldT, statedNoiseT);
  const fit = typeof outcome === 'string' ? undefined : outcome;
  if (typeof outcome === 'string')
    warnings.push(`the field's strength does not give the bias of ${name}, as ${outcome}`);
  const mirrors = fit?.mirrorsT?.map((bias) => `(${inNanotesla(bias).map(Math.round).join(', ')})`);
  if (mirrors)
    warnings.push(
      `the readings of ${name} lie nearly in one plane, and the biases ${mirrors.join(' and ')} nT fit their strength alike, so strengthFit lies midway: use a longer span, or one in which the spacecraft turns about another axis`,
    );
  // What a constant bias cannot explain, and the configuration allows for.
  const walkT = biasWalk * Math.sqrt(secondsBetween(times[0], times[times.length - 1]));
  const unsteadyT = Math.hypot(walkT, scaleSigma * Math.sqrt(3) * rms(usableFieldT));
  const isNoisy = fit && fit.residualRmsT > NOISY * Math.hypot(statedNoiseT, unsteadyT);
  const noiseT = isNoisy ? fit.residualRmsT : statedNoiseT;
  if (isNoisy)
    warnings.push(
      `the field's strength in ${name} scatters by ${Math.round(noiseT / NANOTESLA)} nT, which is used in place of the stated noise of ${sensor.noiseNt ?? ''} nT`,
    );

  const found: KnownBias | undefined = fit && {
    biasT: fit.biasT,
    sigmaT: Math.hypot(Math.max(...mat3.sigmas(fit.covariance)), unsteadyT),
  };
  const contradicts =
    found && vec3.distance(found.biasT, nominal.biasT) > UNLIKELY_SIGMAS * Math.hypot(found.sigmaT, nominal.sigmaT);
  if (contradicts)
    warnings.push(
      `the field's strength puts the bias of ${name} more than ${UNLIKELY_SIGMAS} sigmas from the nominal one, which is therefore not used: check biasNt, biasSigmaNt, the unit and the orbit`,
    );
  const fitted = found && (contradicts || found.sigmaT < nominal.sigmaT) ? found : undefined;
  const widened = fitted && { ...fitted, sigmaT: PRIOR_WIDENING * fitted.sigmaT };
  const prior = widened && (contradicts || widened.sigmaT < nominal.sigmaT) ? widened : nominal;

  const best = fitted ?? nominal;
  const limitT = UNLIKELY_SIGMAS * Math.hypot(noiseT, best.sigmaT, unsteadyT);
  const valid = usable.map((isUsable, i) => {
    const excess = vec3.distance(vec3.at(readingsT, 3 * i), best.biasT) - vec3.norm(vec3.at(fieldT, 3 * i));
    // A magnetometer that is switched off sends zeros, which a large bias may turn into a likely strength.
    return isUsable && Math.abs(excess) <= limitT && vec3.norm(vec3.at(readingsT, 3 * i)) > 0 ? 1 : 0;
  });
  const screened = [...raw.times.filter((_, i) => usable[i] > valid[i])];
  if (screened.length > 0)
    warnings.push(
      `${screened.length} samples of ${name} are rejected, as their strength is not the modelled field's` +
        (2 * screened.length > times.length ? ': check their unit, the bias, the orbit and the clock' : ''),
    );

  const model = (): AttitudeSensor =>
    magnetometerSensor({
      name,
      times: raw.times.filter((_, i) => valid[i]),
      readingsT: validVectors(readingsT, valid),
      fieldT: validVectors(fieldT, valid),
      ...{ noiseT, prior, fitted, biasWalk, scaleSigma, clockSigma: sensor.clockSigmaS },
      ...alignmentOf(sensor, field),
    });
  const summary = { ...(fit && describeFit(fit)), noiseNt: noiseT / NANOTESLA };
  const findings = { priorBiasT: prior.biasT, screened, eclipses, summary, warnings };
  return { sensor, field, samples: { ...raw, valid }, model, ...findings };
}
