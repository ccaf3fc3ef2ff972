import type { Optics } from '@alidade/attitude';
import { errorInField } from '@alidade/errors';

/** What a schema cannot say about a camera's optics, whether configured or calibrated. */
export function checkOptics({ distortion, residualMap }: Optics, field: string): void {
  for (const axis of distortion ? (['y', 'z'] as const) : []) {
    if (distortion?.[axis][1] === 0)
      throw errorInField(`${field}.distortion.${axis}[1]`, 'it is the scale, which is 1 without distortion, and not 0');
  }
  residualMap?.cells.forEach(([y, z, ...errors], i) => {
    const cell = `${field}.residualMap.cells[${i}]`;
    if (!Number.isInteger(y) || !Number.isInteger(z))
      throw errorInField(cell, 'a sub-pixel is counted in whole numbers');
    if (errors.some((error) => Math.abs(error) > 10 * residualMap.pixelMm))
      throw errorInField(cell, 'its error is more than ten pixels: is it in mm?');
  });
}
