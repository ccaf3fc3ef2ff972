import { pointingChooseProcessNoise } from '@alidade/api';
import type { JobInput, Sensor } from '@alidade/api';
import { chooseModel } from '@alidade/attitude';
import type { CandidateModel } from '@alidade/attitude';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { MANY_REJECTED } from '../reconstruction/method-run.ts';
import { isGyro } from '../sensors/gyros.ts';
import { loadExactSpan } from '../sensors/one-sensor.ts';
import { bearsOnAttitude, openFilterSensors } from './filter-sensors.ts';

type Input = JobInput<typeof pointingChooseProcessNoise>;

function checkSensors(configured: readonly Sensor[], { of, field }: Input): void {
  const isWalk = field === 'alignmentWalkArcsecPerRootS';
  of.forEach((name, i) => {
    const refuse = (message: string): never => {
      throw errorInField(`input.of[${i}]`, message);
    };
    const sensor = configured.find((each) => each.name === name) ?? refuse(`no sensor is called ${quote(name)}`);
    if (isWalk ? !('sensorToBody' in sensor) || sensor.type === 'laser-tracker' : !isGyro(sensor))
      refuse(`a ${sensor.type} has no ${field}`);
    if ('sensorToBody' in sensor && sensor.alignmentSigmaArcsec === 0)
      refuse(`the alignment of ${name} is exact, as its alignmentSigmaArcsec is 0`);
  });
}

function withCandidate({ sensors, gyro }: CandidateModel, { of, field }: Input, value: number): CandidateModel {
  if (field === 'angleRandomWalkRadPerRootS') return { sensors, gyro: gyro && { ...gyro, angleRandomWalk: value } };
  if (field === 'rateRandomWalkRadPerS1p5') return { sensors, gyro: gyro && { ...gyro, rateRandomWalk: value } };
  const walking = sensors.map((sensor) => ({
    ...sensor,
    states: sensor.states.map((state) =>
      state.name === 'alignment' && of.includes(sensor.name) ? { ...state, walk: value * ARCSEC } : state,
    ),
  }));
  return { sensors: walking, gyro };
}

/** Below this, the telemetry has not singled out a candidate. */
const CONVINCING = 0.9;

export const chooseProcessNoise = defineJob(pointingChooseProcessNoise, {
  load: async (job) => ({
    input: job.input,
    telemetry: await loadExactSpan(job, (configured) => (checkSensors(configured, job.input), bearsOnAttitude)),
  }),

  compute({ input, telemetry }, context) {
    const { of, field, candidates } = input;
    const opened = openFilterSensors(telemetry, context);
    const { sensors, gyro, warnings } = opened;
    const isHeard = (name: string): boolean =>
      field === 'alignmentWalkArcsecPerRootS'
        ? sensors.some((sensor) => sensor.name === name && sensor.times.length > 0)
        : (gyro?.times.length ?? 0) > 1;
    const silent = of.find((name) => !isHeard(name));
    if (silent !== undefined)
      throw new AlidadeError('no-data', [`${silent} has no usable sample in this span`, ...warnings].join('; '));

    const [least, most] = [Math.min(...candidates), Math.max(...candidates)];
    const models = candidates.map((value) => withCandidate(opened, input, value));
    const { logLikelihoods, probabilities, measurements, rejected, timesLost } = chooseModel(
      models,
      candidates.indexOf(most),
      context.progress,
    );
    if (measurements === 0) throw new AlidadeError('no-data', 'the filter can use no measurement in this span');
    const winner = logLikelihoods.indexOf(0);
    const best = candidates[winner];
    if (probabilities[winner] < CONVINCING)
      warnings.push('the telemetry does not single out one candidate: give a longer span, or candidates further apart');
    else if (best === most || (best === least && least > 0))
      warnings.push(
        `the best candidate is the ${best === most ? 'largest' : 'smallest'}, so a better one may lie beyond it`,
      );
    if (timesLost > 0 || rejected > MANY_REJECTED * (measurements + rejected))
      warnings.push(
        `even with the largest candidate the filter rejects ${rejected} measurements and is lost ${timesLost} time(s), so the choice may rest on another fault`,
      );
    return {
      best,
      candidates: candidates.map((value, k) => ({
        value,
        probability: probabilities[k],
        logLikelihood: logLikelihoods[k],
      })),
      measurements,
      rejected,
      warnings: shortList(warnings),
    };
  },

  save: (_, result) => Promise.resolve(result),
});
