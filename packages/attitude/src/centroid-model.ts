/** A camera that looks along its +z axis, with x and y along the detector's. All lengths are in pixels. */
export type CentroidModel = { readonly principalPointPx: readonly number[] } & (
  | { readonly model: 'pinhole'; readonly focalLengthPx: number }
  | { readonly model: 'quadratic'; readonly radPerPx3: number; readonly radPerPx2: number; readonly radPerPx: number }
);

/**
 * Writes the tangents h and v of a centroid's direction (h, v, 1): Smith, Bae and Schutz, eqs. 135 and 136, or 139 to 141.
 * They are NaN for a centroid that the model puts behind the camera.
 */
export function centroidTangents(camera: CentroidModel, x: number, y: number, out: Float64Array, at: number): void {
  const dx = x - camera.principalPointPx[0];
  const dy = y - camera.principalPointPx[1];
  if (camera.model === 'pinhole') {
    out[at] = dx / camera.focalLengthPx;
    out[at + 1] = dy / camera.focalLengthPx;
    return;
  }
  const distance = Math.sqrt(dx * dx + dy * dy);
  const scale = (camera.radPerPx3 * distance + camera.radPerPx2) * distance + camera.radPerPx;
  const isInFront = scale > 0 && scale * distance < Math.PI / 2;
  out[at] = isInFront ? Math.tan(scale * dx) : NaN;
  out[at + 1] = isInFront ? Math.tan(scale * dy) : NaN;
}
