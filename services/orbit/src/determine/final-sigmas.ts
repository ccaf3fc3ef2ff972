import type { FinalSigmas } from '@alidade/api';
import type { Sky } from '@alidade/astro';
import { sigmasOf } from '@alidade/inputs';
import { evaluateSegment } from '@alidade/trajectory';
import type { Solution } from '@alidade/trajectory';

/** The uncertainty at the end of the arc, from where a prediction goes on. */
export function finalSigmas({ orbit, uncertainty: atStart }: Solution, sky: Sky): FinalSigmas {
  const last = orbit.segments[orbit.segments.length - 1];
  const { state, uncertainty: { root } = atStart } = evaluateSegment(last, last.stop, sky);
  return sigmasOf({ time: last.stop, state, root }, sky);
}
