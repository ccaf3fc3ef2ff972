// How a column mapping names the parts of a CSV file.
import { TIME_SCALES } from '@alidade/astro';
import Type from 'typebox';
import { Choice, Name, optional, Strict, Text } from './common.ts';

export const Column = Type.Unsafe<string | number>({
  type: ['string', 'integer'],
  minLength: 1,
  maxLength: 200,
  minimum: 1,
  maximum: 10_000,
  description: "A name in the header, in any letter case, or the column's place counted from 1",
});

export const TimeColumn = Strict({
  column: Column,
  scale: Choice(TIME_SCALES),
  countsFrom: optional(
    Strict(
      {
        epoch: Type.String({ maxLength: 64, description: 'ISO 8601, in that scale' }),
        unit: Choice(['day', 's', 'ms']),
      },
      { description: 'For times that are numbers. Without it they are dates' },
    ),
  ),
});

export const MappedParameter = Strict({
  name: Type.String({
    pattern: '^[A-Za-z_][\\w.-]{0,99}$',
    description: 'Up to 100 letters, digits and _ . -, beginning with a letter or _',
  }),
  column: Column,
  unit: optional(Text('A label: values are stored as they stand', 40)),
});

export const SampleMappings = Type.Record(
  Type.String(),
  Strict({ time: TimeColumn, parameters: Type.Array(MappedParameter, { minItems: 1, maxItems: 500 }) }),
  {
    propertyNames: Name,
    maxProperties: 100,
    description: 'By name, how the columns of a CSV file of decoded samples become parameters',
  },
);
