// Gravity fields in the format of the International Centre for Global Earth Models, version 1.
import { emptyHarmonics, harmonicIndex, parseCalendar } from '@alidade/astro';
import type { GravityField, VaryingTerm } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { decodeText, parseNumber } from './text.ts';

/** Higher terms are not kept. They are lost in the drag of any orbit that is low enough to feel them. */
const HIGHEST_DEGREE = 150;

const VARYING = new Map<string, VaryingTerm['kind']>([
  ['trnd', 'trend'],
  ['dot', 'trend'],
  ['acos', 'cosine'],
  ['asin', 'sine'],
]);

function readHeader(lines: readonly string[]): Omit<GravityField, 'c' | 's' | 'varying'> {
  const find = (key: string): { value: string; line: number } | undefined => {
    const index = lines.findLastIndex((text) => text.trim().split(/\s+/)[0].toLowerCase() === key);
    return index < 0 ? undefined : { value: lines[index].trim().split(/\s+/).at(1) ?? '', line: index + 1 };
  };
  const number = (key: string, least: number, most: number): number => {
    const entry = find(key);
    if (!entry) throw errorAtLine(lines.length + 1, `the header has no ${key}`);
    const value = parseNumber(entry.value, entry.line, key);
    if (value < least || value > most)
      throw errorAtLine(entry.line, `${key} must be from ${least} to ${most}, for the Earth and in SI units`);
    return value;
  };
  for (const [key, only] of Object.entries({
    norm: 'fully_normalized',
    format: 'icgem1.0',
    product_type: 'gravity_field',
  })) {
    const entry = find(key);
    if (entry && entry.value.toLowerCase() !== only)
      throw errorAtLine(entry.line, `${key} is ${quote(entry.value)}, but only ${only} is supported`, 'unsupported');
  }
  return {
    name: find('modelname')?.value.slice(0, 64) ?? 'an unnamed field',
    gm: number('earth_gravity_constant', 3.98e14, 3.99e14),
    radiusM: number('radius', 6.3e6, 6.4e6),
    degree: Math.min(Math.floor(number('max_degree', 2, 1e5)), HIGHEST_DEGREE),
  };
}

export function readIcgem(bytes: Uint8Array): GravityField {
  const lines = decodeText(bytes).trimEnd().split('\n');
  const end = lines.findIndex((text) => /^\s*end_of_head/i.test(text));
  if (end < 0) throw errorAtLine(lines.length, 'expected an ICGEM gravity field, but the file ends before end_of_head');
  const header = readHeader(lines.slice(0, end));
  const { c, s } = emptyHarmonics(header.degree);
  const referenceDays = new Map<number, number>();
  const given = new Uint8Array(c.length);
  const varying: VaryingTerm[] = [];

  for (let at = end + 1; at < lines.length; at++) {
    const [line, fields] = [at + 1, lines[at].trim().toLowerCase().split(/\s+/)];
    const [key, last] = [fields[0], fields[fields.length - 1]];
    if (key === '') continue;
    if ((key !== 'gfc' && key !== 'gfct' && !VARYING.has(key)) || fields.length < 5)
      throw errorAtLine(line, `expected "gfc degree order C S", but found ${quote(lines[at].trim())}`);
    const [n, m, cosine, sine] = ['the degree', 'the order', 'C', 'S'].map((what, i) =>
      parseNumber(fields[i + 1], line, what),
    );
    if (!Number.isInteger(n) || !Number.isInteger(m) || m < 0 || m > n)
      throw errorAtLine(line, `there is no term of degree ${n} and order ${m}`);
    if (n > header.degree) continue;
    if (n > 0 && Math.max(Math.abs(cosine), Math.abs(sine)) > 1e-3)
      throw errorAtLine(line, "the coefficient is larger than the Earth's flattening");

    const [index, kind] = [harmonicIndex(n, m), VARYING.get(key)];
    if (kind) {
      const [day, periodYears] = [
        referenceDays.get(index),
        kind === 'trend' ? 1 : parseNumber(last, line, 'the period'),
      ];
      if (day === undefined || !(periodYears > 0))
        throw errorAtLine(line, `${key} needs a gfct line before it, and a period if it is a cosine or a sine`);
      varying.push({ index, c: cosine, s: sine, day, kind, periodYears });
      continue;
    }
    if (given[index]) throw errorAtLine(line, `degree ${n} and order ${m} was given already`);
    [c[index], s[index], given[index]] = [cosine, sine, 1];
    if (key === 'gfct')
      referenceDays.set(
        index,
        locate(line, () => parseCalendar(last.replace(/^(\d{4})(\d\d)(\d\d)(?:\.\d*)?$/, '$1-$2-$3'), false)).day,
      );
  }
  // Files go by degree or by order, so one that was cut short lacks terms of the highest degree either way.
  if (given.subarray(harmonicIndex(header.degree, 0)).includes(0)) {
    throw errorAtLine(
      lines.length,
      `the file ends without all the terms of degree ${header.degree}: it may have been cut short`,
    );
  }
  return { ...header, c, s, varying };
}
