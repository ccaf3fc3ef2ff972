import type { LeapSeconds, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { KM } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { burnsToCome, isOffLoading, spanOfBurn } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { covarianceEntries } from './oem-writer.ts';
import { MEASURED_KEYS, offLoadingKey, plansKey, STATE_KEYS } from './orbit-metadata.ts';
import { exactNumber, frameName, MessageWriter, messageTime, objectKeywords } from './writing.ts';
import type { Entries, MessageIdentity, MessageStyle, OutputAxes } from './writing.ts';

export type OpmContent = Pick<InitialConditions, 'epoch' | 'state' | 'vehicle' | 'flown' | 'pending'> & {
  readonly covariance?: Matrix;
  /** From the first to the last measurement that the covariance rests on. */
  readonly measured?: Span;
};

export interface OpmForm extends MessageStyle {
  /** Those that the state is in already; by default Earth-centred GCRF. Burns keep their own. */
  readonly axes?: OutputAxes;
  /** The name of the covariance's frame, if that is not the state's. */
  readonly covarianceFrame?: string;
}

const GEOCENTRIC: OutputAxes = { frame: 'GCRF', centre: 'earth' };
const exact = (value: number | undefined, unit = ''): Entries[string] =>
  value === undefined ? undefined : [exactNumber(value), unit];

export function writeOpm(
  identity: MessageIdentity,
  content: OpmContent,
  leapSeconds: LeapSeconds,
  { axes = GEOCENTRIC, covarianceFrame, ...style }: OpmForm = {},
): string {
  const writer = new MessageWriter('OPM', style);
  const { epoch, state, vehicle, covariance, measured } = content;
  const [frame, isFirstVersion] = [frameName(axes, writer.version), writer.version === 1];
  let data = writer.block('stateVector', {
    EPOCH: messageTime(epoch, leapSeconds),
    ...Object.fromEntries(STATE_KEYS.map((key, i) => [key, exact(state[i] / KM, i < 3 ? 'km' : 'km/s')])),
  });
  data += writer.block('spacecraftParameters', {
    MASS: exact(vehicle.massKg, 'kg'),
    SOLAR_RAD_AREA: exact(vehicle.solarAreaM2, 'm**2'),
    SOLAR_RAD_COEFF: exact(vehicle.cr),
    DRAG_AREA: exact(vehicle.dragAreaM2, 'm**2'),
    DRAG_COEFF: exact(vehicle.cd),
  });
  if (covariance && !isFirstVersion)
    data += writer.block('covarianceMatrix', {
      COV_REF_FRAME: covarianceFrame ?? frame,
      ...covarianceEntries(covariance),
    });

  const own: Record<string, string> = {};
  if (covariance && measured)
    for (const end of ['start', 'stop'] as const) own[MEASURED_KEYS[end]] = messageTime(measured[end], leapSeconds);
  for (const [index, burn] of burnsToCome(content).entries()) {
    if (burn.frame !== 'GCRF' && axes.centre !== 'earth')
      throw errorInField(
        'centre',
        `a burn to come is in ${burn.frame} about the Earth, which an OPM about another centre cannot say`,
      );
    if (burn.plans?.length) own[plansKey(index)] = burn.plans.join();
    if (isOffLoading(burn) || burn.copiesOffLoading) own[offLoadingKey(index)] = 'YES';
    data += writer.block('maneuverParameters', {
      MAN_EPOCH_IGNITION: messageTime(spanOfBurn(burn).start, leapSeconds),
      MAN_DURATION: exact(burn.durationS ?? 0, 's'),
      MAN_DELTA_MASS: exact(burn.deltaMassKg, 'kg'),
      MAN_REF_FRAME: burn.frame === 'GCRF' ? frameName({ ...axes, frame: 'GCRF' }, writer.version) : burn.frame,
      ...Object.fromEntries(burn.deltaVMps.map((value, axis) => [`MAN_DV_${axis + 1}`, exact(value / KM, 'km/s')])),
    });
  }
  if (!isFirstVersion) data += writer.block('userDefinedParameters', own);
  const loses = isFirstVersion && (covariance !== undefined || Object.keys(own).length > 0);
  const notes = loses
    ? ['Warning: version 1.0 has no place for a covariance, or for the plans that burns come from']
    : [];
  return writer.whole(
    { ...identity, comments: [...identity.comments, ...notes] },
    { ...objectKeywords(identity, axes.centre), REF_FRAME: frame, TIME_SYSTEM: 'UTC' },
    data,
  );
}
