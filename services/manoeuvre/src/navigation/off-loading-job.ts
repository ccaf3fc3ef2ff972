import { offLoading } from '@alidade/api';
import { required } from '@alidade/errors';
import { leastFuelFiring } from '@alidade/guidance';
import { mat3, quat, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { jetsOf, loadVehicle } from './vehicle.ts';

export const planOffLoading = defineJob(offLoading, {
  async load(job) {
    const { wheelMomentumNms, thrusters: names, attitude: given } = job.input;
    const { massKg, thrusters } = await loadVehicle(job);
    const attitude = given && quat.normalise(given);
    const jets = jetsOf(thrusters, names, 'thrusters');
    return { jets, wheelMomentumNms, attitude, massKg: required(massKg, 'massKg', "an off-loading's delta-v") };
  },

  compute({ jets, wheelMomentumNms, attitude, massKg }) {
    const { timesS, impulseNs, propellantKg } = leastFuelFiring(jets)(vec3.scale(wheelMomentumNms, -1));
    const bodyDeltaVMps = vec3.scale(impulseNs, 1 / massKg);
    return {
      firings: jets.map(({ name }, i) => ({ thruster: name, durationS: timesS[i] })),
      propellantKg,
      bodyDeltaVMps,
      deltaVMps: attitude ? mat3.apply(quat.toMatrix(attitude), bodyDeltaVMps) : null,
      magnitudeMps: vec3.norm(bodyDeltaVMps),
    };
  },

  save: (_, result) => Promise.resolve(result),
});
