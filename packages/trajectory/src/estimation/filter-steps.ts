// How a filter's arc is cut into steps, and what each step has to do with.
import { hull, overlaps, spanOf, widen } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { indicesWhere, lastAtOrBefore } from '@alidade/math';
import { isBrief, isDynamic } from '../parameters.ts';
import { spanNeeded } from './rows.ts';
import type { Part, Rows } from './rows.ts';
import type { Unknowns } from './unknowns.ts';

export interface FilterStep extends Span {
  /** With the light times and counts of its measurements. */
  readonly needed: Span;
  readonly parts: readonly Part[];
  /** The rows of the parts, in their order. */
  readonly rows: readonly number[];
  /** The parameters that follow the state in its vector, by their places among the unknowns' parameters. */
  readonly layout: readonly number[];
  /** How many of them lead the layout because they move the spacecraft during it. */
  readonly acting: number;
}

/** A brief parameter is in the vector only while it acts, so that a long arc has no more unknowns at a time than a short one. */
export function planSteps(
  nodes: readonly Instant[],
  rows: Rows,
  { nominal, considered }: Unknowns,
  { lightTimeS, reachS }: { readonly lightTimeS: number; readonly reachS: number },
): FilterStep[] {
  const count = nodes.length - 1;
  const indices = Array.from({ length: count }, () => new Map<number, number[]>());
  rows.models.forEach(({ measurements: { times } }, model) =>
    times.forEach((time, i) => {
      const byModel = indices[Math.max(0, Math.min(lastAtOrBefore(nodes, time), count - 1))];
      if (!byModel.get(model)?.push(i)) byModel.set(model, [i]);
    }),
  );
  const lasts = nominal.map(
    ({ parameter }, k) => !isBrief(parameter) || considered.some(({ index }) => index === 6 + k),
  );

  return indices.map((byModel, s) => {
    const span = { start: nodes[s], stop: nodes[s + 1] };
    const parts = [...byModel].map(([model, own]) => ({ model, indices: own }));
    const needed = parts
      .map(({ model, indices: own }) => {
        const { times } = rows.models[model].measurements;
        return spanNeeded(rows.models[model], spanOf(own.map((i) => times[i])), lightTimeS);
      })
      .reduce(hull, span);
    const near = widen(span, reachS + 1);
    const isNear = (k: number): boolean => overlaps(nominal[k].acts ?? near, near);
    const present = indicesWhere(nominal, (k) => lasts[k] || isNear(k));
    const moves = (k: number): boolean => isDynamic(nominal[k].parameter) && isNear(k);
    const acting = present.filter(moves);
    return {
      ...span,
      needed,
      parts,
      rows: parts.flatMap(({ model, indices: own }) => own.map((i) => rows.firstRows[model] + i)),
      layout: [...acting, ...present.filter((k) => !moves(k))],
      acting: acting.length,
    };
  });
}
