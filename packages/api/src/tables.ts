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

const SampleScale = Choice([...TIME_SCALES, 'onboard'], { description: 'Uploaded pairs tie `onboard` to UTC' });
const ONBOARD_UNIT = { description: 'Of the readings, with the scale `onboard`' };
const Unit = optional(Text('A label: values are stored as they stand', 40));

export const SampleTime = Strict({
  ...TimeColumn.properties,
  scale: SampleScale,
  unit: optional(Choice(['day', 's', 'ms'], ONBOARD_UNIT)),
  partitionColumn: optional(Column),
});

export const MappedParameter = Strict({
  name: Type.String({
    pattern: '^[A-Za-z_][\\w.-]{0,99}$',
    description: 'Up to 100 letters, digits and _ . -, beginning with a letter or _',
  }),
  column: Column,
  unit: Unit,
});

export const SampleMappings = Type.Record(
  Type.String(),
  Strict({ time: SampleTime, parameters: Type.Array(MappedParameter, { minItems: 1, maxItems: 500 }) }),
  {
    propertyNames: Name,
    maxProperties: 100,
    description: 'By name, how the columns of a CSV file of decoded samples become parameters',
  },
);

const Dataset = Text("A dataset's path from the file's root", 500);
const FillValue = optional(Type.Number({ description: "Stands for no value, as the dataset's `_FillValue` does" }));
const TIME_UNITS = ['day', 's', 'ms', 'us', 'ns'] as const;

export const DatasetTime = Strict({
  dataset: Dataset,
  scale: SampleScale,
  countsFrom: optional(
    Strict(
      { epoch: Text('ISO 8601, in that scale', 64), unit: Choice(TIME_UNITS) },
      { description: 'For times that are numbers. Without it they are ISO 8601 strings' },
    ),
  ),
  unit: optional(Choice(TIME_UNITS, ONBOARD_UNIT)),
  partitionDataset: optional(Dataset),
  fillValue: FillValue,
});

export const MappedDataset = Strict({
  name: Type.String({
    pattern: '^[A-Za-z_](?:[\\w.-]|\\{i\\}){0,99}$',
    description: 'As for CSV. With {i}, each column of a two-dimensional dataset is a parameter, numbered from 0',
  }),
  dataset: Dataset,
  index: optional(Type.Integer({ minimum: 0, maximum: 1e6, description: 'One column of a two-dimensional dataset' })),
  unit: Unit,
  fillValue: FillValue,
});

export const DatasetGroup = Strict({
  time: DatasetTime,
  parameters: Type.Array(MappedDataset, { minItems: 1, maxItems: 2000 }),
});

export const Hdf5Mappings = Type.Record(
  Type.String(),
  Strict({ groups: Type.Array(DatasetGroup, { minItems: 1, maxItems: 64 }) }),
  {
    propertyNames: Name,
    maxProperties: 100,
    description: 'By name, how the datasets of an HDF5 file become parameters. A group is those with one time dataset',
  },
);
