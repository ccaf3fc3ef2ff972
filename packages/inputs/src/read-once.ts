import type { Snapshot } from '@alidade/platform/compute';

type Reader<T> = (snapshot: Snapshot, spacecraft: string, asOf?: bigint) => Promise<T>;

/** What stood at an event never changes, so one snapshot reads it once. The event is by default the snapshot's own. */
export function readOnce<T>(read: (snapshot: Snapshot, spacecraft: string, asOf: bigint) => Promise<T>): Reader<T> {
  const kept = new WeakMap<Snapshot, Map<string, Promise<T>>>();
  return (snapshot, spacecraft, asOf = snapshot.asOf) => {
    const [own, key] = [kept.get(snapshot) ?? new Map<string, Promise<T>>(), `${asOf} ${spacecraft}`];
    const value = own.get(key) ?? read(snapshot, spacecraft, asOf);
    kept.set(snapshot, own.set(key, value));
    return value;
  };
}
