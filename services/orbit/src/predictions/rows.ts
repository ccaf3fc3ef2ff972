import { contains, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { csvFixed, csvRow, MessageWriter, tdmSegment } from '@alidade/formats';
import type { MessageStyle, TrackingSeries } from '@alidade/formats';
import { parsedOrbit } from '@alidade/inputs';
import { DEGREE, KM } from '@alidade/math';
import { definePage } from '@alidade/platform/compute';
import { stationViewer } from '@alidade/trajectory';
import type { PredictedLink, Site, StationView } from '@alidade/trajectory';
import { burnsOf, earthOrientationFlag, FLAGS } from '../row-flags.ts';

export const PREDICTION_HEADER =
  'utc,azimuth_deg,elevation_deg,range_km,range_rate_km_s,range_acceleration_km_s2,doppler_hz,doppler_rate_hz_s,tai_ns,flags\n';
export const PREDICTION_FLAGS = { ...FLAGS, belowHorizon: 16 };

interface PredictionInput {
  readonly blobId: string;
  readonly times: BigInt64Array;
  readonly site: Site;
  readonly link: PredictedLink;
  readonly refracts: boolean;
  readonly visibleOnly: boolean;
  readonly frequencyHz?: number;
  /** Without it, the rows are CSV. */
  readonly tdm?: MessageStyle & { readonly spacecraft: string };
}

/** The shift is positive as the spacecraft approaches. */
function cellsOf(view: StationView, { link, frequencyHz = NaN }: PredictionInput): string {
  const hertzPerMps = (-(link === 'two-way' ? 2 : 1) * frequencyHz) / SPEED_OF_LIGHT_MPS;
  // Going up, the rate is by the sender's clock, and the frequency by the receiver's.
  const pace = link === 'up' ? 1 + view.rangeRate / SPEED_OF_LIGHT_MPS : 1;
  return [
    csvFixed(view.azimuth / DEGREE, 7),
    csvFixed(view.elevation / DEGREE, 7),
    csvFixed(view.range / KM, 7),
    csvFixed(view.rangeRate / KM, 10),
    csvFixed(view.rangeAcceleration / KM, 11),
    csvFixed((hertzPerMps * view.rangeRate) / pace, 4),
    csvFixed((hertzPerMps * view.rangeAcceleration) / (pace * pace), 6),
  ].join();
}

/** One segment of angles, and one of range and Doppler. */
function tdmSegments(
  rows: readonly { time: Instant; view: StationView }[],
  { site, link }: PredictionInput,
  { spacecraft, ...style }: NonNullable<PredictionInput['tdm']>,
  sky: Sky,
): string {
  if (rows.length === 0) return '';
  const [writer, times] = [new MessageWriter('TDM', style), BigInt64Array.from(rows, ({ time }) => time)];
  const oneLeg = link === 'up' ? [site.name, spacecraft] : [spacecraft, site.name];
  const segment = (
    path: string[],
    keys: TrackingSeries['metadata'],
    types: Record<string, (view: StationView) => number>,
  ): string => {
    const metadata = { TIMETAG_REF: link === 'up' ? 'TRANSMIT' : 'RECEIVE', ...keys };
    const series = Object.entries(types).map(([type, valueOf]) => ({
      ...{ type, path, metadata, times },
      values: Float64Array.from(rows, ({ view }) => Number(valueOf(view).toPrecision(15))),
    }));
    return tdmSegment(writer, series, sky.leapSeconds);
  };
  return (
    segment(
      oneLeg,
      { ANGLE_TYPE: 'AZEL' },
      { ANGLE_1: (view) => view.azimuth / DEGREE, ANGLE_2: (view) => view.elevation / DEGREE },
    ) +
    segment(
      link === 'two-way' ? [site.name, ...oneLeg] : oneLeg,
      { RANGE_UNITS: 'KM' },
      { RANGE: (view) => view.range / KM, DOPPLER_INSTANTANEOUS: (view) => view.rangeRate / KM },
    )
  );
}

export const predictionRows = definePage('orbit.prediction-rows', (input: PredictionInput, context): string => {
  const { sky } = context;
  const orbit = parsedOrbit(input.blobId, context);
  const [viewAt, burns] = [stationViewer(orbit, input.site, input, input.times[0], sky), burnsOf(orbit)];
  const rows = Array.from(input.times, (time) => ({ time, view: viewAt(time) })).filter(
    ({ view }) => !input.visibleOnly || view?.isVisible,
  );
  if (input.tdm)
    return tdmSegments(
      rows.flatMap(({ time, view }) => (view ? [{ time, view }] : [])),
      input,
      input.tdm,
      sky,
    );
  return rows
    .map(({ time, view }) => {
      if (!view) return csvRow(time, sky.leapSeconds, ',,,,,,', `${FLAGS.noSolution}`);
      const flags =
        (view.doubtful ? FLAGS.doubtful : 0) |
        (burns.some((burn) => contains(burn, view.onBoard)) ? FLAGS.manoeuvre : 0) |
        (view.isVisible ? 0 : PREDICTION_FLAGS.belowHorizon) |
        earthOrientationFlag(time, sky);
      return csvRow(time, sky.leapSeconds, cellsOf(view, input), `${flags}`);
    })
    .join('');
});
