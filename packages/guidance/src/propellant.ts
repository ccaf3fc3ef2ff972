const STANDARD_GRAVITY = 9.80665;

/** The rocket equation. The result is zero or negative. */
export function massChangeKg(massKg: number, deltaVMps: number, ispS: number): number {
  return massKg * Math.expm1(-Math.abs(deltaVMps) / (STANDARD_GRAVITY * ispS));
}
