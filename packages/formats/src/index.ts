export * from './attitude-file.ts';
export * from './ccsds/index.ts';
export * from './csv.ts';
export * from './fits.ts';
export * from './hdf5/index.ts';
export * from './icgem.ts';
export * from './json.ts';
export * from './off-loadings.ts';
export * from './orbit-file.ts';
export type { OrbitFile } from './orbit-states.ts';
export * from './packed.ts';
export type { Decoding, PacketChunk } from './packets/chunk.ts';
export { seal } from './packets/checksums.ts';
export type { Check } from './packets/checksums.ts';
export * from './packets/clock-pairs.ts';
export { COUNTS_PER_SECOND } from './packets/clock.ts';
export type { Clock } from './packets/clock.ts';
export * from './packets/correlation.ts';
export { columnSpan, halvesOf, NO_TIME, setInstant } from './packets/instants.ts';
export * from './packets/definition-file.ts';
export * from './packets/framing.ts';
export {
  apidOf,
  HEADER_BYTES,
  IDLE_APID,
  isSegment,
  MAX_PACKET_BYTES,
  packetLength,
  packetStarts,
} from './packets/header.ts';
export * from './packets/packet-set.ts';
export * from './packets/placement.ts';
export * from './packets/sample-packets.ts';
export * from './packets/segments.ts';
export * from './packets/stretches.ts';
export * from './packets/survey.ts';
export * from './packets/table.ts';
export * from './parquet.ts';
export * from './space-weather.ts';
export * from './spice/index.ts';
export { checkSampleCount } from './spk/sampling.ts';
export * from './spk/writer.ts';
export * from './star-catalogue.ts';
export * from './tables/index.ts';
export * from './tar.ts';
export * from './text.ts';
export * from './thinning.ts';
export * from './time-lists/index.ts';
export * from './tle/fit.ts';
export * from './tle/writer.ts';
export * from './tracking-table.ts';
export type { NumberColumn } from './xtce/columns.ts';
export * from './xtce/decoder.ts';
export * from './xtce/definition.ts';
export * from './xtce/encoder.ts';
export * from './xtce/matcher.ts';
export * from './npy.ts';
