// A product's beams as a table, with a row for each time and a cell for each beam.
import { contains, spanOf } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { beamsAt, NO_BEAM } from '@alidade/attitude';
import type { BeamPoint } from '@alidade/attitude';
import { ARCSEC } from '@alidade/math';
import type { ProductTable, TableColumn, TabledSamples } from '../products/tables.ts';

export const BEAMS_TABLE = 'beams';

export const beamColumns = (count: number): TableColumn[] => [
  ...['x', 'y', 'z'].map((name) => ({ name, width: count })),
  { name: 'sigma_arcsec', unit: 'arcsec', width: count },
  { name: 'flags', width: count, whole: true },
];

/** The laser tracker's own samples. */
export const beamTimes = ({ beams = [] }: TabledSamples, span: Span): BigInt64Array =>
  BigInt64Array.from(beams.flatMap(({ times }) => [...times.filter((time) => contains(span, time))]));

/** Makes what gives `count` beams at any time, whatever the tracker had then. */
export function beamReader(samples: TabledSamples, count: number): (time: Instant) => BeamPoint[] {
  const tracks = (samples.beams ?? []).map((track) => ({ track, span: spanOf(track.times) }));
  return (time) => {
    const track = tracks.find(({ span }) => contains(span, time))?.track;
    const beams = track ? beamsAt(track, samples, time) : [];
    return Array.from({ length: count }, (_, beam) => beams.at(beam) ?? NO_BEAM);
  };
}

export function beamTable(samples: TabledSamples, times: BigInt64Array, count: number): ProductTable {
  const [read, values] = [beamReader(samples, count), new Float64Array(5 * count * times.length)];
  times.forEach((time, i) =>
    read(time).forEach(({ direction = [NaN, NaN, NaN], sigma, flags }, beam) =>
      [...direction, sigma / ARCSEC, flags].forEach((value, k) => (values[(5 * i + k) * count + beam] = value)),
    ),
  );
  return { name: BEAMS_TABLE, columns: beamColumns(count), times, values };
}
