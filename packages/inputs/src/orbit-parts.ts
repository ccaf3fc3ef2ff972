// For the jobs that read an orbit as it is, from their input's `start` to its `stop`.
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { partOfSpan } from '@alidade/platform/compute';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { clipSegments, interpolationWarnings, orbitCaveats } from '@alidade/trajectory';
import type { Orbit, Segment } from '@alidade/trajectory';
import { attachOrbit, parsedOrbit } from './orbits.ts';

export interface OrbitPart {
  readonly blobId: string;
  readonly span: Span;
  readonly inherited: readonly string[];
}

export async function attachOrbitPart(
  job: JobContext<{ orbit: string; start?: string; stop?: string }>,
): Promise<OrbitPart> {
  const orbit = await attachOrbit(job, job.input.orbit);
  return { blobId: orbit.blobId, span: partOfSpan(job.input, orbit, job.snapshot), inherited: orbit.inheritedWarnings };
}

/** `verb` says what the job does with it. */
export function openOrbitPart(
  { blobId, span, inherited }: OrbitPart,
  verb: string,
  context: TaskContext,
): { orbit: Orbit; segments: Segment[]; warnings: string[] } {
  const { sky } = context;
  const orbit = parsedOrbit(blobId, context);
  const segments = clipSegments(orbit.segments, span);
  if (segments.length === 0 || span.start >= span.stop)
    throw new AlidadeError('no-data', `there is no stretch of the orbit to ${verb}: propagate a single state first`);
  return {
    orbit,
    segments,
    warnings: [...interpolationWarnings(segments, sky), ...orbitCaveats(orbit, sky), ...inherited],
  };
}
