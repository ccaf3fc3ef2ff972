import { JOB_SPECS } from '@alidade/api';
import { expect, test } from 'vitest';
import { program } from './program.ts';
import * as kinds from './remote/kinds.ts';
import { bodyOf, parametersFor, split } from './remote/operands.ts';
import { fieldsHelp, jobsHelp } from './remote/reference.ts';
import { inert, inertLines } from './terminal.ts';

const wordsOf = (line) => line.match(/(?:'[^']*'|"[^"]*"|\S)+/g).map((word) => word.replace(/'([^']*)'/g, '$1'));

test.each(program.commands.map((command) => [command.name(), command]))(
  'the help of %s has examples, which use only its own options',
  (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const examples = help.split('\nExamples:\n')[1].trimEnd().split('\n');
    for (const example of examples) {
      const words = wordsOf(example.slice(example.indexOf(`alidade ${name}`)));
      expect(words.slice(0, 2)).toEqual(['alidade', name]);
      expect(command.parseOptions(words.slice(2)).unknown).toEqual([]);
    }
  },
);

test("each job's example in the help gives the input of the OpenAPI document's", async () => {
  for (const { type, example } of JOB_SPECS) {
    const line = /alidade submit .*/.exec(jobsHelp([type]))[0];
    expect(await bodyOf(undefined, split(wordsOf(line)).pairs), line).toEqual(example);
  }
});

test("each kind has its route's summary in the help", () => {
  const { LISTS, DESCRIPTIONS, CONFIGURATIONS, UPLOADS, DOWNLOADS, AT_TIMES } = kinds;
  for (const call of [LISTS, DESCRIPTIONS, CONFIGURATIONS, UPLOADS, DOWNLOADS, AT_TIMES].flatMap(Object.values))
    expect(fieldsHelp(call), call.path).toMatch(/^\n[A-Z]/);
});

const body = (...operands) => bodyOf(undefined, split(operands).pairs);

test('a value is JSON if it looks so, and else text', async () => {
  expect(
    await body(
      'a=1e-3',
      'b=2025-03-01',
      'c="7"',
      'd=007',
      'e.f=false',
      'e.g=[1,{"h":2}]',
      'e.g.1.h=x=y',
      'i=',
      'j=True',
    ),
  ).toEqual({ a: 0.001, b: '2025-03-01', c: '7', d: '007', e: { f: false, g: [1, { h: 'x=y' }] }, i: '', j: 'True' });
  expect(JSON.stringify(await body('a.__proto__.b=1'))).toBe('{"a":{"__proto__":{"b":1}}}');
  expect({}.b).toBeUndefined();
});

test('what would be lost or changed on the way is refused', async () => {
  await expect(body('a=[1,2')).rejects.toThrow('the value of a is not valid JSON');
  await expect(body('a=1e999')).rejects.toThrow('too large');
  await expect(body('a=1', 'a.b=2')).rejects.toThrow('a.b leads into a value that has no b');
  expect(() => split(['a=1', 'a=2'])).toThrow('a is given twice');
  expect(() => parametersFor('/v1/plans/{id}', [''], [], undefined)).toThrow('<id> cannot be ""');
  expect(() => parametersFor('/v1/plans/{id}', ['..'], [], undefined)).toThrow('<id> cannot be ".."');
  expect(() => parametersFor('/v1/plans/{id}', ['a', 'opm'], [], undefined)).toThrow('"opm" is one too many');
  expect(() => parametersFor('/v1/plans/{id}', ['a'], [['id', 'b']], undefined)).toThrow('id is given twice');
});

test('text for a terminal keeps no control character, and JSON keeps its value', () => {
  const text = 'a\x1b]0;b\x07\x9b2J\u202e\r\n\té';
  expect(inert(text)).toBe('a\\u001b]0;b\\u0007\\u009b2J\\u202e\\u000d\\u000a\\u0009é');
  expect(inertLines(text)).toBe('a\\u001b]0;b\\u0007\\u009b2J\\u202e\n\té');
  expect(JSON.parse(inert(JSON.stringify(text)))).toBe(text);
});
