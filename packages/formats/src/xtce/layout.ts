// Gives each field its place, by following a container's entries: once if they are fixed, and else for each kind of packet.
import { MAX_PACKET_BYTES } from '../packets/header.ts';
import { holds, readBits, readOperand } from './decoder.ts';
import { UNKNOWN_CALIBRATOR, uncalibrated } from './definition.ts';
import type { Amount, Calibrator, Condition, Entry, Field, TextForm } from './definition.ts';

/** The packet that is laid out. */
export interface Probe {
  readonly bytes: Uint8Array;
  readonly packet: number;
  readonly length: number;
  /** Notes that these bits decide something, and says whether the packet has them. */
  look(bitOffset: number, bits: number): boolean;
}

const MAX_BITS = 8 * MAX_PACKET_BYTES;
/** Repeats of nothing take no room, so the packet's length does not bound the work. */
const MOST_STEPS = 2 * MAX_BITS;
/** How far calibrations may rest on each other. It also ends any circle. */
const MOST_DEPENDENCIES = 3;

type Locate = (field: Field) => Field;

export const withFields = (condition: Condition, locate: Locate): Condition =>
  condition.kind === 'compare'
    ? { ...condition, field: locate(condition.field) }
    : { ...condition, of: condition.of.map((part) => withFields(part, locate)) };

function calibratorWith(calibrator: Calibrator, locate: Locate): Calibrator {
  if (calibrator.kind === 'formula') {
    const steps = calibrator.steps.map((step) =>
      typeof step === 'object' ? { ...step, field: locate(step.field) } : step,
    );
    return { ...calibrator, steps };
  }
  if (calibrator.kind !== 'contexts') return calibrator;
  const cases = calibrator.cases.map((each) => ({
    condition: withFields(each.condition, locate),
    calibrator: calibratorWith(each.calibrator, locate),
  }));
  return { ...calibrator, cases };
}

/** The other fields that a field's calibration looks at. */
export function dependenciesOf({ parameter: { calibrator } }: Field): Field[] {
  const found: Field[] = [];
  if (calibrator) calibratorWith(calibrator, (field) => (found.push(field), field));
  return found;
}

export class Layout {
  /** False if the entries need a packet and there is none, or if the packet is too short or states an impossible size. */
  readonly isComplete: boolean;
  /** What the packet decided. Equal choices give equal layouts. */
  readonly choices: number[] = [];
  /** Whether it stopped for want of a packet. */
  needsPacket = false;
  private readonly placed: Field[] = [];
  private position = 0;
  private end = 0;
  private steps = 0;

  constructor(
    entries: readonly Entry[],
    private readonly probe?: Probe,
  ) {
    this.isComplete = this.follow(entries, { origin: 0 }, undefined);
  }

  get bytes(): number {
    return Math.ceil(this.end / 8);
  }

  /** Undefined if a packet would have to say. */
  get fixedBits(): number | undefined {
    return this.isComplete ? this.position : undefined;
  }

  /** The field, if the packet holds it and all that its calibration needs. */
  static inView(field: Field | undefined, probe: Probe): Field | undefined {
    const isThere = field && probe.look(field.bitOffset, field.parameter.encoding.bits);
    return isThere && dependenciesOf(field).every((each) => Layout.inView(each, probe)) ? field : undefined;
  }

  /** As far as it got. */
  fields(): Field[] {
    return this.placed.map((_, k) => this.bound(k));
  }

  first({ parameter: { path } }: Field): Field | undefined {
    const k = this.placed.findIndex(({ parameter }) => parameter.path === path);
    return k < 0 ? undefined : this.bound(k);
  }

  /** The latest instance up to the field at `k`, or else the first after it. */
  private nearest({ parameter: { path } }: Field, k: number): number {
    for (let i = k; i >= 0; i--) if (this.placed[i].parameter.path === path) return i;
    return this.placed.findIndex(({ parameter }) => parameter.path === path);
  }

  /** The field at `k`, with places for the fields that its calibration looks at. It sees itself raw. */
  private bound(k: number, depth = 0): Field {
    const field = this.placed[k];
    const { calibrator } = field.parameter;
    const places = dependenciesOf(field).map((each) => this.nearest(each, k));
    if (!calibrator || places.length === 0) return field;
    const locate = (each: Field): Field => {
      const i = this.nearest(each, k);
      return i === k ? uncalibrated(field) : this.bound(i, depth + 1);
    };
    const isKnown = depth < MOST_DEPENDENCIES && !places.includes(-1);
    const own = isKnown ? calibratorWith(calibrator, locate) : UNKNOWN_CALIBRATOR;
    return { ...field, parameter: { ...field.parameter, calibrator: own } };
  }

  private readonly latest = (field: Field): Field | undefined => {
    const k = this.nearest(field, this.placed.length - 1);
    if (!this.probe) this.needsPacket = true;
    return this.probe && k >= 0 ? Layout.inView(this.bound(k), this.probe) : undefined;
  };

  private holds(condition: Condition): boolean {
    return holds(condition, this.probe?.bytes ?? new Uint8Array(), this.probe?.packet ?? 0, this.latest);
  }

  private choose(value: number): number {
    this.choices.push(value);
    return value;
  }

  /** NaN if it cannot be known, or is not whole. */
  private amount(amount: Amount): number {
    if (typeof amount === 'number') return amount;
    if (amount.kind === 'rest') {
      this.needsPacket ||= !this.probe;
      const room = 8 * (this.probe?.length ?? NaN) - amount.otherBits;
      return this.choose(room % amount.eachBits < 8 ? Math.floor(room / amount.eachBits) : NaN);
    }
    if (amount.kind === 'lookup')
      return this.choose(amount.cases.find(({ condition }) => this.holds(condition))?.value ?? NaN);
    const [field, { probe }] = [this.latest(amount.field), this];
    const value = field && probe ? readOperand({ ...amount, field }, probe.bytes, probe.packet) : NaN;
    const adjusted = amount.slope * value + amount.intercept;
    return this.choose(Math.abs(adjusted - Math.round(adjusted)) < 1e-9 ? Math.round(adjusted) : NaN);
  }

  /** Of a text that starts here, with its size tag or terminator. */
  private ownSize({ charset, terminator = [], sizeTagBits }: TextForm, mostBits: number): number {
    const { probe, position } = this;
    if (!probe) return NaN;
    const read = (at: number, bits: number): number =>
      probe.look(position + at, bits) ? readBits(probe.bytes, probe.packet, position + at, bits) : NaN;
    if (sizeTagBits) return this.choose(sizeTagBits + 8 * read(0, sizeTagBits));
    const limit = Math.min(mostBits, 8 * probe.length - position) - 8 * terminator.length;
    for (let at = 0; at <= limit; at += charset.startsWith('utf-16') ? 16 : 8)
      if (terminator.every((byte, i) => read(at + 8 * i, 8) === byte)) return this.choose(at + 8 * terminator.length);
    return NaN;
  }

  private moveTo(position: number): boolean {
    this.position = position;
    return position >= 0 && position <= (this.probe ? 8 * this.probe.length : MAX_BITS);
  }

  private place(field: Field): boolean {
    if (!this.moveTo(this.position + field.parameter.encoding.bits * (field.count ?? 1))) return false;
    this.placed.push(field);
    this.end = Math.max(this.end, this.position);
    return true;
  }

  private follow(entries: readonly Entry[], scope: { origin: number }, index: number[] | undefined): boolean {
    return ++this.steps < MOST_STEPS && entries.every((entry) => this.step(entry, scope, index) && !this.needsPacket);
  }

  private step(entry: Entry, scope: { origin: number }, index: number[] | undefined): boolean {
    const start = this.position;
    switch (entry.kind) {
      case 'field':
        return this.field(entry, index);
      case 'origin':
        scope.origin = start;
        return true;
      case 'move': {
        const bits = this.amount(entry.bits);
        if (entry.from !== 'end') return this.moveTo(bits + (entry.from === 'start' ? scope.origin : start));
        this.needsPacket ||= !this.probe;
        return this.moveTo(this.choose(8 * (this.probe?.length ?? NaN) - bits));
      }
      case 'part': {
        if (!this.follow(entry.entries, { origin: start }, index)) return false;
        return entry.bits === undefined || this.moveTo(start + this.amount(entry.bits));
      }
      case 'if': {
        const isIncluded = this.choose(Number(this.holds(entry.condition)));
        return !this.needsPacket && (!isIncluded || this.follow(entry.entries, scope, index));
      }
      case 'repeat':
        return this.repeat(entry, scope, index ?? []);
    }
  }

  private field({ parameter, bits: size, mostBits = Infinity }: Entry & { kind: 'field' }, index?: number[]): boolean {
    const bitOffset = this.position;
    if (size === undefined) return this.place({ parameter, bitOffset, index });
    const { encoding } = parameter;
    this.needsPacket ||= !this.probe;
    const bits = size !== 'own' ? this.amount(size) : encoding.text ? this.ownSize(encoding.text, mostBits) : NaN;
    if (!(bits >= 0 && bits <= mostBits) || (encoding.kind === 'text' && bits % 8 !== 0)) return false;
    return this.place({ parameter: { ...parameter, encoding: { ...encoding, bits } }, bitOffset, index });
  }

  private repeat(entry: Entry & { kind: 'repeat' }, scope: { origin: number }, outer: readonly number[]): boolean {
    const { entries, firstIndex = 0 } = entry;
    const [count, gap] = [this.amount(entry.count), this.amount(entry.gapBits ?? 0)];
    if (!(count >= 0 && count <= MAX_BITS) || Number.isNaN(gap)) return false;
    const only =
      entries.length === 1 && entries[0].kind === 'field' && entries[0].bits === undefined ? entries[0] : undefined;
    if (only && gap === 0) {
      const run = { parameter: only.parameter, bitOffset: this.position, index: [...outer, firstIndex], count };
      if (dependenciesOf(run).length === 0) return this.place(run);
    }
    for (let i = 0; i < count; i++)
      if (!this.moveTo(this.position + (i > 0 ? gap : 0)) || !this.follow(entries, scope, [...outer, firstIndex + i]))
        return false;
    return true;
  }
}
