// What a schema cannot say about star imagers and laser trackers.
import type { Sensor, SensorOfType } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';
import { slotTemplates } from '@alidade/inputs';
import type { SlotSource } from '@alidade/inputs';

function checkSlots(source: SlotSource, count: number, mark: string, field: string): void {
  const same = count > 1 ? slotTemplates(source).find((name) => !name.includes(mark)) : undefined;
  if (same !== undefined) throw errorInField(field, `${quote(same)} needs ${mark} where its number goes`);
}

export function checkImager(imager: SensorOfType<'star-imager'>, field: string): void {
  const { star, frameAge, ageUnit, limits } = imager;
  checkSlots(star, imager.slots, '{i}', `${field}.star`);
  if (((star.age ?? frameAge) === undefined) !== (ageUnit === undefined))
    throw errorInField(
      `${field}.ageUnit`,
      ageUnit ? 'it is only for star.age and frameAge' : 'it is required with an age',
    );
  if (
    limits &&
    !(limits.identification >= limits.cold && limits.cold >= limits.resuming && limits.resuming >= limits.converged)
  )
    throw errorInField(`${field}.limits`, 'they must not grow in the order identification, cold, resuming, converged');
}

export function checkLaserTracker(
  tracker: SensorOfType<'laser-tracker'>,
  field: string,
  sensors: readonly Sensor[],
): void {
  const { referenceSpots, mountedOn } = tracker;
  checkSlots(tracker.spot, tracker.beams, '{b}', `${field}.spot`);
  if (referenceSpots) {
    const { nominalPx } = referenceSpots;
    checkSlots(referenceSpots, nominalPx.length, '{b}', `${field}.referenceSpots`);
    const twice = nominalPx.findIndex(([x, y], i) =>
      nominalPx.slice(0, i).some(([a, b]) => Math.hypot(x - a, y - b) < 1),
    );
    if (twice >= 0)
      throw errorInField(`${field}.referenceSpots.nominalPx[${twice}]`, 'it is within a pixel of another');
  }
  if (mountedOn === undefined) return;
  const imager = sensors.find(({ name }) => name === mountedOn);
  if (imager?.type !== 'star-imager')
    throw errorInField(`${field}.mountedOn`, `no star imager is called ${quote(mountedOn)}`);
  if (imager.alignmentSigmaArcsec || imager.alignmentWalkArcsecPerRootS) {
    throw errorInField(
      `${field}.mountedOn`,
      `${quote(mountedOn)} must define the body frame, with an alignment's sigma and walk of 0, as the beams do not follow an estimated alignment`,
    );
  }
}
