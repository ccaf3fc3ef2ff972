export interface Sample {
  readonly x: number;
  readonly value: number;
}

/**
 * A root of f between two samples of opposite sign. It takes secant steps, and bisects whenever two steps in a row
 * have not halved the bracket, so it survives a function that is rough or jumps. A value of exactly 0 ends the search.
 */
export function findRoot(f: (x: number) => number, first: Sample, second: Sample, tolerance: number): number {
  let [best, other] = [first, second];
  let widths = [Infinity, Infinity];
  let previous = second;
  for (;;) {
    if (Math.abs(other.value) < Math.abs(best.value)) [best, other, previous] = [other, best, best];
    const width = Math.abs(other.x - best.x);
    const middle = (best.x + other.x) / 2;
    if (best.value === 0 || width <= tolerance || middle === best.x || middle === other.x) return best.x;

    let x = best.x - (best.value * (best.x - previous.x)) / (best.value - previous.value);
    // Step at least a little, so that the bracket also closes from the far side.
    if (Math.abs(x - best.x) < tolerance / 2) x = best.x + (Math.sign(middle - best.x) * tolerance) / 2;
    if (!((x - best.x) * (middle - x) > 0) || width > widths[0] / 2) x = middle;
    widths = [widths[1], width];

    const sample = { x, value: f(x) };
    previous = best;
    if (sample.value > 0 === other.value > 0) other = best;
    best = sample;
  }
}

/**
 * The first change of sign of f between two samples, which may be in either order. As |f'| stays under `rateBound`, a
 * stretch whose ends are far enough from zero holds no root and is not looked into. Only a pair of roots closer than
 * `resolution` can be missed.
 */
export function firstCrossing(
  f: (x: number) => number,
  from: Sample,
  to: Sample,
  search: { readonly rateBound: number; readonly resolution: number; readonly tolerance: number },
): number | undefined {
  const width = Math.abs(to.x - from.x);
  if (from.value > 0 !== to.value > 0) {
    if (width <= search.resolution) return findRoot(f, from, to, search.tolerance);
  } else if (width <= search.resolution || Math.abs(from.value + to.value) > search.rateBound * width) return undefined;
  const x = (from.x + to.x) / 2;
  const middle = { x, value: f(x) };
  return firstCrossing(f, from, middle, search) ?? firstCrossing(f, middle, to, search);
}
