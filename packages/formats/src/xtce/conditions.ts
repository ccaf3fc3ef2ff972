import { errorAtLine, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';
import { attribute, child } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { OPERATORS } from './definition.ts';
import type { Condition, Field } from './definition.ts';
import { flag, unsupported } from './names.ts';
import { numberAttribute } from './types.ts';

/** Reads RestrictionCriteria or any part of them. `fieldOf` finds the field that an element's parameterRef names. */
export function readCondition(element: XmlElement, fieldOf: (reference: XmlElement) => Field): Condition {
  const parts = (): Condition[] => element.children.map((part) => readCondition(part, fieldOf));
  switch (element.name) {
    case 'RestrictionCriteria':
    case 'ComparisonList':
    case 'BooleanExpression':
    case 'ANDedConditions':
      return { kind: 'all', of: parts() };
    case 'ORedConditions':
      return { kind: 'any', of: parts() };
    case 'Comparison':
      return comparison(
        element,
        fieldOf(element),
        element.attributes.comparisonOperator ?? '==',
        attribute(element, 'value'),
      );
    case 'Condition': {
      const [reference, operator, value] = ['ParameterInstanceRef', 'ComparisonOperator', 'Value'].map((name) =>
        child(element, name),
      );
      if (!reference || !operator || !value)
        throw unsupported(element, 'a Condition that does not compare a parameter with a Value');
      return comparison(reference, fieldOf(reference), operator.text, value.text);
    }
    default:
      throw unsupported(element, `${element.name} as a restriction`);
  }
}

function comparison(reference: XmlElement, field: Field, operatorText: string, text: string): Condition {
  const operator = OPERATORS.find((each) => each === operatorText.trim());
  if (!operator) throw errorAtLine(reference.line, `${quote(operatorText)} is not a comparison operator`);
  if (numberAttribute(reference, 'instance', 0) !== 0)
    throw unsupported(reference, 'a comparison with an earlier instance');
  const calibrated = flag(reference, 'useCalibratedValue', true);
  const { labels, encoding } = field.parameter;
  if (encoding.kind === 'binary') throw unsupported(reference, 'a comparison with a binary field');
  const label = calibrated
    ? (
        labels?.find((each) => each.label === text) ??
        labels?.find((each) => each.label.toLowerCase() === text.toLowerCase())
      )?.label
    : undefined;
  const value =
    label ??
    (encoding.kind === 'text'
      ? text
      : /^0x[\da-f]+$/i.test(text)
        ? Number(text)
        : parseNumber(text, reference.line, `the value for ${field.parameter.name}`));
  return { kind: 'compare', field, calibrated, operator, value };
}
