import { intersection } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';

/** A span that is given away part by part. */
export class Vacancies<Part extends Span> {
  /** In order of time. */
  readonly taken: Part[] = [];
  private readonly starts: Instant[] = [];

  constructor(private readonly whole: Span) {}

  /** It must still be open. */
  take(part: Part): void {
    const at = lastAtOrBefore(this.starts, part.start) + 1;
    this.starts.splice(at, 0, part.start);
    this.taken.splice(at, 0, part);
  }

  /** What is still open of a span. */
  within(span: Span): Span[] {
    const { taken, whole } = this;
    const { start: first, stop } = intersection(span, whole);
    const holes = [];
    let start = first;
    for (let k = Math.max(0, lastAtOrBefore(this.starts, start)); k < taken.length && taken[k].start <= stop; k++) {
      if (taken[k].start > start) holes.push({ start, stop: taken[k].start - 1n });
      if (taken[k].stop >= start) start = taken[k].stop + 1n;
    }
    return start <= stop ? [...holes, { start, stop }] : holes;
  }

  /** What is open between two parts. */
  enclosed(): { hole: Span; before: Part; after: Part }[] {
    return this.taken
      .slice(1)
      .map((after, k) => ({ before: this.taken[k], after }))
      .map(({ before, after }) => ({ before, after, hole: { start: before.stop + 1n, stop: after.start - 1n } }))
      .filter(({ hole }) => hole.start <= hole.stop);
  }
}
