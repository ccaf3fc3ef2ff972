import { aberrated, apparentDirection } from '@alidade/astro';
import type { Observer, Star, StarCatalogue } from '@alidade/astro';
import { lastAtOrBefore, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

/** A catalogue's stars in order of their z coordinate, to find those near a point (Smith, Bae and Schutz, section 4.1.8). */
export class StarIndex {
  private readonly ids: Float64Array;
  private readonly heights: Float64Array;
  private readonly directions: Float64Array;
  /** The most that any star moves in a year, its largest parallax, and the range of the moving stars' epochs. */
  private readonly reach = { motion: 0, parallax: 0, earliest: Infinity, latest: -Infinity };

  /** `defaultEpoch` gives the Julian year of a moving star that has none of its own. */
  constructor(
    readonly catalogue: StarCatalogue,
    private readonly defaultEpoch: () => number,
  ) {
    const sorted = [...catalogue].sort(([, a], [, b]) => a.direction[2] - b.direction[2]);
    this.ids = Float64Array.from(sorted, ([id]) => id);
    this.heights = Float64Array.from(sorted, ([, star]) => star.direction[2]);
    this.directions = Float64Array.from(sorted.flatMap(([, star]) => star.direction));
    const { reach } = this;
    for (const star of catalogue.values()) {
      reach.parallax = Math.max(reach.parallax, star.parallax);
      if (!star.motion.some(Boolean)) continue;
      reach.motion = Math.max(reach.motion, vec3.norm(star.motion));
      reach.earliest = Math.min(reach.earliest, star.epoch ?? defaultEpoch());
      reach.latest = Math.max(reach.latest, star.epoch ?? defaultEpoch());
    }
  }

  /** The ids of the stars whose catalogue place is within `radius` of a unit vector. The band is that of eqs. 123 to 125. */
  within(point: Vec3, radius: number): number[] {
    const { heights, directions } = this;
    const [cos, z] = [Math.cos(radius), point[2]];
    const spread = Math.sin(radius) * Math.hypot(point[0], point[1]);
    const [lowest, highest] = [z <= -cos ? -2 : cos * z - spread, z >= cos ? 2 : cos * z + spread];
    const found = [];
    for (let i = Math.max(0, lastAtOrBefore(heights, lowest)); i < heights.length && heights[i] <= highest; i++) {
      if (directions[3 * i] * point[0] + directions[3 * i + 1] * point[1] + heights[i] * z >= cos)
        found.push(this.ids[i]);
    }
    return found;
  }

  /** The stars that an observer sees within `radius` of a direction. */
  seenNear(direction: Vec3, radius: number, observer: Observer): { id: number; star: Star; apparent: Vec3 }[] {
    const { motion, parallax, earliest, latest } = this.reach;
    const years = Math.max(0, observer.julianYear - earliest, latest - observer.julianYear);
    const stretch = 1 + 2 * vec3.norm(observer.velocity);
    const wider = radius * stretch + motion * years + parallax * vec3.norm(observer.positionAu);
    return this.within(aberrated(direction, vec3.scale(observer.velocity, -1)), wider).flatMap((id) => {
      const star = this.catalogue.get(id);
      const apparent = star && this.apparent(star, observer);
      return star && apparent && vec3.angle(apparent, direction) <= radius ? [{ id, star, apparent }] : [];
    });
  }

  apparent(star: Star, observer: Observer): Vec3 {
    const epoch = star.epoch ?? (star.motion.some(Boolean) ? this.defaultEpoch() : observer.julianYear);
    return apparentDirection(star, epoch, observer);
  }
}
