// From the job's input to the targeter's terms.
import type { JobInput, manoeuvreTarget, MomentInput } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { QUANTITIES } from '@alidade/guidance';
import type { Goal, Moment, Quantity, VariedBurn } from '@alidade/guidance';
import { KM, vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';

type Input = JobInput<typeof manoeuvreTarget>;

function momentOf({ epoch, event, count, distanceKm, afterS }: MomentInput, field: string, snapshot: Snapshot): Moment {
  if (epoch !== undefined && (event !== undefined || afterS !== undefined))
    throw errorInField(`${field}.epoch`, 'give either this, or event and afterS');
  if ((event === 'distance') !== (distanceKm !== undefined))
    throw errorInField(`${field}.distanceKm`, 'it goes with the event "distance", and with no other');
  if (event !== undefined) return { event, count: count ?? 1, distanceM: distanceKm && distanceKm * KM, afterS };
  if (count !== undefined) throw errorInField(`${field}.count`, 'it needs an event');
  return epoch === undefined ? { afterS: afterS ?? 0 } : { epoch: snapshot.time(epoch, `${field}.epoch`) };
}

export function variedBurns({ burns }: Input, snapshot: Snapshot): VariedBurn[] {
  const varied = burns.map(({ frame, deltaVMps = vec3.ZERO, vary, ...moment }, i) => {
    const field = `burns[${i}]`;
    if ((moment.epoch ?? moment.event ?? moment.afterS) === undefined)
      throw errorInField(field, 'it needs an epoch, an event or afterS');
    const names = [...(frame === 'GCRF' ? 'xyz' : frame.toLowerCase()).split(''), 'epoch'];
    const unknown = vary?.find((name) => !names.includes(name));
    if (unknown) throw errorInField(`${field}.vary`, `${frame} has no axis "${unknown}"`);
    const axes = vary?.map((name) => names.indexOf(name)) ?? [0, 1, 2];
    return { at: momentOf(moment, field, snapshot), frame, deltaVMps, varied: axes };
  });
  if (varied.every((burn) => burn.varied.length === 0))
    throw errorInField('burns', 'nothing is varied: manoeuvre.enter makes a plan of given burns');
  return varied;
}

/** Functions do not cross to the computing process, so the quantity goes by its name. */
export type NamedGoal = Omit<Goal, 'quantity'> & { readonly name: Input['goals'][number]['quantity'] };

export function namedGoals({ goals, burns }: Input, snapshot: Snapshot): NamedGoal[] {
  return goals.map(({ quantity: name, value, tolerance, afterBurn = burns.length, averaged = false, ...moment }, i) => {
    if (afterBurn > burns.length) throw errorInField(`goals[${i}].afterBurn`, `there are only ${burns.length} burn(s)`);
    const { unit, tolerance: usual }: Quantity = QUANTITIES[name];
    return {
      ...{ name, value: value * unit, tolerance: tolerance === undefined ? usual : tolerance * unit },
      ...{ burns: afterBurn, at: momentOf(moment, `goals[${i}]`, snapshot), averaged },
    };
  });
}
