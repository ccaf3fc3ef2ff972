// The filter's states as one product leaves them for the next.
import { formatUtc } from '@alidade/astro';
import type { AttitudeSensor, KnownStates } from '@alidade/attitude';
import { errorInField } from '@alidade/errors';
import { attitudeChunks, unpackSamples } from '@alidade/inputs';
import type { Handover } from '@alidade/inputs';
import type { JobContext } from '@alidade/platform/compute';
import { whole } from '@alidade/store';

import type { MethodRun } from './method-run.ts';

const FIELD = 'input.warmStart';

export async function loadHandover({ snapshot, spacecraft }: JobContext<unknown>, id: string): Promise<Handover> {
  const { stop } = await snapshot.product('pointing', id, spacecraft);
  const last = (await attitudeChunks(snapshot.db, id, { start: stop, stop })).at(-1);
  const chunk = last && unpackSamples(await whole(await last.blob.load()));
  if (chunk?.handover) return chunk.handover;
  throw errorInField(
    FIELD,
    'that product left no states: it must come from the filter or the smoother, and be over a minute long',
  );
}

/** What gives the states their meaning: the sensors that have some, as they are configured, and the gyro. */
export function layoutOf({ data, input }: MethodRun, sensors: readonly AttitudeSensor[]): string {
  const stateful = data.filter(
    ({ sensor }) => 'axes' in sensor || sensors.some(({ name, states }) => name === sensor.name && states.length > 0),
  );
  return JSON.stringify([stateful.map(({ sensor }) => sensor), input.excludeGyro ?? 0]);
}

/** Refuses states that mean something else here, or that rest on measurements which would be used again. */
export function warmStates(run: MethodRun, sensors: readonly AttitudeSensor[]): KnownStates | undefined {
  const { warmStart, data, sky } = run;
  if (!warmStart) return undefined;
  if (data.some(({ priorBiasT }) => priorBiasT))
    throw errorInField(FIELD, "a magnetometer's bias is fitted anew in each run, so its states cannot be carried over");
  if (warmStart.layout !== layoutOf(run, sensors))
    throw errorInField(FIELD, 'that product was made with other sensors, or with another configuration of them');
  if (sensors.some(({ times }) => times.length > 0 && times[0] <= warmStart.time)) {
    const until = formatUtc(warmStart.time, sky.leapSeconds);
    throw errorInField(
      FIELD,
      `its states hold the measurements up to ${until}, which would count twice: give a start at or after that product's end`,
    );
  }
  return warmStart;
}
