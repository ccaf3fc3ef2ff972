import type { Spacecraft } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import { errorInField, locate } from '@alidade/errors';
import { checkUnitLength, vec3 } from '@alidade/math';

/** For a spacecraft's force model, or a job's. */
export function checkForceModel(
  { gravity, empirical, plates = [], attitude }: Spacecraft['forceModel'] = {},
  field: string,
): void {
  if (gravity?.model === 'harmonics' && (gravity.order ?? 0) > gravity.degree)
    throw errorInField(`${field}.gravity.order`, 'it cannot be above the degree');
  const epoch = empirical?.epoch;
  if (epoch !== undefined) locate(`${field}.empirical.epoch`, () => parseCalendar(epoch, true));
  plates.forEach(({ normal, turnsAbout, specular, diffuse }, i) => {
    const [own, axis] = [`${field}.plates[${i}]`, normal ?? turnsAbout];
    if (!axis || (normal && turnsAbout)) throw errorInField(own, 'give either normal or turnsAbout');
    checkUnitLength(axis, `${own}.${normal ? 'normal' : 'turnsAbout'}`);
    if (specular + diffuse > 1 + 1e-12)
      throw errorInField(own, 'specular and diffuse add up to more than all the light');
  });
  const [law, own] = [attitude?.law, `${field}.attitude.law`];
  if (law?.type === 'inertial') checkUnitLength(law.bodyToIcrf, `${own}.bodyToIcrf`);
  if (law?.type !== 'aligned') return;
  for (const name of ['primary', 'secondary'] as const) checkUnitLength(law[name].axis, `${own}.${name}.axis`);
  if (law.primary.target === law.secondary.target || vec3.norm(vec3.cross(law.primary.axis, law.secondary.axis)) < 1e-3)
    throw errorInField(own, 'the two axes must not be parallel, and their targets must differ');
}
