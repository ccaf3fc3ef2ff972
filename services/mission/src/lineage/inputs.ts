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

async function idNamedBy(records: Records, making: Making, field: string): Promise<string | undefined> {
  const name = making.input[field];
  if (name === CURRENT) return records.currentId(making.asOf);
  return typeof name === 'string' ? name : undefined;
}

/** The product that a field of a job's input stood for. */
export async function namedBy(records: Records, making: Making, field: string): Promise<Product | undefined> {
  const id = await idNamedBy(records, making, field);
  return id === undefined ? undefined : records.find(id);
}

/** Of the orbit that the job integrated on from, if it was no new one. */
export async function sourceId(records: Records, product: Product, making: Making): Promise<string | undefined> {
  if (!joinsOrbits(making.type))
    return idNamedBy(records, making, making.type === 'orbit.determine' ? 'apriori' : 'orbit');
  const pieces = await records.piecesOf(await records.mainOf(making.id));
  return pieces.find(({ id }) => id === product.id)?.follows;
}

export async function sourceOrbit(records: Records, product: Product, making: Making): Promise<Product | undefined> {
  const id = await sourceId(records, product, making);
  return id === undefined ? undefined : records.find(id);
}

/** The solution that a piece of the current orbit is, or that it was predicted from. */
export async function solutionBehind(records: Records, piece: Product): Promise<Product> {
  const making = piece.provenance.job && { ...piece.provenance.job, input: {}, asOf: 0n };
  const source = making && joinsOrbits(making.type) ? await sourceOrbit(records, piece, making) : undefined;
  return source ? solutionBehind(records, source) : piece;
}

async function inputsOfFit(records: Records, product: Product, making: Making): Promise<Input[]> {
  const [fit, aprioriId] = [await records.find(making.id), await idNamedBy(records, making, 'apriori')];
  // An upload gives the mass and the areas too, so its withdrawal counts even if it was only a first guess.
  const isPrior =
    fit?.summary.aprioriCovarianceUsed === true || product.provenance.uploads.some((id) => id === aprioriId);
  const apriori = isPrior ? await namedBy(records, making, 'apriori') : undefined;
  const ephemeris = await namedBy(records, making, 'ephemeris');
  const { start, stop } = product;
  return [
    ...(apriori ? [{ product: apriori, reach: { start, stop: start, integrates: true } }] : []),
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
  const [named, current] = [stringsIn(making.input), await records.currentId(making.asOf)];
  const inputs: Input[] = [];
  for (const id of product.provenance.products) {
    const isCurrent = id === current && !named.includes(id);
    const found = isCurrent || named.includes(id) ? await records.find(id) : undefined;
    const isPlannedOn = main.kind === 'plan' && making.input.orbit === (isCurrent ? CURRENT : id);
    if (found) inputs.push({ product: found, reach: isPlannedOn ? atIgnition : whole, isCurrent });
  }
  return inputs;
}
