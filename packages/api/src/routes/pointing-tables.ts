// Attitude, instruments and beams as tables: of one product, and of the products that are joined for a spacecraft.
import Type from 'typebox';
import { Choice, Id, Name, optional, Strict, Time } from '../common.ts';
import { AttitudeSources, GradeHistory, GradeMark } from '../joined-attitude.ts';
import { KERNEL_FORMATS, KERNEL_TYPES } from '../pointing-products.ts';
import { ById, BySpacecraft, read, ROWS, TABLE_TYPES, TAGGED } from './route.ts';
import type { Route } from './route.ts';

const pointing = { service: 'pointing', tag: 'Pointing' } as const;
const FORMATS = ['csv', 'parquet', 'npy'] as const;
const downloads = [...TABLE_TYPES, 'application/x-npy'] as const;
const table = { ...pointing, ...read, ...TAGGED, downloads } as const;

const asOf = optional(
  Type.String({
    minLength: 1,
    maxLength: 64,
    description:
      "Answers as it would have after this event, or at this time by the server's clock. The header Alidade-As-Of gives each answer's event",
  }),
);

const TABLE = {
  format: optional(Choice(FORMATS, { default: 'csv' })),
  columns: optional(
    Type.String({
      maxLength: 2000,
      description: 'The names of those that are wanted, with commas between. By default all, but in npy no utc',
    }),
  ),
  orbit: optional(
    Type.String({ ...Id, description: 'An id, or "current". Adds the barycentric position and velocity' }),
  ),
  asOf,
};

const aberration = optional(
  Type.Boolean({ default: false, description: 'Gives the catalogue position of what is in view. It needs `orbit`' }),
);

const grade = optional(
  Choice(['final', 'quick-look'], { default: 'quick-look', description: 'The lowest grade of product that may serve' }),
);
const JOINED_SPAN = {
  start: optional(Time('By default the start of the first product')),
  stop: optional(Time('Included. By default the end of the last product')),
  grade,
};
const JOINED_ROWS = { ...ROWS, ...JOINED_SPAN, ...TABLE };

const POSTED = {
  scale: optional(
    Choice(['UTC', 'TAI', 'GPS', 'TT', 'onboard'], { description: 'Numbers need it. Dates are by default in UTC' }),
  ),
  unit: optional(Choice(['day', 's', 'ms', 'us', 'ns'], { description: 'Of times that are numbers' })),
  epoch: optional(
    Type.String({ maxLength: 64, description: 'From when numbers count: a date in their scale, or MJD or JD' }),
  ),
  leapSeconds: optional(
    Choice(['counted', 'ignored'], {
      description: 'Numbers in UTC need it. Elapsed time counts them; Unix time and MJD ignore them',
    }),
  ),
  partition: optional(
    Type.Integer({ minimum: 0, maximum: 65534, description: 'Of the on-board clock, if it has shown a reading twice' }),
  ),
  timeColumn: optional(
    Type.String({
      minLength: 1,
      maxLength: 200,
      description: "The posted table's column of times, unless it is utc, tai_ns, onboard_s, tai, gps, tt or time",
    }),
  ),
  ...TABLE,
};
const posted = {
  ...table,
  method: 'POST',
  file: 'The times, in any order: a NumPy .npy array, a table, one on each line, or a JSON array',
} as const;
const IN_ORDER = 'The rows are in the order of the times. Nothing is stored.';

const BEAMS = 'A sigma is the RMS of the whole angle of error. There is no correction for aberration.';
const JOINED = 'Each row names its product and grade, and a time without an attitude keeps its row.';
const ProductInstrument = Strict({ id: Id, name: Name });
const SpacecraftInstrument = Strict({ sc: Name, name: Name });

export const pointingTableRoutes = {
  getBeams: {
    ...table,
    url: '/v1/pointing/:id/beams',
    summary: 'Get the laser beams as ICRF unit vectors, with their sigmas and flags',
    description: BEAMS,
    params: ById,
    query: Strict({ ...ROWS, ...TABLE }),
  },
  getInstrumentPointing: {
    ...table,
    url: '/v1/pointing/:id/instruments/:name',
    summary: 'Get where an instrument points on the sky, with its rates and covariance',
    params: ProductInstrument,
    query: Strict({ ...ROWS, ...TABLE, aberration }),
  },
  getJoinedAttitude: {
    ...table,
    url: '/v1/spacecraft/:sc/attitude',
    summary: "Get a spacecraft's attitude over any span, from the best products",
    description: JOINED,
    params: BySpacecraft,
    query: Strict({ ...JOINED_ROWS, format: optional(Choice([...FORMATS, ...KERNEL_FORMATS], { default: 'csv' })) }),
    downloads: [...downloads, 'text/plain', ...KERNEL_TYPES],
  },
  getJoinedBeams: {
    ...table,
    url: '/v1/spacecraft/:sc/beams',
    summary: "Get a spacecraft's laser beams over any span, from the best products",
    description: `${JOINED} ${BEAMS}`,
    params: BySpacecraft,
    query: Strict(JOINED_ROWS),
  },
  getJoinedInstrument: {
    ...table,
    url: '/v1/spacecraft/:sc/instruments/:name',
    summary: 'Get where an instrument points over any span, from the best products',
    description: JOINED,
    params: SpacecraftInstrument,
    query: Strict({ ...JOINED_ROWS, aberration }),
  },
  attitudeAtTimes: {
    ...posted,
    url: '/v1/pointing/:id/attitude',
    summary: "Get a product's attitude at a list of times",
    description: IN_ORDER,
    params: ById,
    query: Strict(POSTED),
  },
  beamsAtTimes: {
    ...posted,
    url: '/v1/pointing/:id/beams',
    summary: "Get a product's laser beams at a list of times",
    description: `${IN_ORDER} ${BEAMS}`,
    params: ById,
    query: Strict(POSTED),
  },
  instrumentAtTimes: {
    ...posted,
    url: '/v1/pointing/:id/instruments/:name',
    summary: 'Get where an instrument points at a list of times, from one product',
    description: IN_ORDER,
    params: ProductInstrument,
    query: Strict({ ...POSTED, aberration }),
  },
  joinedAttitudeAtTimes: {
    ...posted,
    url: '/v1/spacecraft/:sc/attitude',
    summary: "Get a spacecraft's attitude at a list of times, from the best products",
    description: `${IN_ORDER} ${JOINED}`,
    params: BySpacecraft,
    query: Strict({ ...POSTED, grade }),
  },
  joinedBeamsAtTimes: {
    ...posted,
    url: '/v1/spacecraft/:sc/beams',
    summary: "Get a spacecraft's laser beams at a list of times, from the best products",
    description: `${IN_ORDER} ${JOINED} ${BEAMS}`,
    params: BySpacecraft,
    query: Strict({ ...POSTED, grade }),
  },
  joinedInstrumentAtTimes: {
    ...posted,
    url: '/v1/spacecraft/:sc/instruments/:name',
    summary: 'Get where an instrument points at a list of times, from the best products',
    description: `${IN_ORDER} ${JOINED}`,
    params: SpacecraftInstrument,
    query: Strict({ ...POSTED, grade, aberration }),
  },
  getAttitudeSources: {
    ...pointing,
    ...read,
    url: '/v1/spacecraft/:sc/attitude/sources',
    summary: "Say which products give a spacecraft's attitude when, and where it has gaps",
    params: BySpacecraft,
    query: Strict({ ...JOINED_SPAN, asOf }),
    response: AttitudeSources,
  },
  getPointingGrade: {
    ...pointing,
    ...read,
    url: '/v1/pointing/:id/grade',
    summary: "Get a pointing product's grade, and who has marked it",
    params: ById,
    response: GradeHistory,
  },
  putPointingGrade: {
    ...pointing,
    method: 'PUT',
    role: 'operator',
    url: '/v1/pointing/:id/grade',
    summary: "Mark a pointing product as final or quick-look, or exclude it from its spacecraft's attitude",
    params: ById,
    body: GradeMark,
    response: GradeHistory,
  },
} as const satisfies Record<string, Route>;
