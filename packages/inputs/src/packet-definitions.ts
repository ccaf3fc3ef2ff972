import { readXtce } from '@alidade/formats';
import type { PacketDefinition } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import { configurations } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';

export const parseDefinition = defineTask('telemetry.parse-definition', (file: Uint8Array) => readXtce(file));

const MOST_KEPT = 64;
/** In order of last use. Only the XTCE file is stored, so a release that reads more of it needs no migration. */
const prepared = new Map<string, PacketDefinition>();

export async function definitionOf(snapshot: Snapshot, row: ConfigurationRow): Promise<PacketDefinition> {
  const key = `${row.version} ${row.name}`;
  const definition =
    prepared.get(key) ??
    (await snapshot.compute(parseDefinition, await configurations.content(snapshot.db, row))).definition;
  prepared.delete(key);
  prepared.set(key, definition);
  for (const oldest of [...prepared.keys()].slice(0, -MOST_KEPT)) prepared.delete(oldest);
  return definition;
}
