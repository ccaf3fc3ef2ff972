// A packet definition, flattened for decoding. It is plain data: no part of a user's file becomes code.

export interface Encoding {
  /** `text` and `binary` are whole bytes. */
  readonly kind: 'unsigned' | 'twos-complement' | 'ones-complement' | 'sign-magnitude' | 'float' | 'text' | 'binary';
  readonly bits: number;
  readonly littleEndian: boolean;
}

export type Calibrator =
  | { readonly kind: 'polynomial'; readonly coefficients: readonly number[] }
  | {
      readonly kind: 'spline';
      readonly order: number;
      readonly extrapolate: boolean;
      readonly raw: readonly number[];
      readonly calibrated: readonly number[];
    };

export interface ParameterDefinition {
  readonly name: string;
  /** Such as `/System/Subsystem/NAME`. */
  readonly path: string;
  readonly unit?: string;
  readonly encoding: Encoding;
  readonly calibrator?: Calibrator;
  /** For enumerations and booleans: the label of each range of raw values. */
  readonly labels?: readonly { readonly min: number; readonly max: number; readonly label: string }[];
}

export interface Field {
  readonly parameter: ParameterDefinition;
  /** From the start of the packet. */
  readonly bitOffset: number;
}

export const OPERATORS = ['==', '!=', '<', '<=', '>', '>='] as const;
export type Operator = (typeof OPERATORS)[number];

export type Condition =
  | { readonly kind: 'all' | 'any'; readonly of: readonly Condition[] }
  | {
      readonly kind: 'compare';
      readonly field: Field;
      readonly calibrated: boolean;
      readonly operator: Operator;
      readonly value: number | string;
    };

export interface Container {
  /** Qualified. */
  readonly name: string;
  /** Whether a packet that gets no further than this container counts as known. */
  readonly concrete: boolean;
  /** Inherited ones included. */
  readonly fields: readonly Field[];
  readonly bytes: number;
  /** What a packet of the base container must meet to be one of these. */
  readonly condition: Condition;
  readonly derived: readonly Container[];
}

export interface PacketDefinition {
  readonly roots: readonly Container[];
}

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

/** A name is the parameter's own, or its qualified path with or without the first slash. */
export const isNamed = ({ name, path }: ParameterDefinition, wanted: string): boolean =>
  name === wanted || path === wanted || path === `/${wanted}`;

export const findField = (container: Container, name: string): Field | undefined =>
  container.fields.find((field) => isNamed(field.parameter, name));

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
