// Paths and points in a plane, with one scale on both axes so that shapes are true.
import uPlot from 'uplot';
import { plotFigure, sideAxis, valueAxis } from './plot.ts';

export interface Trace {
  readonly label: string;
  readonly colour: string;
  /** A null breaks the path. */
  readonly points: readonly (readonly number[] | null)[];
  /** In pixels. With it the points are dots, and not a path. */
  readonly dotSize?: number;
  /** The plot does not widen to take it in. */
  readonly isLandmark?: boolean;
}

const pathOf =
  ({ dotSize }: Trace): uPlot.Series.PathBuilder =>
  (plot, series) => {
    const [xs, ys] = plot.data[series] as unknown as (number | null)[][];
    const path = new Path2D();
    xs.forEach((x, i) => {
      if (x === null) return;
      const [left, top] = [plot.valToPos(x, 'x', true), plot.valToPos(ys[i] ?? 0, 'y', true)];
      const radius = ((dotSize ?? 0) / 2) * uPlot.pxRatio;
      if (dotSize || (xs[i - 1] ?? null) === null) path.moveTo(left + radius, top);
      if (dotSize) path.arc(left, top, radius, 0, 2 * Math.PI);
      else path.lineTo(left, top);
    });
    return dotSize ? { fill: path } : { stroke: path };
  };

/** The traces are in km. `axes` says which two of x, y and z are drawn. */
export function projection(traces: readonly Trace[], axes: readonly [number, number]): HTMLElement {
  const all = traces.flatMap(({ points, isLandmark }) => (isLandmark ? [] : points.filter((point) => point !== null)));
  const [size, unit] = all.some((point) => Math.hypot(...point) > 1e5) ? [1000, '1000 km'] : [1, 'km'];
  const bounds = axes.map((axis) => {
    const values = all.map((point) => point[axis] / size);
    return [Math.min(...values), Math.max(...values)];
  });
  const range =
    (side: number): uPlot.Range.Function =>
    ({ bbox }) => {
      const pixels = [bbox.width || 1, bbox.height || 1];
      const perPixel = 1.1 * Math.max(...bounds.map(([least, most], i) => (most - least || 1) / pixels[i]));
      const [middle, half] = [(bounds[side][0] + bounds[side][1]) / 2, (perPixel * pixels[side]) / 2];
      return [middle - half, middle + half];
    };
  const [across, up] = axes.map((axis) => 'xyz'[axis]);
  const data = traces.map(({ points }) => axes.map((axis) => points.map((point) => point && point[axis] / size)));
  return plotFigure(
    `${across}–${up} plane`,
    {
      // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- Mode.Faceted exists only in uPlot's types
      mode: 2,
      ...{ height: 340, padding: [10, 16, 0, 0], legend: { show: false }, cursor: { show: false } },
      scales: { x: { time: false, range: range(0) }, y: { range: range(1) } },
      axes: [valueAxis(`${across} (${unit})`), { ...sideAxis(`${up} (${unit})`), size: 56, space: 50 }],
      series: [
        {},
        ...traces.map((trace) => ({
          ...{ label: trace.label, stroke: trace.colour, fill: trace.colour, width: 1.5, paths: pathOf(trace) },
          facets: [
            { scale: 'x', auto: true },
            { scale: 'y', auto: true },
          ],
        })),
      ],
      // The ranges follow from the size of the plotting area, which is known only now.
      hooks: { setSize: [(plot) => queueMicrotask(() => plot.setData(plot.data))] },
    },
    [null, ...data] as unknown as uPlot.AlignedData,
  );
}
