// The parts of XTCE that look at other parameters: conditions, and sizes that vary.
import { errorAtLine, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';
import { attribute, child, children } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { flag, numberAttribute } from './attributes.ts';
import { ALWAYS, compare, NEVER, OPERATORS } from './definition.ts';
import type { Amount, Condition, Field, Operand, ParameterDefinition } from './definition.ts';
import { unsupported } from './unsupported.ts';

/** Finds the parameter that an element's parameterRef names. A constant has its value, as the file writes it. */
export type Refer = (reference: XmlElement) => { readonly field: Field; readonly constant?: string };

function labelOf(
  { labels }: ParameterDefinition,
  text: string,
): NonNullable<ParameterDefinition['labels']>[number] | undefined {
  return (
    labels?.find(({ label }) => label === text) ??
    labels?.find(({ label }) => label.toLowerCase() === text.toLowerCase())
  );
}

/** A number, or that of a label. */
function numberFor(parameter: ParameterDefinition, text: string, line: number): number {
  if (/^0x[\da-f]+$/i.test(text)) return Number(text);
  const truth = ['false', 'true'].indexOf(text.toLowerCase());
  const named = Number.isNaN(Number(text))
    ? (labelOf(parameter, text)?.min ?? (truth < 0 ? undefined : truth))
    : undefined;
  return named ?? parseNumber(text, line, `the value for ${parameter.name}`);
}

function referredTo(reference: XmlElement, refer: Refer): Operand & { constant?: string } {
  if (numberAttribute(reference, 'instance', 0) !== 0)
    throw unsupported(reference, 'a reference to another instance of a parameter');
  const found = refer(reference);
  if (found.field.parameter.encoding.kind === 'binary') throw unsupported(reference, 'a reference to a binary field');
  return { ...found, calibrated: flag(reference, 'useCalibratedValue', true) };
}

export function readOperand(reference: XmlElement, refer: Refer): Operand | number {
  const { constant, ...operand } = referredTo(reference, refer);
  return constant === undefined ? operand : numberFor(operand.field.parameter, constant, reference.line);
}

/** Reads match criteria, such as RestrictionCriteria, or any part of them. */
export function readCondition(element: XmlElement, refer: Refer): Condition {
  const parts = (): Condition[] => element.children.map((part) => readCondition(part, refer));
  switch (element.name) {
    case 'RestrictionCriteria':
    case 'IncludeCondition':
    case 'ContextMatch':
    case 'DiscreteLookup':
    case 'ComparisonList':
    case 'BooleanExpression':
    case 'ANDedConditions':
      return { kind: 'all', of: parts() };
    case 'ORedConditions':
      return { kind: 'any', of: parts() };
    case 'Comparison':
      return comparison(element, refer, element.attributes.comparisonOperator ?? '==', attribute(element, 'value'));
    case 'Condition': {
      const [reference, operator, value] = ['ParameterInstanceRef', 'ComparisonOperator', 'Value'].map((name) =>
        child(element, name),
      );
      if (!reference || !operator || !value)
        throw unsupported(element, 'a Condition that does not compare a parameter with a Value');
      return comparison(reference, refer, operator.text, value.text);
    }
    default:
      throw unsupported(element, `${element.name} as a condition`);
  }
}

function comparison(reference: XmlElement, refer: Refer, operatorText: string, text: string): Condition {
  const operator = OPERATORS.find((each) => each === operatorText.trim());
  if (!operator) throw errorAtLine(reference.line, `${quote(operatorText)} is not a comparison operator`);
  const { field, calibrated, constant } = referredTo(reference, refer);
  const { parameter } = field;
  const valueOf = (written: string): number | string => {
    const label = calibrated ? labelOf(parameter, written) : undefined;
    if (label) return constant === undefined && (operator === '==' || operator === '!=') ? label.label : label.min;
    const isText = parameter.encoding.kind === 'text' && !parameter.encoding.text?.isNumber && !parameter.labels;
    return isText ? written : numberFor(parameter, written, reference.line);
  };
  if (constant !== undefined) return compare(valueOf(constant), operator, valueOf(text)) ? ALWAYS : NEVER;
  return { kind: 'compare', field, calibrated, operator, value: valueOf(text) };
}

function whole(value: number, { line }: XmlElement): number {
  if (!Number.isInteger(value))
    throw errorAtLine(line, `a size, count or place must be a whole number, but is ${value}`);
  return value;
}

/** Of an element that holds a FixedValue, a DynamicValue or a DiscreteLookupList, plus a constant. */
export function readAmount(element: XmlElement, refer: Refer, plus = 0): Amount {
  const [fixed, dynamic, lookups] = ['FixedValue', 'DynamicValue', 'DiscreteLookupList'].map((name) =>
    child(element, name),
  );
  if (fixed) return whole(parseNumber(fixed.text, fixed.line, 'FixedValue'), fixed) + plus;
  if (lookups) {
    const cases = children(lookups, 'DiscreteLookup').map((lookup) => ({
      condition: readCondition(lookup, refer),
      value: whole(numberAttribute(lookup, 'value'), lookup) + plus,
    }));
    if (lookups.attributes.defaultValue !== undefined)
      cases.push({ condition: ALWAYS, value: whole(numberAttribute(lookups, 'defaultValue'), lookups) + plus });
    return { kind: 'lookup', cases };
  }
  const reference = child(dynamic, 'ParameterInstanceRef');
  if (!reference)
    throw errorAtLine(element.line, `<${element.name}> needs a FixedValue, a DynamicValue or a DiscreteLookupList`);
  const adjustment = child(dynamic, 'LinearAdjustment');
  const slope = adjustment ? numberAttribute(adjustment, 'slope', 1) : 1;
  const intercept = (adjustment ? numberAttribute(adjustment, 'intercept', 0) : 0) + plus;
  const operand = readOperand(reference, refer);
  return typeof operand === 'number'
    ? whole(slope * operand + intercept, reference)
    : { kind: 'linear', ...operand, slope, intercept };
}
