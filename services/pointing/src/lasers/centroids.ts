// Reads the centroids of a star imager's or a laser tracker's samples.
import type { CentroidCamera, SlotCondition } from '@alidade/api';
import { centroidTangents } from '@alidade/attitude';
import { compare } from '@alidade/formats';

/**
 * Makes the reader of one slot, whose values begin with x, y and those of its conditions. It writes the slot's h and v,
 * or NaN if a condition fails, and says whether there is a centroid.
 */
export function slotReader(
  camera: CentroidCamera,
  conditions: readonly SlotCondition[] = [],
): (values: Float64Array, from: number, out: Float64Array, at: number) => boolean {
  return (values, from, out, at) => {
    let holds = true;
    for (let k = 0; k < conditions.length; k++) {
      const value = values[from + 2 + k];
      holds &&= !Number.isNaN(value) && compare(value, conditions[k].operator ?? '==', conditions[k].value);
    }
    if (holds) centroidTangents(camera, values[from], values[from + 1], out, at);
    if (holds && Number.isFinite(out[at] + out[at + 1])) return true;
    out[at] = out[at + 1] = NaN;
    return false;
  };
}
