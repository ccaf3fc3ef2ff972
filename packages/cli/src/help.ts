import { Command, InvalidArgumentError } from 'commander';

/** Aligned rows of a term and its meaning, for a help page. */
export function definitions(title: string, rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return [`\n${title}:`, ...rows.map(([term, meaning]) => `  ${term.padEnd(width)}  ${meaning}`.trimEnd())].join('\n');
}

/** A command whose help ends with examples. `usage` is its name and its arguments. */
export function command(usage: string, description: string, examples: readonly string[]): Command {
  const [name, ...operands] = usage.split(' ');
  const made = new Command(name).description(description);
  for (const operand of operands) made.argument(operand);
  return made.addHelpText('afterAll', ['\nExamples:', ...examples].join('\n  '));
}

export const whole = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
};
