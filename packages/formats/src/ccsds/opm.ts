// The orbit parameter message (CCSDS 502.0-B-3, section 3).
import { addSeconds, compareInstants, rotationToGcrf, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { KM, mat3, vec3 } from '@alidade/math';
import type { Burn, Vehicle } from '@alidade/trajectory';
import { covarianceRoot, DEFAULT_INTERPOLATION, needsEarthOrientation, sampledSegment } from '../orbit-states.ts';
import type { Axes, OrbitFile } from '../orbit-states.ts';
import { Block, checkVersion, HEADER_KEYS } from './block.ts';
import {
  axesNamedIn,
  axesOf,
  centreOf,
  COVARIANCE_KEYS,
  covarianceFromKeys,
  MEASURED_KEYS,
  objectNames,
  offLoadingKey,
  plansKey,
  ORBIT_METADATA_KEYS,
  scaleWarnings,
  STATE_KEYS,
} from './orbit-metadata.ts';
import type { Message } from './records.ts';

/** They repeat the state vector, which is the one that counts. */
const KEPLERIAN_UNITS = {
  SEMI_MAJOR_AXIS: 'km',
  ECCENTRICITY: '',
  INCLINATION: 'deg',
  RA_OF_ASC_NODE: 'deg',
  ARG_OF_PERICENTER: 'deg',
  TRUE_ANOMALY: 'deg',
  MEAN_ANOMALY: 'deg',
  GM: 'km**3/s**2',
};
export const VEHICLE_KEYS = ['MASS', 'SOLAR_RAD_AREA', 'SOLAR_RAD_COEFF', 'DRAG_AREA', 'DRAG_COEFF'];
const BODY_KEYS = [
  ...HEADER_KEYS,
  ...ORBIT_METADATA_KEYS,
  'EPOCH',
  ...STATE_KEYS,
  ...Object.keys(KEPLERIAN_UNITS),
  ...VEHICLE_KEYS,
  'COV_REF_FRAME',
  ...Object.values(MEASURED_KEYS),
  ...COVARIANCE_KEYS,
];
const BURN_KEYS = [
  'MAN_EPOCH_IGNITION',
  'MAN_DURATION',
  'MAN_DELTA_MASS',
  'MAN_REF_FRAME',
  'MAN_DV_1',
  'MAN_DV_2',
  'MAN_DV_3',
];

export function readOpm(message: Message, sky: Sky): OrbitFile {
  checkVersion(message, 3);
  const body = new Block('the OPM', message.lastLine, BODY_KEYS);
  const burnBlocks: Block[] = [];
  for (const record of message.records) {
    if (
      (record.key.startsWith('USER_DEFINED_') && !body.accepts(record)) ||
      record.key === 'META_START' ||
      record.key === 'META_STOP'
    )
      continue;
    if (!BURN_KEYS.includes(record.key)) body.add(record);
    else {
      if (record.key === BURN_KEYS[0] || burnBlocks.length === 0)
        burnBlocks.push(new Block('this manoeuvre', record.line, BURN_KEYS));
      burnBlocks[burnBlocks.length - 1].add(record);
    }
  }
  for (const [key, unit] of Object.entries(KEPLERIAN_UNITS)) if (body.has(key)) body.number(key, unit);
  const warnings: string[] = [];
  const vehicle = readVehicle(body, warnings);
  const scale = body.timeScale();
  warnings.push(...scaleWarnings(scale));
  const epoch = body.time('EPOCH', scale, sky);
  const state = STATE_KEYS.map((key, i) => body.number(key, i < 3 ? 'km' : 'km/s'));
  const centre = centreOf(body);
  const axes = axesOf(body, centre, scale, sky);
  const segment = sampledSegment(
    [{ line: body.lineOf('EPOCH'), time: epoch, state }],
    centre,
    axes,
    DEFAULT_INTERPOLATION,
    sky,
  );

  const covariances = [];
  if (COVARIANCE_KEYS.some(body.has)) {
    const root = covarianceRoot(
      covarianceFromKeys(body),
      axesNamedIn(body, 'COV_REF_FRAME', axes),
      epoch,
      segment.states,
      sky,
    );
    if (root) covariances.push({ epoch, root });
    else warnings.push(`line ${body.lineOf('CX_X')}: the covariance is not positive semidefinite, and is not used`);
  }

  const burns = burnBlocks.map((block, index) => {
    const burn = readBurn(block, epoch, scale, axes, sky, warnings);
    if (burn.frame !== 'GCRF' && centre !== 'earth') {
      throw errorAtLine(
        block.lineOf('MAN_REF_FRAME'),
        `a burn in ${burn.frame} is supported only for an orbit about the Earth`,
        'unsupported',
      );
    }
    const own = (wanted: string): string | undefined => message.records.find(({ key }) => key === wanted)?.value;
    return {
      ...burn,
      plans: own(plansKey(index))?.split(','),
      copiesOffLoading: own(offLoadingKey(index)) === 'YES' || undefined,
    };
  });
  burns.sort((a, b) => compareInstants(a.epoch, b.epoch));
  return {
    format: 'OPM',
    orbit: {
      segments: [{ ...segment, covariances }],
      vehicle,
      measured: body.has(MEASURED_KEYS.start)
        ? { start: body.time(MEASURED_KEYS.start, 'UTC', sky), stop: body.time(MEASURED_KEYS.stop, 'UTC', sky) }
        : undefined,
      flown: burns.filter((burn) => burn.epoch < epoch),
      pending: burns.filter((burn) => burn.epoch >= epoch),
    },
    objects: [objectNames(body)],
    usesEarthOrientation: needsEarthOrientation(axes, scale),
    warnings,
  };
}

function readVehicle(body: Block, warnings: string[]): Vehicle {
  const read = (key: string, unit?: string): number | undefined => {
    if (!body.has(key)) return undefined;
    const value = body.number(key, unit);
    // A fit can give a coefficient that is not physical, and its orbit needs it all the same.
    if (value < 0 && key.endsWith('COEFF'))
      warnings.push(`line ${body.lineOf(key)}: ${key} is negative, which is not physical`);
    else if (value < 0 || (value === 0 && key === 'MASS'))
      throw errorAtLine(body.lineOf(key), `${key} cannot be ${value}`);
    return value;
  };
  return {
    massKg: read('MASS', 'kg'),
    solarAreaM2: read('SOLAR_RAD_AREA', 'm**2'),
    cr: read('SOLAR_RAD_COEFF'),
    dragAreaM2: read('DRAG_AREA', 'm**2'),
    cd: read('DRAG_COEFF'),
  };
}

function readBurn(
  block: Block,
  stateEpoch: Instant,
  scale: TimeScale,
  stateAxes: Axes,
  sky: Sky,
  warnings: string[],
): Burn {
  const ignition = block.time('MAN_EPOCH_IGNITION', scale, sky);
  const [durationS, deltaMassKg] = [block.number('MAN_DURATION', 's'), block.number('MAN_DELTA_MASS', 'kg')];
  if (durationS < 0 || durationS > 1e8)
    throw errorAtLine(block.lineOf('MAN_DURATION'), `MAN_DURATION cannot be ${durationS}`);
  if (deltaMassKg > 0)
    throw errorAtLine(block.lineOf('MAN_DELTA_MASS'), 'MAN_DELTA_MASS must be negative or zero, as a burn uses mass');
  if (ignition < stateEpoch && addSeconds(ignition, durationS) > stateEpoch) {
    throw errorAtLine(
      block.line,
      'the burn is under way at the epoch of the state: give only what is left of it, from that epoch on',
      'unsupported',
    );
  }
  if (ignition < stateEpoch)
    warnings.push(`line ${block.line}: the burn is before the epoch, so the state is taken to show it already`);

  const epoch = addSeconds(ignition, durationS / 2);
  const deltaVMps = vec3.at([1, 2, 3].map((axis) => KM * block.number(`MAN_DV_${axis}`, 'km/s')));
  if (vec3.norm(deltaVMps) > SPEED_OF_LIGHT_MPS) throw errorAtLine(block.line, 'this burn is faster than light');
  block.text('MAN_REF_FRAME');
  const axes = axesNamedIn(block, 'MAN_REF_FRAME', stateAxes);
  if (typeof axes === 'string') return { epoch, frame: axes, deltaVMps, deltaMassKg, durationS };
  return {
    epoch,
    frame: 'GCRF',
    deltaVMps: mat3.apply(rotationToGcrf(axes.frame, axes.frozenAt ?? epoch, sky), deltaVMps),
    deltaMassKg,
    durationS,
  };
}
