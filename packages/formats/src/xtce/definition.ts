// A packet definition, flattened for decoding. It is plain data: no part of a user's file becomes code.
import type { Checksum } from '../packets/checksums.ts';
import type { Step } from './formula.ts';

export interface TextForm {
  /** As `TextDecoder` names it, or `utf-16` if a byte-order mark decides. */
  readonly charset: string;
  readonly terminator?: readonly number[];
  /** Of a count of bytes that stands before the text. */
  readonly sizeTagBits?: number;
  /** The text spells a number. */
  readonly isNumber?: boolean;
}

export interface Encoding {
  /** `text` is whole bytes. */
  readonly kind: 'unsigned' | 'twos-complement' | 'ones-complement' | 'sign-magnitude' | 'float' | 'text' | 'binary';
  readonly bits: number;
  readonly littleEndian: boolean;
  readonly text?: TextForm;
}

/** The value of another field of the same packet. */
export interface Operand {
  readonly field: Field;
  readonly calibrated: boolean;
}

export type Calibrator =
  | { readonly kind: 'polynomial'; readonly coefficients: readonly number[] }
  | {
      readonly kind: 'spline';
      readonly order: number;
      readonly extrapolate: boolean;
      readonly raw: readonly number[];
      readonly calibrated: readonly number[];
    }
  | { readonly kind: 'formula'; readonly steps: readonly Step<Operand>[] }
  | {
      /** The first case that holds. If none does, the value stays raw. */
      readonly kind: 'contexts';
      readonly cases: readonly { readonly condition: Condition; readonly calibrator: Calibrator }[];
    };

/** Gives no value, for a calibration that cannot be known. */
export const UNKNOWN_CALIBRATOR: Calibrator = { kind: 'formula', steps: [NaN] };

export type TimeScaleName = 'TAI' | 'UTC' | 'GPS' | 'TT';

/** Of a parameter whose calibrated value is seconds. */
export interface TimeForm {
  /** Where the raw value is a plain count, which can be read exactly. */
  readonly countsPerSecond?: number;
  /** What it counts from: the epoch, plus the parameters at these paths. */
  readonly origin?: { readonly scale: TimeScaleName; readonly epoch: string; readonly plus: readonly string[] };
}

export interface ParameterDefinition {
  /** A member of an aggregate has a name such as `A.B`. */
  readonly name: string;
  /** Such as `/System/Subsystem/NAME`. */
  readonly path: string;
  readonly unit?: string;
  readonly encoding: Encoding;
  readonly calibrator?: Calibrator;
  /** For enumerations and booleans: the label of each range of raw values. */
  readonly labels?: readonly { readonly min: number; readonly max: number; readonly label: string }[];
  readonly time?: TimeForm;
  /** It holds the checksum of the packet's bytes from this one up to itself. */
  readonly checksum?: { readonly algorithm: Checksum; readonly from: number };
}

/** As a `bitOffset`: the place is known only once there is a packet. */
export const UNPLACED = -1;

export interface Field {
  readonly parameter: ParameterDefinition;
  /** From the start of the packet. */
  readonly bitOffset: number;
  /** Its place in the arrays and repeats around it, the outermost first. */
  readonly index?: readonly number[];
  /** It stands for a run of so many elements, end to end, of which `index` names the first. */
  readonly count?: number;
  /** It stands for a whole array, which has no one number. */
  readonly elements?: readonly Field[];
}

export const OPERATORS = ['==', '!=', '<', '<=', '>', '>='] as const;
export type Operator = (typeof OPERATORS)[number];

export type Condition =
  | { readonly kind: 'all' | 'any'; readonly of: readonly Condition[] }
  | (Operand & { readonly kind: 'compare'; readonly operator: Operator; readonly value: number | string });

export const ALWAYS: Condition = { kind: 'all', of: [] };
export const NEVER: Condition = { kind: 'any', of: [] };

/** A size, a count or a place. */
export type Amount =
  | number
  | (Operand & { readonly kind: 'linear'; readonly slope: number; readonly intercept: number })
  /** How many elements fit into the packet beside its other fields. */
  | { readonly kind: 'rest'; readonly otherBits: number; readonly eachBits: number }
  | { readonly kind: 'lookup'; readonly cases: readonly { readonly condition: Condition; readonly value: number }[] };

/** One instruction for laying out a packet. The fields that it refers to are unplaced. */
export type Entry =
  | {
      readonly kind: 'field';
      readonly parameter: ParameterDefinition;
      /** In place of the encoding's. A text of its `own` size ends where its terminator or size tag says. */
      readonly bits?: Amount | 'own';
      readonly mostBits?: number;
    }
  | { readonly kind: 'move'; readonly from: 'previous' | 'start' | 'end'; readonly bits: Amount }
  /** Later moves from the `start` count from here. */
  | { readonly kind: 'origin' }
  /** An included container, which has a start of its own. */
  | { readonly kind: 'part'; readonly entries: readonly Entry[]; readonly bits?: Amount }
  | { readonly kind: 'if'; readonly condition: Condition; readonly entries: readonly Entry[] }
  | {
      readonly kind: 'repeat';
      readonly count: Amount;
      readonly firstIndex?: number;
      readonly gapBits?: Amount;
      readonly entries: readonly Entry[];
    };

export interface Container {
  /** Qualified. */
  readonly name: string;
  /** Whether a packet that gets no further than this container counts as known. */
  readonly concrete: boolean;
  /** Inherited ones included. With `entries`, all that a packet may have. */
  readonly fields: readonly Field[];
  /** With `entries`, the least. */
  readonly bytes: number;
  /** Only if the layout differs from packet to packet. The matcher then gives a container for each layout. */
  readonly entries?: readonly Entry[];
  /** What a packet of the base container must meet to be one of these. */
  readonly condition: Condition;
  readonly derived: readonly Container[];
  /** It cannot be decoded, and is kept only so that no sibling takes its packets. */
  readonly isSkipped?: boolean;
  /** Of the packet, in its last bytes. */
  readonly checksum?: Checksum;
}

export interface PacketDefinition {
  readonly roots: readonly Container[];
  /** In the last bytes of every packet and segment, or of those of some APIDs. */
  readonly checksum?: { readonly algorithm: Checksum; readonly apids?: readonly number[] };
  /** Without it, the sequence flags mean nothing. */
  readonly segments?: { readonly secondaryHeaderBytes?: number };
}

export const trailingChecksum = (
  { checksum }: Pick<PacketDefinition, 'checksum'>,
  apid: number,
): Checksum | undefined => (checksum && (checksum.apids?.includes(apid) ?? true) ? checksum.algorithm : undefined);

export function concreteContainers(definition: PacketDefinition): Container[] {
  const all = (container: Container): Container[] => [container, ...container.derived.flatMap(all)];
  return definition.roots.flatMap(all).filter((container) => container.concrete);
}

/** Every parameter that some packet carries, once. */
export function packetParameters(definition: PacketDefinition): ParameterDefinition[] {
  const parameters = concreteContainers(definition).flatMap((container) =>
    container.fields.map((field) => field.parameter),
  );
  return [...new Map(parameters.map((parameter) => [parameter.path, parameter])).values()];
}

const INDEX = /\[(\d+)\]/g;

const isCalled = ({ name, path }: ParameterDefinition, wanted: string): boolean =>
  name === wanted || path === wanted || path === `/${wanted}` || (wanted[0] === '*' && name.endsWith(wanted.slice(1)));

/**
 * A name is the parameter's own, or its qualified path with or without the first slash. It may have indices, as in
 * `A[2].B`, and a leading `*` stands for any beginning.
 */
export const isNamed = (parameter: ParameterDefinition, wanted: string): boolean =>
  isCalled(parameter, wanted) || (wanted.includes('[') && isCalled(parameter, wanted.replace(INDEX, '')));

function elementsOf(field: Field): Field[] {
  const { parameter, bitOffset, index = [], count } = field;
  if (count === undefined) return [field];
  return Array.from({ length: count }, (_, i) => ({
    parameter,
    bitOffset: bitOffset + i * parameter.encoding.bits,
    index: index.with(-1, index[index.length - 1] + i),
  }));
}

/** Of a parameter that stands several times, the bare name gives the first, and an index the others. */
export function findField(container: Container, name: string): Field | undefined {
  const first = container.fields.find((field) => isNamed(field.parameter, name));
  if (!first) return undefined;
  const wanted = isCalled(first.parameter, name)
    ? []
    : Array.from(name.matchAll(INDEX), ([, digits]) => Number(digits));
  const dimensions = first.index?.length ?? 0;
  if (wanted.length + dimensions === 0) return first;
  const all = container.fields.filter(
    ({ parameter, index = [] }) => parameter.path === first.parameter.path && index.length === dimensions,
  );
  if (dimensions === 0) return wanted.length === 1 ? all.at(wanted[0]) : undefined;
  if (wanted.length > dimensions) return undefined;
  if (container.entries) return first;
  const elements = all.flatMap(elementsOf).filter(({ index = [] }) => wanted.every((each, k) => each === index[k]));
  if (wanted.length === dimensions || (wanted.length > 0 && elements.length === 0)) return elements.at(0);
  const parameter = {
    name,
    path: first.parameter.path,
    encoding: { kind: 'binary', bits: 0, littleEndian: false },
  } as const;
  return { parameter, bitOffset: first.bitOffset, index: wanted, elements };
}

/** The same bits, read without calibration or labels. */
export const uncalibrated = (field: Field): Field => ({
  ...field,
  parameter: { ...field.parameter, calibrator: undefined, labels: undefined, time: undefined },
  elements: field.elements?.map(uncalibrated),
});

export function compare<T extends number | string>(left: T, operator: Operator, right: T): boolean {
  switch (operator) {
    case '==':
      return left === right;
    case '!=':
      return left !== right;
    case '<':
      return left < right;
    case '<=':
      return left <= right;
    case '>':
      return left > right;
    case '>=':
      return left >= right;
  }
}
