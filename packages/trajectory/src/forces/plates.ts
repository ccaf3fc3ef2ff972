// A spacecraft of flat plates, none of which shades another.
import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { Orientation } from './attitude.ts';
import type { ForceState } from './force.ts';

/** It has either a normal, or an axis about which it turns to face the Sun. Both are in the body frame. */
export interface Plate {
  readonly areaM2: number;
  readonly normal?: Vec3;
  readonly turnsAbout?: Vec3;
  /** Whether its back is exposed too, and is like its front. */
  readonly twoSided?: boolean;
  /** The shares of the light that it reflects. The rest is absorbed. */
  readonly specular: number;
  readonly diffuse: number;
}

export class Plates {
  constructor(
    private readonly plates: readonly Plate[],
    private readonly orientation: Orientation,
    /** Where the Sun is in `ForceState.bodies`. */
    private readonly sunAt: number,
  ) {}

  /** The force of sunlight, divided by its pressure (Montenbruck and Gill 2000, section 3.4, with a Lambertian share). */
  sunlitArea(state: ForceState): Vec3 {
    const toSun = this.toSun(state);
    return this.facing(state, toSun).reduce<Vec3>((sum, { plate: { areaM2, specular, diffuse }, normal, cosine }) => {
      const push = vec3.add(vec3.scale(toSun, 1 - specular), vec3.scale(normal, 2 * (specular * cosine + diffuse / 3)));
      return vec3.sub(sum, vec3.scale(push, areaM2 * cosine));
    }, vec3.ZERO);
  }

  /** As seen from the given direction. */
  frontalArea(state: ForceState, direction: Vec3): number {
    return this.facing(state, direction).reduce((sum, { plate, cosine }) => sum + plate.areaM2 * cosine, 0);
  }

  private toSun = ({ bodies, y }: ForceState): Vec3 => vec3.unit(vec3.sub(vec3.at(bodies, this.sunAt), vec3.at(y)));

  /** The sides that face a direction, with their normals in GCRF. */
  private facing(state: ForceState, direction: Vec3): { plate: Plate; normal: Vec3; cosine: number }[] {
    const toSun = this.toSun(state);
    const bodyToGcrf = this.orientation(state.t, state.y, toSun);
    return this.plates.flatMap((plate) => {
      const given = vec3.unit(mat3.apply(bodyToGcrf, plate.normal ?? plate.turnsAbout ?? vec3.ZERO));
      const front = plate.normal ? given : vec3.unit(vec3.cross(given, vec3.cross(toSun, given)));
      const normal = plate.twoSided && vec3.dot(front, direction) < 0 ? vec3.scale(front, -1) : front;
      const cosine = vec3.dot(normal, direction);
      return cosine > 0 ? [{ plate, normal, cosine }] : [];
    });
  }
}
