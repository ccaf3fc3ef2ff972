import { addCentralGradient } from './force.ts';
import type { Force, ForceState } from './force.ts';

/** The Earth, and the tidal pull of third bodies, whose positions lead `ForceState.bodies`. */
export class PointMasses implements Force {
  constructor(
    private readonly earthGm: number,
    private readonly thirdBodyGms: Float64Array,
  ) {}

  add({ y, bodies, acceleration, gradient, wantsPartials }: ForceState): void {
    const { thirdBodyGms } = this;
    const rx = y[0];
    const ry = y[1];
    const rz = y[2];
    const r2 = rx * rx + ry * ry + rz * rz;
    const central = -this.earthGm / (r2 * Math.sqrt(r2));
    if (wantsPartials) addCentralGradient(gradient, central, (-3 * central) / r2, rx, ry, rz);
    let ax = 0;
    let ay = 0;
    let az = 0;
    for (let i = 0; i < thirdBodyGms.length; i++) {
      const bx = bodies[3 * i];
      const by = bodies[3 * i + 1];
      const bz = bodies[3 * i + 2];
      const dx = bx - rx;
      const dy = by - ry;
      const dz = bz - rz;
      const d2 = dx * dx + dy * dy + dz * dz;
      const b2 = bx * bx + by * by + bz * bz;
      const direct = thirdBodyGms[i] / (d2 * Math.sqrt(d2));
      const indirect = thirdBodyGms[i] / (b2 * Math.sqrt(b2));
      ax += direct * dx - indirect * bx;
      ay += direct * dy - indirect * by;
      az += direct * dz - indirect * bz;
      if (wantsPartials) addCentralGradient(gradient, -direct, (3 * direct) / d2, dx, dy, dz);
    }
    acceleration[0] += ax + central * rx;
    acceleration[1] += ay + central * ry;
    acceleration[2] += az + central * rz;
  }
}
