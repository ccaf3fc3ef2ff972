import { errorAtLine } from '@alidade/errors';
import { coefficientIndex, schmidtToGauss } from './harmonics.ts';
import { GeomagneticModel, NANOTESLA } from './model.ts';

/**
 * Reads IAGA's layout for spherical-harmonic coefficients: a line of sizes, a line of years, then degree, order and a
 * Schmidt-normalised value in nT for each year. A negative order marks h.
 */
export function parseShc(name: string, lines: readonly string[]): GeomagneticModel {
  const [sizes, { numbers: years }, ...rows] = lines.flatMap((text, i) =>
    text.startsWith('#') ? [] : [{ line: i + 1, numbers: text.trim().split(/\s+/).map(Number) }],
  );
  const degree = sizes.numbers[1];
  if (rows.length !== degree * (degree + 2))
    throw errorAtLine(lines.length, `degree ${degree} has ${degree * (degree + 2)} coefficients, not ${rows.length}`);
  const coefficients = years.map(() => new Float64Array(coefficientIndex(degree + 1, 0)));
  for (const { line, numbers } of rows) {
    const [n, m, ...values] = numbers;
    if (values.length !== years.length || !numbers.every(Number.isFinite))
      throw errorAtLine(line, `expected a degree, an order and ${years.length} numbers`);
    const at = coefficientIndex(n, Math.abs(m)) + (m < 0 ? 1 : 0);
    values.forEach((value, i) => (coefficients[i][at] = value * NANOTESLA * schmidtToGauss(n, Math.abs(m))));
  }
  return new GeomagneticModel(name, degree, years, coefficients);
}
