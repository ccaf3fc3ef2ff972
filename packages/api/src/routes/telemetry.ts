import Type from 'typebox';
import { Choice, Id, Name, Nullable, optional, Strict, Text, Time, Utc, Warnings } from '../common.ts';
import { DatasetGroup, MappedParameter, SampleTime } from '../tables.ts';
import { geomagneticRoutes } from './geomagnetic.ts';
import {
  BUCKETS,
  BySpacecraft,
  ROWS,
  TABLE_TYPES,
  TableFormat,
  upload,
  VERSION,
  VERSIONED_PUT,
  VersionQuery,
} from './route.ts';
import type { Route } from './route.ts';

const telemetry = { service: 'telemetry', tag: 'Telemetry', params: BySpacecraft } as const;
const read = { ...telemetry, method: 'GET', role: 'reader' } as const;

const TAKEN = {
  takenAfter: optional(
    Time('No packet or row of the file is older. It tells the side of a reset of the on-board clock'),
  ),
  takenBefore: optional(Time('No packet or row of the file is newer')),
};
const TAKEN_ANSWER = { takenAfter: optional(Utc), takenBefore: optional(Utc) };

const Reading = Type.String({ description: 'Seconds of the on-board clock, in decimal' });
const Partitions = Type.Array(
  Strict({
    partition: Type.Integer(),
    pairs: Type.Integer(),
    firstOnboardS: Reading,
    lastOnboardS: Reading,
    start: Utc,
    stop: Utc,
    driftPpm: Nullable(Type.Number({ description: 'Its mean; positive if the clock runs fast' })),
    longestGapS: Type.Number(),
    largestDeviationS: Nullable(Type.Number({ description: 'Of a pair from the line through its neighbours' })),
    uploads: Type.Array(Id),
  }),
);

export const telemetryRoutes = {
  putPacketDefinition: {
    ...telemetry,
    ...VERSIONED_PUT,
    url: '/v1/spacecraft/:sc/packet-definition',
    summary: 'Store a version of the packet definition',
    query: Strict({
      ...VERSIONED_PUT.query.properties,
      apid: optional(
        Text('For packets to which the file gives no APID: `394` for its only one, or `NAME:394,OTHER:0x189`', 8000),
      ),
      checksum: optional(
        Text(
          'What every packet ends in, such as `crc16-ccitt` or `sum16`, or `none`. It replaces what the file says',
          32,
        ),
      ),
      checksumApids: optional(Text('The APIDs that have this checksum, parted by commas. By default all', 8000)),
      segments: optional(
        Choice(['join', 'separate'], {
          description: '`separate` decodes each segment as a packet. By default they are joined',
        }),
      ),
      secondaryHeaderBytes: optional(
        Type.Integer({ minimum: 0, maximum: 1024, description: 'Of segments that repeat the secondary header' }),
      ),
      timeScale: optional(
        Choice(['TAI', 'UTC', 'GPS', 'TT'], { description: 'Of the epochs that XTCE gives as dates' }),
      ),
    }),
    file: 'XTCE, or field lists in CSV',
    response: Strict({ ...VERSION, containers: Type.Integer(), parameters: Type.Integer(), warnings: Warnings }),
  },
  getPacketDefinition: {
    ...read,
    url: '/v1/spacecraft/:sc/packet-definition',
    summary: 'Get the packet definition as it was sent',
    query: VersionQuery,
    downloads: ['application/octet-stream'],
  },
  uploadTelemetry: {
    ...telemetry,
    method: 'POST',
    url: '/v1/spacecraft/:sc/telemetry',
    role: 'operator',
    summary: 'Upload telemetry',
    query: Strict(TAKEN),
    file: 'Concatenated CCSDS space packets',
    statuses: [201],
    response: Strict({
      id: Id,
      packets: Type.Integer({ description: 'New packets that the definition knows' }),
      duplicates: Type.Integer({ description: 'Packets that are byte for byte the same as an earlier one' }),
      idle: Type.Integer(),
      unknownApid: Type.Integer({ description: 'New packets that the definition does not know. They are stored too' }),
      tooShort: Type.Integer({
        description: 'New packets that are shorter than their definition. They are stored too',
      }),
      badChecksum: Type.Integer({ description: 'New packets that fail their checksum. They are stored too' }),
      segments: Type.Integer({ description: 'New segments. A group that is joined counts once more, as a packet' }),
      joined: Type.Integer({ description: 'Groups of segments that were joined, new or not' }),
      looseSegments: Type.Integer({ description: 'Segments that are in no whole group' }),
      garbageBytes: Type.Integer({ description: 'Before or between packets, and skipped' }),
      truncatedBytes: Type.Integer({ description: 'At the end, and not part of a whole packet' }),
      paddingBytes: Type.Integer({ description: 'Zeros between packets' }),
      ...TAKEN_ANSWER,
      warnings: Warnings,
    }),
  },
  uploadSamples: {
    ...telemetry,
    ...upload,
    url: '/v1/spacecraft/:sc/samples',
    summary: 'Upload samples that are decoded already',
    description:
      "One of the `sampleMappings` or `hdf5Mappings` of the spacecraft's newest version turns columns or datasets into parameters, which serve as those of packets do.",
    query: Strict({
      mapping: optional(Type.String({ ...Name, description: 'Needed if the spacecraft has several' })),
      epoch: optional(Text("What this file's times count from, in the mapping's scale, in place of its epoch", 64)),
      ...TAKEN,
    }),
    file: 'CSV or HDF5',
    response: Strict({
      id: Id,
      rows: Type.Integer({ description: 'New rows' }),
      duplicates: Type.Integer({ description: 'Rows with the time, parameters and values of an earlier one' }),
      repeatedTimes: Type.Integer({ description: 'Rows with the time of an earlier row of this file' }),
      backwardSteps: Type.Integer({ description: 'Rows whose time is before that of the row above' }),
      missingValues: Type.Integer({ description: 'Cells that are empty, say NaN or the like, or hold a fill value' }),
      start: Nullable(Utc),
      stop: Nullable(Utc),
      time: optional(SampleTime),
      parameters: optional(Type.Array(MappedParameter, { description: 'Of a CSV file' })),
      groups: optional(Type.Array(DatasetGroup, { description: 'Of an HDF5 file, with each {i} written out' })),
      ...TAKEN_ANSWER,
      warnings: Warnings,
    }),
  },
  uploadClockCorrelation: {
    ...telemetry,
    ...upload,
    url: '/v1/spacecraft/:sc/clock-correlation',
    summary: 'Upload pairs of on-board time and UTC',
    description: 'They join the stored pairs, and time all telemetry whose scale is `onboard`, old and new.',
    file: 'CSV with onboard_s and utc, and with partition if the clock has ever been reset or stepped',
    response: Strict({
      id: Id,
      pairs: Type.Integer({ description: 'New pairs' }),
      duplicates: Type.Integer(),
      partitions: Partitions,
      warnings: Warnings,
    }),
  },
  getClockCorrelation: {
    ...read,
    url: '/v1/spacecraft/:sc/clock-correlation',
    summary: 'Describe the clock correlation, and the stored telemetry that it gives no time',
    response: Strict({
      partitions: Partitions,
      uncorrelated: Type.Array(
        Strict({
          reason: Choice(['no-pairs', 'before-pairs', 'after-pairs', 'ambiguous', 'no-partition']),
          partition: Nullable(Type.Integer()),
          firstOnboardS: Reading,
          lastOnboardS: Reading,
          readings: Type.Integer(),
          detail: Type.String(),
        }),
      ),
    }),
  },
  listParameters: {
    ...read,
    url: '/v1/spacecraft/:sc/parameters',
    summary: 'List the parameters of the newest packet definition, and of the decoded samples',
    response: Strict({
      items: Type.Array(Strict({ name: Type.String(), path: Type.String(), unit: Nullable(Type.String()) })),
    }),
  },
  getParameterSpan: {
    ...read,
    url: '/v1/spacecraft/:sc/parameter-span',
    summary: "Say when a parameter's first and last values were taken",
    query: Strict({ name: Text("The parameter's name, or its qualified path", 1000) }),
    response: Strict({
      span: Nullable(Strict({ start: Utc, stop: Utc }, { description: 'Null if no value has a time' })),
    }),
  },
  getParameter: {
    ...read,
    url: '/v1/spacecraft/:sc/parameters/*',
    summary: "Get a parameter's calibrated values, in order of time",
    description:
      'With `step`, each row holds the latest value at its time, and `sample_utc` says when that value was taken.',
    params: Strict({
      sc: Name,
      '*': Text("The parameter's name, or its qualified path; `A[2].B` for a member of an element", 1000),
    }),
    query: Strict({
      ...ROWS,
      ...BUCKETS,
      format: TableFormat,
      raw: optional(Type.Boolean({ description: 'Without calibration or labels' })),
    }),
    downloads: TABLE_TYPES,
  },
  ...geomagneticRoutes,
} as const satisfies Record<string, Route>;
