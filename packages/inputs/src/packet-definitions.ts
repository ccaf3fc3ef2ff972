import { readPacketDefinition } from '@alidade/formats';
import type { DefinitionOptions, PacketDefinition } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import { configurations } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';

export const parseDefinition = defineTask(
  'telemetry.parse-definition',
  ({ file, options }: { file: Uint8Array; options?: DefinitionOptions }) => readPacketDefinition(file, options),
);

const MOST_KEPT = 64;
/** In order of last use. Only the file and its options are stored, so a release that reads more of it needs no migration. */
const prepared = new Map<string, PacketDefinition>();

export async function definitionOf(snapshot: Snapshot, row: ConfigurationRow): Promise<PacketDefinition> {
  const key = `${row.version} ${row.name}`;
  const { options } = row.document as { options?: DefinitionOptions };
  const definition =
    prepared.get(key) ??
    (await snapshot.compute(parseDefinition, { file: await configurations.content(snapshot.db, row), options }))
      .definition;
  prepared.delete(key);
  prepared.set(key, definition);
  for (const oldest of [...prepared.keys()].slice(0, -MOST_KEPT)) prepared.delete(oldest);
  return definition;
}
