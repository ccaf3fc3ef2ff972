import type { Spacecraft } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import { errorInField, locate, quote } from '@alidade/errors';
import type { ParameterDefinition, SampleColumns } from '@alidade/formats';

/** The mapping that a request asks for, checked against itself and against the parameters that the spacecraft has. */
export function chooseMapping(
  { sampleMappings = {} }: Spacecraft,
  query: { readonly mapping?: string; readonly epoch?: string },
  known: readonly ParameterDefinition[],
): SampleColumns {
  const names = Object.keys(sampleMappings);
  if (names.length === 0)
    throw errorInField('sampleMappings', 'say in the spacecraft what the columns hold', 'missing-configuration');
  const name = query.mapping ?? (names.length === 1 ? names[0] : '');
  if (!names.includes(name)) throw errorInField('mapping', `it must be one of ${names.join(', ')}`);
  const field = `sampleMappings.${name}`;
  const { time, parameters } = sampleMappings[name];

  parameters.forEach((parameter, i) => {
    if (parameters.findIndex((other) => other.name === parameter.name) < i)
      throw errorInField(`${field}.parameters[${i}].name`, `${quote(parameter.name)} is mapped twice`);
    const other = known.find((each) => each.name === parameter.name && each.unit !== parameter.unit);
    if (other) {
      const unit = other.unit === undefined ? 'no unit' : `the unit ${quote(other.unit)}`;
      const message = `the spacecraft has a parameter ${quote(other.name)} with ${unit} already, and the values would be mixed: give the same unit or another name`;
      throw errorInField(`${field}.parameters[${i}].unit`, message, 'conflict');
    }
  });

  if (!time.countsFrom) {
    if (query.epoch !== undefined)
      throw errorInField('epoch', `the times of ${field} are dates, and count from no epoch`);
    return { time, parameters };
  }
  const epoch = query.epoch ?? time.countsFrom.epoch;
  locate(query.epoch === undefined ? `${field}.time.countsFrom.epoch` : 'epoch', () => parseCalendar(epoch, false));
  return { time: { ...time, countsFrom: { ...time.countsFrom, epoch } }, parameters };
}
