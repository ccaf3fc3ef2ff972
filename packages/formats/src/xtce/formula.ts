// Calibration formulas, as lists of steps in postfix order. A fixed loop works through them: no text becomes code.
import { errorAtLine, quote } from '@alidade/errors';

/** A number, the raw value, the name of an operation, or another parameter. */
export type Step<Operand> = number | string | Operand;
export const RAW_VALUE = 'raw value';

type Operation = (...operands: number[]) => number;
const test =
  (holds: (a: number, b: number) => unknown): Operation =>
  (a, b) =>
    Number.isNaN(a + b) ? NaN : Number(Boolean(holds(a, b)));
const bitwise =
  (operate: (a: bigint, b: bigint) => bigint): Operation =>
  (a, b) =>
    [a, b].every((each) => Number.isSafeInteger(each) && each >= 0) ? Number(operate(BigInt(a), BigInt(b))) : NaN;

const FUNCTIONS = [
  'abs',
  'sqrt',
  'exp',
  'log10',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'asinh',
  'acosh',
  'atanh',
] as const;

/** By XTCE's names, where it has one. Each takes as many operands as it declares. */
const OPERATIONS = new Map<string, Operation>([
  ...FUNCTIONS.map((name): [string, Operation] => [name, (a) => Math[name](a)]),
  ...Object.entries<Operation>({
    '+': (a, b) => a + b,
    '-': (a, b) => a - b,
    '*': (a, b) => a * b,
    '/': (a, b) => a / b,
    // Tools disagree on the sign of a remainder.
    '%': (a, b) => (a >= 0 && b > 0 ? a % b : NaN),
    '^': (a, b) => a ** b,
    'y^x': (a, b) => b ** a,
    ln: (a) => Math.log(a),
    log: (a) => Math.log10(a),
    'e^x': (a) => Math.exp(a),
    '1/x': (a) => 1 / a,
    int: (a) => Math.trunc(a),
    atan2: (a, b) => Math.atan2(b, a),
    min: (a, b) => Math.min(a, b),
    max: (a, b) => Math.max(a, b),
    '<<': (a, b) => a * 2 ** b,
    '>>': (a, b) => Math.floor(a / 2 ** b),
    '&': bitwise((a, b) => a & b),
    '|': bitwise((a, b) => a | b),
    xor: bitwise((a, b) => a ^ b),
    '&&': test((a, b) => a && b),
    '||': test((a, b) => a || b),
    '>': test((a, b) => a > b),
    '>=': test((a, b) => a >= b),
    '<': test((a, b) => a < b),
    '<=': test((a, b) => a <= b),
    '==': test((a, b) => a === b),
    '!=': test((a, b) => a !== b),
    negate: (a) => -a,
    iif: (condition, yes, no) => (Number.isNaN(condition) ? NaN : condition ? yes : no),
  }),
]);

/** How many values each takes from the stack, and which of them it puts back. */
const SHUFFLES = new Map<string, [taken: number, back: number[]]>([
  ['swap', [2, [1, 0]]],
  ['drop', [1, []]],
  ['dup', [1, [0, 0]]],
  ['over', [2, [0, 1, 0]]],
]);

export const isOperation = (name: string): boolean => OPERATIONS.has(name) || SHUFFLES.has(name);

/** Whether every operation finds its operands, and one value is left. */
export function isBalanced(steps: readonly Step<object>[]): boolean {
  let depth = 0;
  for (const step of steps) {
    const shuffle = typeof step === 'string' ? SHUFFLES.get(step) : undefined;
    depth -= shuffle?.[0] ?? (typeof step === 'string' ? OPERATIONS.get(step)?.length : 0) ?? 0;
    if (depth < 0) return false;
    depth += shuffle?.[1].length ?? 1;
  }
  return depth === 1;
}

/** NaN where the formula is not defined. */
export function evaluate<Operand extends object>(
  steps: readonly Step<Operand>[],
  raw: number,
  read: (operand: Operand) => number,
): number {
  const stack: number[] = [];
  for (const step of steps) {
    if (typeof step !== 'string') stack.push(typeof step === 'number' ? step : read(step));
    else if (step === RAW_VALUE) stack.push(raw);
    else {
      const [operation, [count, back] = [0, []]] = [OPERATIONS.get(step), SHUFFLES.get(step)];
      const taken = stack.splice(-(operation?.length ?? count));
      stack.push(...(operation ? [operation(...taken)] : back.map((i) => taken[i])));
    }
  }
  return Number.isFinite(stack[0]) ? stack[0] : NaN;
}

const SPELLINGS = new Map(
  Object.entries({
    '.gt.': '>',
    '.ge.': '>=',
    '.lt.': '<',
    '.le.': '<=',
    '.eq.': '==',
    '.ne.': '!=',
    '.and.': '&&',
    '.or.': '||',
    '**': '^',
    '<>': '!=',
    '=': '==',
    if: 'iif',
  }),
);
/** From the loosest to the tightest. A sign and `^` bind tighter still. */
const PRECEDENCE = [['||'], ['&&'], ['>', '>=', '<', '<=', '==', '!='], ['+', '-'], ['*', '/']];
/** Without `log`, whose base differs from tool to tool. */
const CALLS = new Set<string>([...FUNCTIONS, 'ln', 'min', 'max', 'iif']);
const TOKEN = /\.[a-z]+\.|(?:\d+(?:\.(?![a-z]{2})\d*)?|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|\*\*|[<>=!]=|<>|&&|\|\||\S/g;
const LONGEST_FORMULA = 2000;

/** A formula in x as people write it, such as `iif(x .gt. 0, 10*ln(x), 0)`. */
export function parseFormula(text: string, line: number): Step<never>[] {
  const refuse = (reason: string): never => {
    throw errorAtLine(line, `the formula ${quote(text)} is not supported: ${reason}`, 'unsupported');
  };
  if (text.length > LONGEST_FORMULA) refuse('it is too long');
  const plain = text.toLowerCase().replaceAll('–', '-').replace(/[×·]/g, '*');
  const tokens = (plain.match(TOKEN) ?? []).map((token) => SPELLINGS.get(token) ?? token);
  const steps: Step<never>[] = [];
  let at = 0;
  const take = (...wanted: string[]): string | undefined => (wanted.includes(tokens[at]) ? tokens[at++] : undefined);
  const misplaced = (): never =>
    refuse(at < tokens.length ? `${quote(tokens[at])} is out of place` : 'it ends too soon');

  function expression(level: number, depth: number): void {
    if (level === PRECEDENCE.length) return signed(depth);
    expression(level + 1, depth);
    for (let operator = take(...PRECEDENCE[level]); operator; operator = take(...PRECEDENCE[level])) {
      expression(level + 1, depth);
      steps.push(operator);
    }
  }
  function signed(depth: number): void {
    if (depth > 100) refuse('it is nested too deeply');
    const sign = take('+', '-');
    if (sign) signed(depth + 1);
    else operand(depth);
    if (sign === '-') steps.push('negate');
    if (sign || !take('^')) return;
    signed(depth + 1);
    steps.push('^');
  }
  function operand(depth: number): void {
    if (/^\.?\d/.test(tokens[at] ?? '')) return void steps.push(Number(tokens[at++]));
    if (take('x')) return void steps.push(RAW_VALUE);
    const call = take(...CALLS);
    const count = call ? (OPERATIONS.get(call)?.length ?? 0) : 1;
    for (let i = 0; i < count; i++) {
      if (!take(i === 0 ? '(' : ',')) misplaced();
      expression(0, depth + 1);
    }
    if (!take(')')) misplaced();
    if (call) steps.push(call);
  }

  expression(0, 0);
  return at === tokens.length ? steps : misplaced();
}
