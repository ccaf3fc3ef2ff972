import type { Spacecraft, TrackingMapping } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import { errorInField, locate } from '@alidade/errors';
import { TABLE_TYPES, unitSize } from '@alidade/formats';
import { checkDistinct } from './distinct.ts';

export function checkTrackingMappings({ trackingMappings = [] }: Spacecraft): void {
  checkDistinct(trackingMappings, 'trackingMappings');
  trackingMappings.forEach(({ time, taggedAt, station, stationColumn, measurements }, i) => {
    const field = `trackingMappings[${i}]`;
    const { countsFrom } = time;
    if (countsFrom) locate(`${field}.time.countsFrom.epoch`, () => parseCalendar(countsFrom.epoch, false));
    if ((station === undefined) === (stationColumn === undefined))
      throw errorInField(field, 'give either station or stationColumn');
    measurements.forEach((mapped, k) => checkMapped(mapped, taggedAt, `${field}.measurements[${k}]`));
  });
}

function checkMapped(mapped: TrackingMapping['measurements'][number], taggedAt: string, field: string): void {
  const { type, countS } = mapped;
  const { keyword, units } = TABLE_TYPES[type];
  if (unitSize(mapped) === undefined)
    throw errorInField(`${field}.unit`, `${type} is in ${Object.keys(units).join(' or ')}`);
  const needs = {
    countS: keyword === 'DOPPLER' || keyword === 'RECEIVE_FREQ',
    countTaggedAt: Boolean(countS),
    modulus: keyword === 'RANGE' && mapped.modulus !== undefined,
    turnaround: type === 'two-way-frequency',
    frame: type === 'right-ascension' || type === 'declination',
  };
  for (const [name, isNeeded] of Object.entries(needs)) {
    if (isNeeded !== name in mapped)
      throw errorInField(
        `${field}.${name}`,
        isNeeded ? `it is required for this ${type}` : `it has no meaning for this ${type}`,
      );
  }
  if (countS && countS < 1e-3) throw errorInField(`${field}.countS`, 'a count lasts at least 1 ms');
  if (taggedAt === 'transmit' && (keyword === 'RECEIVE_FREQ' || keyword.startsWith('ANGLE')))
    throw errorInField(field, `${type} cannot be tagged at transmission`, 'unsupported');
}
