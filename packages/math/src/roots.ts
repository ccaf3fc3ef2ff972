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

export interface CrossingSearch {
  /** |f'| stays under this. */
  readonly rateBound: number;
  /** Only a pair of roots closer than this can be missed. */
  readonly resolution: number;
  readonly tolerance: number;
}

/**
 * The changes of sign of f from one sample to another, which may be in either order; `rising` says that f becomes
 * positive on that way. A stretch whose ends are too far from zero for the rate bound holds no root, and is not looked into.
 */
export function* crossings(
  f: (x: number) => number,
  from: Sample,
  to: Sample,
  search: CrossingSearch,
): Generator<{ x: number; rising: boolean }, undefined> {
  const width = Math.abs(to.x - from.x);
  const changesSign = from.value > 0 !== to.value > 0;
  if (width <= search.resolution) {
    if (changesSign) yield { x: findRoot(f, from, to, search.tolerance), rising: to.value > 0 };
  } else if (changesSign || Math.abs(from.value + to.value) <= search.rateBound * width) {
    const x = (from.x + to.x) / 2;
    const middle = { x, value: f(x) };
    yield* crossings(f, from, middle, search);
    yield* crossings(f, middle, to, search);
  }
}

export function firstCrossing(
  f: (x: number) => number,
  from: Sample,
  to: Sample,
  search: CrossingSearch,
): number | undefined {
  return crossings(f, from, to, search).next().value?.x;
}

/** The lowest point of f between two limits: the best of an even grid, then narrowed down between its neighbours. */
export function findMinimum(f: (x: number) => number, from: number, to: number, tolerance: number): Sample {
  const points = 8;
  for (let [low, high] = [from, to]; ;) {
    const step = (high - low) / points;
    let best = { x: low, value: Infinity };
    for (let k = 0; k <= points; k++) {
      const x = k === points ? high : low + k * step;
      const value = f(x);
      if (value < best.value) best = { x, value };
    }
    if (step <= tolerance) return best;
    [low, high] = [Math.max(from, best.x - step), Math.min(to, best.x + step)];
  }
}
