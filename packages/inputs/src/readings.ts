import type { Snapshot } from '@alidade/platform/compute';

/** What one judgement reads of a spacecraft, now and as of earlier events. Each thing is read once. */
export class Readings {
  private readonly kept = new Map<string, Promise<unknown>>();

  constructor(
    readonly now: Snapshot,
    readonly spacecraft: string,
  ) {}

  once<T>(key: string, read: () => Promise<T>): Promise<T> {
    if (!this.kept.has(key)) this.kept.set(key, read());
    return this.kept.get(key) as Promise<T>;
  }

  at = (asOf: bigint): Promise<Snapshot> => this.once(`snapshot ${asOf}`, () => this.now.at(asOf));
}
