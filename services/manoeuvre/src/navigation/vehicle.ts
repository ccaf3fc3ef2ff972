// The mass and the thrusters, for the jobs that need no orbit.
import type { Spacecraft, Thruster } from '@alidade/api';
import type { Instant } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { forceAndTorque, STANDARD_GRAVITY } from '@alidade/guidance';
import type { Jet } from '@alidade/guidance';
import { vec3 } from '@alidade/math';
import type { JobContext } from '@alidade/platform/compute';
import { thrusterNamed } from '../plans/propulsion.ts';

export async function loadVehicle({
  input,
  snapshot,
  spacecraft,
}: JobContext<{ readonly epoch?: string; readonly massKg?: number }>): Promise<{
  epoch?: Instant;
  massKg?: number;
  thrusters: readonly Thruster[];
}> {
  const timeline = await snapshot.timeline<Spacecraft>('spacecraft', spacecraft);
  const epoch = snapshot.time(input.epoch, 'epoch');
  const { document } = snapshot.versionAt(timeline, epoch ?? timeline[timeline.length - 1].start);
  return { epoch, massKg: input.massKg ?? document.massKg, thrusters: document.thrusters ?? [] };
}

const NEEDS = 'thrustN, direction, and positionM or torqueNm';

export function jetsOf(
  thrusters: readonly Thruster[],
  names: readonly string[] | undefined,
  field: string,
): (Jet & { name: string })[] {
  const chosen = names?.map((name, i) => thrusterNamed(thrusters, name, `${field}[${i}]`)) ?? thrusters;
  const jets = chosen.flatMap(({ name, ispS, ...thruster }, i) => {
    const { forceN, torqueNm } = forceAndTorque(thruster);
    if (forceN && torqueNm)
      return { name, forceN, torqueNm, flowKgPerS: vec3.norm(forceN) / (STANDARD_GRAVITY * ispS) };
    if (names) throw errorInField(`${field}[${i}]`, `${quote(name)} needs ${NEEDS}`, 'missing-configuration');
    return [];
  });
  if (jets.length < 3)
    throw new AlidadeError('missing-configuration', `off-loading needs three or more thrusters with ${NEEDS}`);
  return jets;
}
