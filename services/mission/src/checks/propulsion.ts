import type { Spacecraft } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { checkUnitLength } from '@alidade/math';
import { checkDistinct } from './distinct.ts';

export function checkPropulsion({ thrusters = [], sunAxis, manoeuvreConstraints = {} }: Spacecraft): void {
  checkDistinct(thrusters, 'thrusters');
  thrusters.forEach(({ thrustN, direction, positionM, torqueNm }, i) => {
    const field = `thrusters[${i}]`;
    if (direction) checkUnitLength(direction, `${field}.direction`);
    if (positionM && torqueNm) throw errorInField(`${field}.torqueNm`, 'give either this or positionM');
    if (positionM && !(direction && thrustN))
      throw errorInField(`${field}.positionM`, 'it gives a torque only with direction and thrustN');
  });
  if (sunAxis) checkUnitLength(sunAxis, 'sunAxis');
  for (const name of ['DeltaVMps', 'DurationS', 'SunAspectDeg'] as const) {
    if ((manoeuvreConstraints[`min${name}`] ?? 0) > (manoeuvreConstraints[`max${name}`] ?? Infinity))
      throw errorInField(`manoeuvreConstraints.min${name}`, `it is above max${name}, so no burn could be approved`);
  }
}
