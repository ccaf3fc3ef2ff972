// The orbit that a plan steers by.
import { contains, formatSpan } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import type { ReferenceAt } from '@alidade/guidance';
import { attachToFly, modelOrbit, openOrbit } from '@alidade/inputs';
import type { OrbitInput } from '@alidade/inputs';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { anchorAt } from '@alidade/trajectory';
import type { ForceModel } from '@alidade/trajectory';

type ReferenceJob = JobContext<{
  readonly reference?: string;
  readonly forceModel?: Partial<ForceModel>;
}>;

/** None for a method that follows none. It must span what is needed: flown on from its end, it would escape. */
export async function loadReference(job: ReferenceJob, needed: Span): Promise<OrbitInput | undefined> {
  const { reference } = job.input;
  if (reference === undefined) return undefined;
  const stored = await attachToFly(job, reference);
  if (!contains(stored, needed.start) || !contains(stored, needed.stop)) {
    const [has, needs] = [stored, needed].map((span) => formatSpan(span, job.snapshot.leapSeconds));
    throw errorInField('reference', `it spans ${has}, and the method needs ${needs}`, 'outside-span');
  }
  return (await modelOrbit(job, stored, needed.start, needed.stop)).input;
}

export function openReference(source: OrbitInput, context: TaskContext): ReferenceAt {
  const { orbit } = openOrbit(source, context);
  return (time: Instant) => anchorAt(orbit, time, context.sky);
}
