// The products whose numbers a job's numbers rest on. Its provenance names more, such as a mere first guess.
import { CURRENT } from '@alidade/api';
import { ALL_TIME, intersection } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import type { StoredPiece } from '@alidade/inputs';
import { joinsOrbits } from './records.ts';
import type { Making, Product, Records } from './records.ts';

/** Where an orbit is read. A job that integrates it goes on past its ends. */
export interface Reach extends Span {
  readonly integrates: boolean;
}

export interface Input {
  readonly product: Product;
  readonly reach: Reach;
  /** Whether the job asked for whatever was current, and would take another orbit now. */
  readonly isCurrent?: boolean;
}

/** The pieces that a job reads, each cut to that part. */
export function piecesIn(pieces: readonly StoredPiece[], reach: Reach): StoredPiece[] {
  return pieces.flatMap((piece, i) => {
    const start = reach.integrates && i === 0 ? ALL_TIME.start : piece.start;
    const stop = reach.integrates ? (pieces.at(i + 1)?.start ?? ALL_TIME.stop) : piece.stop;
    const part = intersection({ start, stop }, reach);
    const isRead = reach.start === reach.stop ? start <= reach.start && reach.start < stop : part.start < part.stop;
    return isRead ? { ...piece, ...part } : [];
  });
}

const stringsIn = (value: unknown): string[] =>
  typeof value === 'string'
    ? [value]
    : typeof value === 'object' && value
      ? Object.values(value).flatMap(stringsIn)
      : [];

/** The product that a field of a job's input stood for. */
export async function namedBy(records: Records, making: Making, field: string): Promise<Product | undefined> {
  const name = making.input[field];
  if (name === CURRENT) return (await records.current(making.asOf))?.product;
  return typeof name === 'string' ? records.find(name) : undefined;
}

/** The orbit that the job integrated on from, if it was no new one. */
export async function sourceOrbit(records: Records, product: Product, making: Making): Promise<Product | undefined> {
  if (!joinsOrbits(making.type))
    return namedBy(records, making, making.type === 'orbit.determine' ? 'apriori' : 'orbit');
  const pieces = await records.piecesOf(await records.mainOf(making.id));
  const follows = pieces.find(({ id }) => id === product.id)?.follows;
  return follows === undefined ? undefined : records.find(follows);
}

/** The solution that a piece of the current orbit is, or that it was predicted from. */
export async function solutionBehind(records: Records, piece: Product): Promise<Product> {
  const making = piece.provenance.job && { ...piece.provenance.job, input: {}, asOf: 0n };
  const source = making && joinsOrbits(making.type) ? await sourceOrbit(records, piece, making) : undefined;
  return source ? solutionBehind(records, source) : piece;
}

async function inputsOfFit(records: Records, product: Product, making: Making): Promise<Input[]> {
  const [apriori, ephemeris] = [await namedBy(records, making, 'apriori'), await namedBy(records, making, 'ephemeris')];
  const fit = await records.find(making.id);
  // An upload gives the mass and the areas too, so its withdrawal counts even if it was only a first guess.
  const isPrior = fit?.summary.aprioriCovarianceUsed === true || apriori?.uploadId !== undefined;
  const { start, stop } = product;
  return [
    ...(apriori && isPrior ? [{ product: apriori, reach: { start, stop: start, integrates: true } }] : []),
    ...(ephemeris ? [{ product: ephemeris, reach: { start, stop, integrates: false } }] : []),
  ];
}

export async function inputsOf(records: Records, product: Product, making: Making): Promise<Input[]> {
  if (making.type === 'orbit.determine') return inputsOfFit(records, product, making);
  if (joinsOrbits(making.type)) {
    const source = await sourceOrbit(records, product, making);
    return source ? [{ product: source, reach: { start: source.start, stop: product.start, integrates: false } }] : [];
  }

  const main = await records.mainOf(making.id);
  const whole = { start: main.start, stop: main.stop, integrates: !making.type.startsWith('pointing.') };
  // A plan rests on the state just before its first burn. Once it is approved, what follows rests on the plan.
  const atIgnition = { start: main.start - 1n, stop: main.start - 1n, integrates: true };
  const [named, current] = [stringsIn(making.input), (await records.current(making.asOf))?.product.id];
  const inputs: Input[] = [];
  for (const id of product.provenance.products) {
    const isCurrent = id === current && !named.includes(id);
    const found = isCurrent || named.includes(id) ? await records.find(id) : undefined;
    const isPlannedOn = main.kind === 'plan' && making.input.orbit === (isCurrent ? CURRENT : id);
    if (found) inputs.push({ product: found, reach: isPlannedOn ? atIgnition : whole, isCurrent });
  }
  return inputs;
}
