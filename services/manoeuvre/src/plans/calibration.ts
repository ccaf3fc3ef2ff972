import type { Spacecraft, ThrusterCalibration } from '@alidade/api';
import { THRUST_SIGMA } from '@alidade/inputs';
import type { PlanBook } from '@alidade/inputs';

/** A burn that was entered with a duration this far from the thruster's own was made with another one. */
const FOREIGN = 0.25;

/**
 * The weighted mean of what the reconstructed burns say of each thruster, and of the nominal thrust. It is worked out from
 * the plans each time, so a burn counts once however many fits have seen it, and not at all once it is recorded as missed.
 */
export function calibrateThrusters({ burns }: PlanBook, spacecraft: Spacecraft): ThrusterCalibration[] {
  const scatter = spacecraft.burnErrors?.magnitudeFraction ?? 0;
  return (spacecraft.thrusters ?? []).map(({ name, thrustN }) => {
    let [weight, sum, count] = [THRUST_SIGMA ** -2, THRUST_SIGMA ** -2, 0];
    for (const { planned, outcome } of burns) {
      const [{ reconstruction }, firing] = [outcome, planned.firings.find(({ thruster }) => thruster === name)];
      if (!reconstruction?.calibrates || !firing) continue;
      // The nominal thrust may have been configured anew since.
      const countedOn = planned.thrustScale * (firing.nominalThrustN && thrustN ? firing.nominalThrustN / thrustN : 1);
      if (Math.abs((countedOn * weight) / sum - 1) > FOREIGN) continue;
      const own = 1 / ((countedOn * reconstruction.scaleSigma) ** 2 + scatter ** 2);
      weight += own;
      sum += own * countedOn * reconstruction.scale;
      count++;
    }
    return { thruster: name, thrustScale: sum / weight, sigma: weight ** -0.5, burns: count };
  });
}
