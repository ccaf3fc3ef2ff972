import { errorAtLine, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';
import { child, children } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { flag, numberAttribute } from './attributes.ts';
import { readCondition, readOperand } from './conditions.ts';
import type { Refer } from './conditions.ts';
import { ALWAYS } from './definition.ts';
import type { Calibrator, Operand } from './definition.ts';
import { isBalanced, isOperation, RAW_VALUE } from './formula.ts';
import type { Step } from './formula.ts';
import { unsupported } from './unsupported.ts';

const MAX_EXPONENT = 32;

/** Of a data encoding. */
export function readCalibration(encoding: XmlElement, refer: Refer): Calibrator | undefined {
  const holder = child(encoding, 'DefaultCalibrator');
  const byDefault = holder?.children.length ? readCalibrator(holder, refer) : undefined;
  const cases = children(child(encoding, 'ContextCalibratorList'), 'ContextCalibrator').map((context) => {
    const [match, own] = [child(context, 'ContextMatch'), child(context, 'Calibrator')];
    if (!match || !own) throw errorAtLine(context.line, 'a ContextCalibrator needs a ContextMatch and a Calibrator');
    return { condition: readCondition(match, refer), calibrator: readCalibrator(own, refer) };
  });
  if (cases.length === 0) return byDefault;
  return { kind: 'contexts', cases: byDefault ? [...cases, { condition: ALWAYS, calibrator: byDefault }] : cases };
}

function readCalibrator(holder: XmlElement, refer: Refer): Calibrator {
  const element = holder.children.find(({ name }) => name !== 'AncillaryDataSet') ?? holder;
  if (element.name === 'PolynomialCalibrator') return readPolynomial(element);
  if (element.name === 'SplineCalibrator') return readSpline(element);
  if (element.name !== 'MathOperationCalibrator') throw unsupported(element, `${element.name} as a calibrator`);
  const steps = element.children.filter(({ name }) => name !== 'AncillaryDataSet').map((step) => readStep(step, refer));
  if (!isBalanced(steps))
    throw unsupported(element, 'a MathOperationCalibrator that does not leave one value in postfix order');
  return { kind: 'formula', steps };
}

function readStep(element: XmlElement, refer: Refer): Step<Operand> {
  const { name, text, line } = element;
  if (name === 'ValueOperand') return parseNumber(text, line, name);
  if (name === 'ThisParameterOperand') return RAW_VALUE;
  if (name === 'ParameterInstanceRefOperand') return readOperand(element, refer);
  if (name === 'Operator' && isOperation(text)) return text;
  throw unsupported(element, name === 'Operator' ? `the operator ${quote(text)}` : name);
}

function readPolynomial(element: XmlElement): Calibrator {
  const coefficients: number[] = [];
  for (const term of children(element, 'Term')) {
    const exponent = numberAttribute(term, 'exponent');
    if (!Number.isInteger(exponent) || exponent < 0 || exponent > MAX_EXPONENT)
      throw unsupported(term, `the exponent ${exponent}`);
    while (coefficients.length <= exponent) coefficients.push(0);
    coefficients[exponent] += numberAttribute(term, 'coefficient');
  }
  if (coefficients.length === 0) throw errorAtLine(element.line, 'the PolynomialCalibrator has no Term');
  return { kind: 'polynomial', coefficients };
}

function readSpline(element: XmlElement): Calibrator {
  const order = numberAttribute(element, 'order', 1);
  if (order !== 0 && order !== 1) throw unsupported(element, `a spline of order ${order}`);
  const points = children(element, 'SplinePoint')
    .map((point) => {
      if (numberAttribute(point, 'order', order) !== order)
        throw unsupported(point, 'a SplinePoint with an order of its own');
      return [numberAttribute(point, 'raw'), numberAttribute(point, 'calibrated')];
    })
    .sort((a, b) => a[0] - b[0]);
  const raw = points.map((point) => point[0]);
  if (new Set(raw).size < Math.max(2, raw.length))
    throw errorAtLine(element.line, 'a spline needs two or more points, with different raw values');
  return {
    kind: 'spline',
    order,
    extrapolate: flag(element, 'extrapolate', false),
    raw,
    calibrated: points.map((point) => point[1]),
  };
}
