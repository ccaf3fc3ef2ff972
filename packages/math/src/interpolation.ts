/** The weight of each node's value in the Lagrange polynomial through them all, at zero. */
export function lagrangeWeights(nodes: readonly number[]): number[] {
  return nodes.map((node, i) =>
    nodes.reduce((weight, other, j) => (i === j ? weight : (weight * other) / (other - node)), 1),
  );
}

/** The value and slope at zero of the polynomial that has the given values and slopes at the nodes. */
export function hermite(
  nodes: readonly number[],
  values: readonly number[],
  slopes: readonly number[],
): [number, number] {
  const count = 2 * nodes.length;
  const differences = [];
  for (const value of values) differences.push(value, value);
  for (let order = 1; order < count; order++) {
    for (let i = count - 1; i >= order; i--) {
      const width = nodes[i >> 1] - nodes[(i - order) >> 1];
      differences[i] = width === 0 ? slopes[i >> 1] : (differences[i] - differences[i - 1]) / width;
    }
  }
  let value = 0;
  let slope = 0;
  for (let i = count - 1; i >= 0; i--) {
    slope = value - slope * nodes[i >> 1];
    value = differences[i] - value * nodes[i >> 1];
  }
  return [value, slope];
}

/** The coefficients, from the constant term up, of the polynomial through the given points. */
export function polynomialThrough(nodes: readonly number[], values: readonly number[]): number[] {
  const c = [...values];
  const last = nodes.length - 1;
  for (let order = 1; order <= last; order++) {
    for (let i = last; i >= order; i--) c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
  }
  for (let k = last - 1; k >= 0; k--) for (let i = k; i < last; i++) c[i] -= nodes[k] * c[i + 1];
  return c;
}

/** A polynomial's value, with its coefficients from the constant term up. */
export function polynomial(coefficients: ArrayLike<number>, x: number): number {
  let sum = 0;
  for (let i = coefficients.length - 1; i >= 0; i--) sum = sum * x + coefficients[i];
  return sum;
}
