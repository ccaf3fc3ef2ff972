import type { routes } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { concreteContainers, IDLE_APID, packetParameters } from '@alidade/formats';
import type { DefinitionOptions } from '@alidade/formats';
import { parseDefinition } from '@alidade/inputs';
import { getVersion, putVersion, shortList, stageFileBody } from '@alidade/platform';
import type { Answer, Call, Platform } from '@alidade/platform';

type Request = Call<typeof routes.putPacketDefinition>;

function apidIn(text: string, field: string): number {
  if (/^(?:\d+|0x[\da-f]+)$/i.test(text.trim()) && Number(text) < IDLE_APID) return Number(text);
  throw errorInField(field, `an APID is a whole number below ${IDLE_APID}, and several are parted by commas`);
}

const optionsOf = ({
  apid,
  checksum,
  checksumApids,
  segments,
  secondaryHeaderBytes,
  timeScale,
}: Request['query']): DefinitionOptions => ({
  ...{ checksum, segments, secondaryHeaderBytes, timeScale },
  checksumApids: checksumApids?.split(',').map((each) => apidIn(each, 'checksumApids')),
  apids: apid?.split(',').map((each) => {
    const colon = each.lastIndexOf(':');
    return { name: colon < 0 ? undefined : each.slice(0, colon).trim(), apid: apidIn(each.slice(colon + 1), 'apid') };
  }),
});

export async function putPacketDefinition(
  db: Platform['db'],
  call: Request,
): Promise<Answer<typeof routes.putPacketDefinition>> {
  const name = call.params.sc;
  await getVersion(db, 'spacecraft', name);
  const options = optionsOf(call.query);
  const { content: file } = await stageFileBody(call);
  const snapshot = await call.snapshot();
  const { definition, warnings } = await snapshot.compute(parseDefinition, { file, options });
  const summary = {
    containers: concreteContainers(definition).length,
    parameters: packetParameters(definition).length,
    warnings: shortList(warnings),
  };
  const document = { ...summary, options };
  return { ...(await putVersion(db, snapshot, call, { kind: 'packet-definition', name, document, file })), ...summary };
}
