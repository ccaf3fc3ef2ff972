// A true spacecraft, which random forces push about, and which executes burns imperfectly.
import { secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Random } from '@alidade/math';
import { noiseProcesses, propagate, renewed, stepEnds } from '@alidade/trajectory';
import type { Arc, Burn, BurnErrors, Disturbance, InitialConditions, Trajectory } from '@alidade/trajectory';

export class SimulatedFlight {
  private disturbances: readonly Disturbance[];

  /** The force model's process noise is drawn anew every `stepS`. */
  constructor(
    private now: InitialConditions,
    private readonly stepS: number,
    private readonly random: Random,
    private readonly sky: Sky,
  ) {
    this.disturbances = noiseProcesses(now.forceModel, stepS).map((each) => ({ ...each, value: random.normal() }));
  }

  get conditions(): InitialConditions {
    return this.now;
  }

  /** Returns the way there. */
  flyTo(stop: Instant): Trajectory {
    const { epoch } = this.now;
    const arcs: Arc[] = [];
    for (const end of stepEnds(epoch, stop, this.stepS)) {
      const offsetS = secondsBetween(epoch, this.now.epoch);
      const flight = propagate(this.now, end, this.sky, { dense: true, disturbances: this.disturbances });
      for (const { dense, ...span } of flight.trajectory.arcs)
        arcs.push({ ...span, dense: { ...dense, edges: dense.edges.map((t) => t + offsetS) } });
      this.now = flight.end;
      this.disturbances = this.disturbances.map((each) => ({
        ...each,
        value: each.kept * each.value + renewed(each) * this.random.normal(),
      }));
    }
    return { epoch, arcs };
  }

  /** Schedules a burn in GCRF, and returns it as it will come out. `thrustScale` is the true thrust over the one that was counted on. */
  command(burn: Burn, errors: BurnErrors, thrustScale = 1): Burn {
    const scale = thrustScale * (1 + errors.magnitudeFraction * this.random.normal());
    const tilt = vec3.cross(this.random.normal3(errors.direction), burn.deltaVMps);
    const executed = {
      ...burn,
      deltaVMps: vec3.scale(vec3.add(burn.deltaVMps, tilt), scale),
      deltaMassKg: scale * burn.deltaMassKg,
    };
    this.now = { ...this.now, pending: [...this.now.pending, executed] };
    return executed;
  }
}
