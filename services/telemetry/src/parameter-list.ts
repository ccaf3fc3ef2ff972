import { packetParameters } from '@alidade/formats';
import type { ParameterDefinition } from '@alidade/formats';
import { definitionOf, sampleLayouts } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform';
import { configurations } from '@alidade/store';

/** Those of the newest packet definition, then those of the decoded samples. */
export async function knownParameters(snapshot: Snapshot, spacecraft: string): Promise<ParameterDefinition[]> {
  const newest = await configurations.find(snapshot.db, 'packet-definition', spacecraft, undefined, snapshot.asOf);
  const definitions = newest ? [await definitionOf(snapshot, newest)] : [];
  return [...definitions, await sampleLayouts(snapshot, spacecraft)].flatMap(packetParameters);
}
