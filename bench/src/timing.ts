/** How long each piece of work is repeated. */
export const SECONDS = 8;
/** How near the reference's last position a propagation must end. */
export const LIMIT_M = 100;

export interface Timing {
  readonly ms: number;
  /** From the reference's last position. */
  readonly errorM: number;
}

/** A fit's error is its distance from the truth at the last measurement. */
export type Timings = Readonly<Partial<Record<'state' | 'matrix' | 'handWritten' | 'fit', Timing>>>;

export const short = (value: number): number => Number(value.toPrecision(3));

/** The least time of one warm call. Whatever else the machine does can only add to it. */
export function fastestMs(work: () => unknown, seconds = SECONDS): number {
  let best = Infinity;
  for (const end = performance.now() + 1000 * seconds; performance.now() < end;) {
    const start = performance.now();
    work();
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

/** Loosens a tolerance by half-decades, and keeps the last one before the first that misses the limit. */
export function loosest(tightest: number, errorM: (tolerance: number) => number): number {
  let tolerance = tightest;
  while (errorM(tolerance * Math.sqrt(10)) <= LIMIT_M) tolerance *= Math.sqrt(10);
  return tolerance;
}

/** Of all threads, the collector's included. A run is too long to have a core to itself on a busy machine. */
export function leastCpuMs(work: () => unknown, seconds: number, fewestRuns = 1): number {
  let best = Infinity;
  for (let run = 0, end = performance.now() + 1000 * seconds; run < fewestRuns || performance.now() < end; run++) {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    best = Math.min(best, (user + system) / 1000);
  }
  return best;
}

export async function elapsedMs(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The times of so many calls, one after the other. */
export async function repeatedMs(count: number, work: (index: number) => Promise<unknown>): Promise<number[]> {
  const times = [];
  for (let i = 0; i < count; i++) times.push(await elapsedMs(() => work(i)));
  return times;
}

/** By nearest rank. */
export const percentile = (values: readonly number[], percent: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];
