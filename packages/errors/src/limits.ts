const MB = 2 ** 20;

/**
 * The most that one request or job may bring or ask for. Beyond it, the answer is `too-large`. docs/limits.md has the
 * same table. Bounds that belong to one field, such as the length of a list, stand in its schema.
 */
export const LIMITS = {
  jsonBytes: 1 * MB,
  fileBytes: 200 * MB,
  telemetryBytes: 16_384 * MB,
  timesBytes: 400 * MB,
  textTimesBytes: 100 * MB,
  /** Of a body that has grown beyond `fileBytes`. Nothing but one repeated byte comes near gzip's own 1,030. */
  gzipRatio: 500,
  nesting: 64,
  textLines: 10_000_000,
  xmlTags: 12_000_000,
  tableRows: 5_000_000,
  tableValues: 40_000_000,
  textTimes: 2_000_000,
  datasetParameters: 2000,
  offLoadings: 10_000,
  xtceMembers: 200_000,
  xtceEntries: 5_000_000,
  orbitSamples: 1_000_000,
  addedAttitudeSamples: 500_000,

  downloadRows: 50_000_000,
  /** About a hundred million samples, and within what a tar archive can hold. */
  kernelBytes: 7_000_000_000,
  passDays: 7,

  chainJobs: 100,
  /** Of one spacecraft, and submitted by tokens. Beyond it, the answer is `queue-full`. */
  unfinishedJobs: 50_000,
  stationKeepingRuns: 10_000,
  studyRuns: 100_000,
  /** Keeps a mistyped year from filling the memory: at the default tolerance this is years of a low orbit. */
  integrationSteps: 1_000_000,
  noiseSteps: 50_000,
  batchUnknowns: 600,
  batchPartials: 50_000_000,
  covarianceTimes: 200_000,
  tleFitDays: 100,
  avoidanceDays: 2000,
  launchWindowDays: 1100,
  launchWindowSlots: 200_000,
  simulationS: 1_000_000,
  simulationBytes: 64_000_000,
  simulationTruthSamples: 1_100_000,
} as const;
