import type { Spacecraft, ThrusterCalibration } from '@alidade/api';
import { THRUST_SIGMA } from '@alidade/inputs';
import type { PlanBook } from '@alidade/inputs';

/**
 * The weighted mean of what the reconstructed burns say of each thruster, and of the nominal thrust. It is worked out from
 * the plans each time, so a burn counts once however many fits have seen it, and not at all once it is recorded as missed.
 */
export function calibrateThrusters({ burns }: PlanBook, spacecraft: Spacecraft): ThrusterCalibration[] {
  const scatter = spacecraft.burnErrors?.magnitudeFraction ?? 0;
  return (spacecraft.thrusters ?? []).map(({ name }) => {
    let [weight, sum, count] = [THRUST_SIGMA ** -2, THRUST_SIGMA ** -2, 0];
    for (const { planned, outcome } of burns) {
      const { reconstruction } = outcome;
      if (!reconstruction?.calibrates || !planned.firings.some(({ thruster }) => thruster === name)) continue;
      const own = 1 / ((planned.thrustScale * reconstruction.scaleSigma) ** 2 + scatter ** 2);
      weight += own;
      sum += own * planned.thrustScale * reconstruction.scale;
      count++;
    }
    return { thruster: name, thrustScale: sum / weight, sigma: weight ** -0.5, burns: count };
  });
}
