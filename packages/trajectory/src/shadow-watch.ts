import type { BodyTrack } from '@alidade/astro';
import { evaluateStep, firstCrossing, vec3 } from '@alidade/math';
import type { Dop853 } from '@alidade/math';
import { contactRateBound, discsSeenFrom, innerContact, outerContact } from './forces/shadow.ts';
import type { Discs } from './forces/shadow.ts';

/** A step ends this far past an edge, so that the next one starts on the other side. */
const OVERSHOOT_S = 1e-3;

/**
 * Finds the shadow's edges within a proposed step. Solar pressure is not smooth there, and a long step could pass over
 * a whole eclipse without one of its stages noticing.
 */
export class ShadowWatch {
  private readonly position = new Float64Array(3);
  private last?: { t: number; discs: Discs };

  constructor(private readonly sun: BodyTrack) {}

  /** Where the step should end instead, if it crosses an edge. */
  firstEdge(integrator: Dop853): number | undefined {
    const { t, tNext, y, yNext } = integrator;
    const from = this.last?.t === t ? this.last.discs : this.discs(t, y);
    const to = this.discs(tNext, yNext);
    this.last = { t: tNext, discs: to };
    // The margin covers a perigee between the step's ends.
    const rateBound = 1.5 * Math.max(contactRateBound(y), contactRateBound(yNext));
    if (outerContact(from) + outerContact(to) > rateBound * Math.abs(tNext - t)) return undefined;

    let edge: number | undefined;
    const direction = Math.sign(tNext - t);
    for (const contact of [outerContact, innerContact]) {
      const within = (time: number): number => {
        evaluateStep(integrator.dense(), 0, (time - t) / (tNext - t), this.position, 3);
        return contact(this.discs(time, this.position));
      };
      const search = { rateBound, resolution: Math.abs(tNext - t) / 256, tolerance: OVERSHOOT_S / 10 };
      const crossing = firstCrossing(within, { x: t, value: contact(from) }, { x: tNext, value: contact(to) }, search);
      const end = crossing === undefined ? tNext : crossing + direction * OVERSHOOT_S;
      if (direction * end < direction * (edge ?? tNext)) edge = end;
    }
    return edge;
  }

  private discs(t: number, position: Float64Array): Discs {
    return discsSeenFrom(vec3.at(position), vec3.at(this.sun.positions(t)));
  }
}
