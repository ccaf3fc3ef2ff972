import type { Rules } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import type { Snapshot } from '@alidade/platform';
import { checkDistinct } from '../checks/distinct.ts';
import { checkJobInput, checkJobSchema, specOf } from '../jobs/input.ts';
import { referencesIn } from '../jobs/references.ts';
import { inputAt } from './schedules.ts';

/** What would fail whenever it ran is refused now. */
export async function checkRules(rules: Rules, spacecraft: string, snapshot: Snapshot): Promise<void> {
  const { orbit, predictions, burn, pointing, schedules = [] } = rules;
  const check = (
    type: string,
    input: Record<string, unknown> | undefined,
    place: string,
    field?: string,
  ): Promise<void> =>
    checkJobInput(specOf(type, 'type'), input ?? {}, spacecraft, snapshot, { place, field, waits: true });
  if (orbit?.apriori === 'current')
    throw errorInField('orbit.apriori', 'give an id: the current orbit is taken anyway');
  await check('orbit.determine', { apriori: orbit?.apriori }, '', 'orbit');
  await check('orbit.determine', orbit?.input, 'orbit.');
  await check('orbit.events', predictions?.events, '', 'predictions.events');
  await check('manoeuvre.station-keeping', burn?.input, 'burn.');
  await check('pointing.reconstruct', pointing?.input, 'pointing.');
  snapshot.time(burn?.notBefore, 'burn.notBefore');

  checkDistinct(schedules, 'schedules');
  for (const [i, schedule] of schedules.entries()) {
    const [place, { type }] = [`schedules[${i}].`, schedule];
    snapshot.time(schedule.first, `${place}first`);
    if (referencesIn(schedule.input).length > 0)
      throw errorInField(`${place}input`, "it cannot refer to a job's result");
    if (type === 'remake' && schedule.input) throw errorInField(`${place}input`, 'remake takes none');
    if (type === 'remake') continue;
    const [spec, input] = [specOf(type, `${place}type`), inputAt(schedule, snapshot.fromClock(), snapshot)];
    checkJobSchema(spec, { ...spec.defaults, ...input }, place);
    await check(type, input, place);
  }
}
