// From the job's input to the targeter's terms.
import { variablesOf } from '@alidade/api';
import type { JobInput, manoeuvreTarget, MomentInput } from '@alidade/api';
import { QUANTITIES } from '@alidade/guidance';
import type { Goal, Moment, Quantity, VariedBurn } from '@alidade/guidance';
import { KM, vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';

type Input = JobInput<typeof manoeuvreTarget>;

function momentOf({ epoch, event, count, distanceKm, afterS }: MomentInput, field: string, snapshot: Snapshot): Moment {
  if (event !== undefined) return { event, count: count ?? 1, distanceM: distanceKm && distanceKm * KM, afterS };
  return epoch === undefined ? { afterS: afterS ?? 0 } : { epoch: snapshot.time(epoch, `${field}.epoch`) };
}

export function variedBurns({ burns }: Input, snapshot: Snapshot): VariedBurn[] {
  return burns.map(({ frame, deltaVMps = vec3.ZERO, vary, ...moment }, i) => ({
    at: momentOf(moment, `burns[${i}]`, snapshot),
    frame,
    deltaVMps,
    varied: vary?.map((name) => variablesOf(frame).indexOf(name)) ?? [0, 1, 2],
  }));
}

/** Functions do not cross to the computing process, so the quantity goes by its name. */
export type NamedGoal = Omit<Goal, 'quantity'> & { readonly name: Input['goals'][number]['quantity'] };

export function namedGoals({ goals, burns }: Input, snapshot: Snapshot): NamedGoal[] {
  return goals.map(({ quantity: name, value, tolerance, afterBurn = burns.length, averaged = false, ...moment }, i) => {
    const { unit, tolerance: usual }: Quantity = QUANTITIES[name];
    return {
      ...{ name, value: value * unit, tolerance: tolerance === undefined ? usual : tolerance * unit },
      ...{ burns: afterBurn, at: momentOf(moment, `goals[${i}]`, snapshot), averaged },
    };
  });
}
