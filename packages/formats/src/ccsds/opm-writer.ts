import type { LeapSeconds, Span } from '@alidade/astro';
import { KM, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { burnsToCome, isOffLoading, spanOfBurn } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { COVARIANCE_ENTRIES, MEASURED_KEYS, offLoadingKey, plansKey, STATE_KEYS } from './orbit-metadata.ts';
import { keywordLines, messageHeader, messageTime, objectKeywords } from './writing.ts';
import type { MessageIdentity } from './writing.ts';

export type OpmContent = Pick<InitialConditions, 'epoch' | 'state' | 'vehicle' | 'flown' | 'pending'> & {
  readonly covariance?: Matrix;
  /** From the first to the last measurement that the covariance rests on. */
  readonly measured?: Span;
};

/** The 16 digits that the standard allows. An orbit at L2 needs them all: a year magnifies an error a millionfold. */
function exact(value: number, unit?: string): string {
  const size = Math.abs(value);
  const digits = size >= 0.1 && size < 1e15 ? value.toPrecision(size < 1 ? 15 : 16) : value.toExponential(15);
  return `${digits.replace(/(\.\d+?)0+(?=e|$)/, '$1')}${unit ? ` [${unit}]` : ''}`;
}

/** Version 2.0 in KVN: Earth-centred GCRF, and UTC. */
export function writeOpm(identity: MessageIdentity, content: OpmContent, leapSeconds: LeapSeconds): string {
  const { epoch, state, vehicle, covariance, measured } = content;
  const given = (key: string, value: number | undefined, unit?: string): Record<string, string> =>
    value === undefined ? {} : { [key]: exact(value, unit) };
  const blocks: Record<string, string>[] = [
    { ...objectKeywords(identity), REF_FRAME: 'GCRF', TIME_SYSTEM: 'UTC' },
    {
      EPOCH: messageTime(epoch, leapSeconds),
      ...Object.fromEntries(STATE_KEYS.map((key, i) => [key, exact(state[i] / KM, i < 3 ? 'km' : 'km/s')])),
    },
    {
      ...given('MASS', vehicle.massKg, 'kg'),
      ...given('SOLAR_RAD_AREA', vehicle.solarAreaM2, 'm**2'),
      ...given('SOLAR_RAD_COEFF', vehicle.cr),
      ...given('DRAG_AREA', vehicle.dragAreaM2, 'm**2'),
      ...given('DRAG_COEFF', vehicle.cd),
    },
  ];
  if (covariance) {
    const entries = COVARIANCE_ENTRIES.map(({ key, row, column, unit }): [string, string] => [
      key,
      exact(matrix.get(covariance, row, column) / (KM * KM), unit),
    ]);
    blocks.push({ COV_REF_FRAME: 'GCRF', ...Object.fromEntries(entries) });
  }
  const own: Record<string, string> = {};
  if (covariance && measured)
    for (const end of ['start', 'stop'] as const) own[MEASURED_KEYS[end]] = messageTime(measured[end], leapSeconds);
  for (const [index, burn] of burnsToCome(content).entries()) {
    if (burn.plans?.length) own[plansKey(index)] = burn.plans.join();
    if (isOffLoading(burn) || burn.copiesOffLoading) own[offLoadingKey(index)] = 'YES';
    blocks.push({
      MAN_EPOCH_IGNITION: messageTime(spanOfBurn(burn).start, leapSeconds),
      MAN_DURATION: exact(burn.durationS ?? 0, 's'),
      MAN_DELTA_MASS: exact(burn.deltaMassKg, 'kg'),
      MAN_REF_FRAME: burn.frame,
      ...Object.fromEntries(burn.deltaVMps.map((value, axis) => [`MAN_DV_${axis + 1}`, exact(value / KM, 'km/s')])),
    });
  }
  return [
    messageHeader('OPM', '2.0', identity),
    ...[...blocks, own].map(keywordLines).filter((block) => block !== ''),
  ].join('\n');
}
