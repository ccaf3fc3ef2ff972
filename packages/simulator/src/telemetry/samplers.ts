// Puts each sensor's readings into the parameters that its configuration names.
import { EME2000_TO_GCRF } from '@alidade/astro';
import type { CentroidModel } from '@alidade/attitude';
import { AlidadeError, quote } from '@alidade/errors';
import { COUNTS_PER_SECOND } from '@alidade/formats';
import type { FieldWriter } from '@alidade/formats';
import { ARCSEC, quat } from '@alidade/math';
import type { Instrument } from './instruments.ts';
import type { PacketForm } from './packet-form.ts';
import type { CentroidFields, SensorSetup } from './scenario.ts';

/** Writes one sample, taken at `t`, into the form. */
export type Sampler = (t: number, isBlind: boolean) => void;

/** One sample's part of a form: its names may still hold {k}. */
type SampleForm = Pick<PacketForm, 'writer' | 'flags'>;
type Of<Type extends Instrument['type']> = Extract<Instrument, { type: Type }>;

function put(writer: FieldWriter, value: number): void {
  if (writer.write(value)) return;
  throw new AlidadeError(
    'invalid-input',
    `the packets' field ${quote(writer.field.parameter.name)} cannot hold the simulated value ${value}`,
  );
}

function marked(form: SampleForm, mark: string, number: number): SampleForm {
  const name = (template: string): string => template.replaceAll(mark, String(number));
  return {
    writer: (template) => form.writer(name(template)),
    flags: (flags) => form.flags(flags.map((flag) => ({ ...flag, parameter: name(flag.parameter) }))),
  };
}

/** Pixels to the radian, at an angle from the boresight. It undoes eqs. 139 to 141 by iteration. */
function quadraticScale(camera: Extract<CentroidModel, { model: 'quadratic' }>, angle: number): number {
  let scale = camera.radPerPx;
  for (let round = 0; round < 12; round++) {
    const distance = angle / scale;
    scale = camera.radPerPx + (camera.radPerPx2 + camera.radPerPx3 * distance) * distance;
  }
  return 1 / scale;
}

class CentroidWriter {
  private readonly x: FieldWriter;
  private readonly y: FieldWriter;
  private readonly flag: (hold: boolean) => void;

  constructor(
    form: SampleForm,
    fields: CentroidFields,
    private readonly camera: CentroidModel,
  ) {
    [this.x, this.y, this.flag] = [form.writer(fields.x), form.writer(fields.y), form.flags(fields.validWhen ?? [])];
  }

  /** Says whether it lies on the detector, as far as the fields' ranges tell. */
  write(h: number, v: number): boolean {
    const { camera } = this;
    const a = camera.model === 'pinhole' ? h : Math.atan(h);
    const b = camera.model === 'pinhole' ? v : Math.atan(v);
    const scale = camera.model === 'pinhole' ? camera.focalLengthPx : quadraticScale(camera, Math.hypot(a, b));
    this.flag(true);
    return this.x.write(camera.principalPointPx[0] + scale * a) && this.y.write(camera.principalPointPx[1] + scale * b);
  }

  clear(): void {
    this.x.writeRaw(0);
    this.y.writeRaw(0);
    this.flag(false);
  }
}

/** A blinded tracker sends zeros. */
function trackerSampler({ sensor, read }: Of<'star-tracker'>, form: SampleForm): Sampler {
  const { x, y, z, w } = sensor.quaternion;
  const writers = [x, y, z, w].map(form.writer);
  const toFrame = sensor.frame === 'EME2000' ? quat.conjugate(quat.fromMatrix(EME2000_TO_GCRF)) : quat.IDENTITY;
  return (t, isBlind) => {
    const seen = quat.withSignOf(quat.multiply(toFrame, read(t)), quat.IDENTITY);
    const sent = sensor.direction === 'to-inertial' ? seen : quat.conjugate(seen);
    for (let i = 0; i < 4; i++) put(writers[i], isBlind ? 0 : sent[i]);
  };
}

function gyroSampler({ sensor, read }: Of<'gyro'>, form: SampleForm): Sampler {
  const writers = sensor.axes.map(({ angle }) => form.writer(angle));
  const wrap = (sensor.wrapArcsec ?? 0) / sensor.arcsecPerUnit;
  return (t) => {
    const angles = read(t);
    for (let i = 0; i < writers.length; i++) {
      const value = angles[i] / ARCSEC / sensor.arcsecPerUnit;
      const wrapped = wrap > 0 ? value - wrap * Math.floor(value / wrap) : value;
      // A signed counter holds the upper half of its turn as negative numbers.
      if (!writers[i].write(wrapped)) put(writers[i], wrapped - wrap);
    }
  };
}

function imagerSampler({ sensor, planted, read }: Of<'star-imager'>, form: SampleForm): Sampler {
  const { star, camera, count, frameAge, ageUnit = 's' } = sensor;
  const optional = (from: SampleForm, name?: string): FieldWriter | undefined => (name ? from.writer(name) : undefined);
  const slots = Array.from({ length: sensor.slots }, (_, i) => marked(form, '{i}', i)).map((slot) => ({
    centroid: new CentroidWriter(slot, star, camera),
    magnitude: optional(slot, star.magnitude),
    age: optional(slot, star.age),
  }));
  const [counter, frameAger] = [optional(form, count), optional(form, frameAge)];
  const sharedAgeS = frameAger ? (planted.frameAgeS ?? 0) : 0;
  if (frameAger) put(frameAger, sharedAgeS * COUNTS_PER_SECOND[ageUnit]);
  return (t, isBlind) => {
    let filled = 0;
    for (const seen of isBlind ? [] : read(t)) {
      const { centroid, magnitude, age } = slots[filled];
      if (!centroid.write(seen.h, seen.v) || magnitude?.write(seen.magnitude) === false) continue;
      if (age) put(age, (seen.age - sharedAgeS) * COUNTS_PER_SECOND[ageUnit]);
      filled++;
    }
    if (counter) put(counter, filled);
    for (; filled < slots.length; filled++) slots[filled].centroid.clear();
  };
}

function laserSampler({ sensor, read }: Of<'laser-tracker'>, form: SampleForm): Sampler {
  const { spot, beams, camera, referenceSpots, name } = sensor;
  const writersOf = (fields: CentroidFields, length: number): CentroidWriter[] =>
    Array.from({ length }, (_, b) => new CentroidWriter(marked(form, '{b}', b + 1), fields, camera));
  const spots = [
    ...writersOf(spot, beams),
    ...(referenceSpots ? writersOf(referenceSpots, referenceSpots.nominalPx.length) : []),
  ];
  return (t, isBlind) => {
    const seen = read(t);
    for (let k = 0; k < spots.length; k++) {
      if (isBlind) spots[k].clear();
      else if (!spots[k].write(seen[2 * k], seen[2 * k + 1]))
        throw new AlidadeError(
          'invalid-input',
          `spot ${k + 1} of ${name} lies outside the range of its packets' fields: give beamsMrad`,
        );
    }
  };
}

/** For sample `k` of a packet. */
export function samplerOf(instrument: Instrument, packet: PacketForm, k: number): Sampler {
  const form = marked(packet, '{k}', k);
  switch (instrument.type) {
    case 'star-tracker':
      return trackerSampler(instrument, form);
    case 'gyro':
      return gyroSampler(instrument, form);
    case 'star-imager':
      return imagerSampler(instrument, form);
    case 'laser-tracker':
      return laserSampler(instrument, form);
  }
}

/** A parameter by which the sensor's packet is found. */
export function firstParameter(sensor: SensorSetup): string {
  const first =
    sensor.type === 'gyro'
      ? sensor.axes[0].angle
      : sensor.type === 'star-tracker'
        ? sensor.quaternion.x
        : sensor.type === 'star-imager'
          ? sensor.star.x
          : sensor.spot.x;
  return first.replaceAll('{k}', '0').replaceAll('{i}', '0').replaceAll('{b}', '1');
}
