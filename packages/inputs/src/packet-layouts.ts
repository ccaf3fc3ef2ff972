import { sampleContainer } from '@alidade/formats';
import type { PacketDefinition, SampleParameter } from '@alidade/formats';
import type { Snapshot } from '@alidade/platform/compute';
import { uploads } from '@alidade/store';

/** The definition of the packets that hold a spacecraft's decoded samples. Each upload's summary lists its parameters, or those of each of its groups. */
export async function sampleLayouts({ db, asOf }: Snapshot, spacecraft: string): Promise<PacketDefinition> {
  const lists = (await uploads.summaries(db, spacecraft, 'samples', asOf))
    .flatMap(({ summary }) => (summary as { groups?: object[] }).groups ?? [summary])
    .map((group) => (group as { parameters: SampleParameter[] }).parameters);
  const containers = [...new Map(lists.map((list) => [JSON.stringify(list), list])).values()].map(sampleContainer);
  return { roots: [...new Map(containers.map((container) => [container.name, container])).values()] };
}
