// Seeded mutations of our own samples, for every parser. `npm run test:fuzz` runs many more.
// A failure names its seed: `mutated(bytes, seed)` makes that file again.
import { createContext, Script } from 'node:vm';
import { AlidadeError } from '@alidade/errors';
import { describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { mutated } from '../support/mutations.ts';
import { SAMPLE_FILES, SAMPLE_SPACECRAFT } from '../support/sample-files.ts';

const TIMES = Number(process.env.ALIDADE_FUZZ_TIMES ?? 1);
const FIRST_SEED = Number(process.env.ALIDADE_FUZZ_SEED ?? 1);
const seeds = (count) => Array.from({ length: Math.ceil(count * TIMES) }, (_, k) => FIRST_SEED + k);
const options = { timeout: 180_000 * Math.max(1, TIMES) };

/** A loop that never ends could not be interrupted by the test runner. */
const [call, context] = [new Script('run()'), createContext()];
const interruptible = (run) => call.runInContext(Object.assign(context, { run }), { timeout: 60_000 });

/** The path of a number in it that is not finite. */
function notFinite(value, path = '') {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : `${path} is ${value}`;
  if (typeof value !== 'object' || value === null) return undefined;
  if (ArrayBuffer.isView(value))
    return value.some((x) => !Number.isFinite(Number(x))) ? `${path} is not finite` : undefined;
  for (const [key, each] of value instanceof Map ? value : Object.entries(value)) {
    const found = notFinite(each, `${path}.${key}`);
    if (found) return found;
  }
}

/** The first seed of each kind of fault. */
async function faultsOf(all, attempt) {
  const faults = new Map();
  for (const seed of all) {
    const fault = await attempt(seed);
    const kind = fault?.replace(/[\da-f-]{36}|\d+/g, '');
    if (fault && !faults.has(kind)) faults.set(kind, `seed ${seed}: ${fault}`);
  }
  return [...faults.values()];
}

test.each(SAMPLE_FILES)('$name is read to finite numbers or refused, whatever the damage', options, async (sample) => {
  expect(notFinite(await sample.read(sample.bytes))).toBeUndefined();
  const counts = { read: 0, refused: 0 };
  const faults = await faultsOf(seeds(sample.isSlow ? 8 : 100), async (seed) => {
    const bytes = mutated(sample.bytes, seed);
    try {
      const result = await interruptible(() => sample.read(bytes));
      counts.read++;
      return notFinite(result);
    } catch (error) {
      if (!(error instanceof AlidadeError)) return `${error.stack}`.split('\n').slice(0, 3).join(' ');
      counts.refused++;
      return error.code === 'internal' ? error.message : undefined;
    }
  });
  expect(faults.join('\n')).toBe('');
  expect(counts.read).toBeGreaterThan(0);
});

describe('through REST', () => {
  const { api } = useInstance();
  const NOT_A_NUMBER = /(?:^|[,= ])-?(?:NaN|Infinity)(?:$|[, ])/m;
  let spacecraft = 0;

  /** Also throws if an answer does not fit its schema, as one with NaN for a number does not. */
  async function send({ method, route, served, before, after, isShared }, bytes) {
    const sc = `fuzzed-${spacecraft++}`;
    const url = (path) => `/v1/${path.replace('{sc}', sc)}`;
    await api.put(url('spacecraft/{sc}'), SAMPLE_SPACECRAFT);
    if (before) await api.put(url(before[0]), before[1]);
    const sent = await api.send(method, url(route), bytes);
    const answers = [[route, sent]];
    if (sent.status < 300) {
      if (after) answers.push([after[0], await api.send('POST', url(after[0]), after[1])]);
      for (const path of served(sent.json)) answers.push([path, await api.send('GET', url(path))]);
      if (isShared) await api.post(`/v1/uploads/${sent.json.id}/withdraw`);
    }
    for (const [path, { status, text, json }] of answers) {
      if (status >= 500) throw new Error(`${path} gives ${status}`);
      const values = json ? '' : text.replace(/^(?:COMMENT|OBJECT_|PARTICIPANT_).*/gm, '');
      if (NOT_A_NUMBER.test(values)) throw new Error(`${path} serves ${NOT_A_NUMBER.exec(values)[0]}`);
    }
    return answers.map(([, { status }]) => status);
  }

  test.each(SAMPLE_FILES.filter(({ route }) => route))(
    '$name gets no 500, and no NaN is served',
    options,
    async (sample) => {
      expect((await send(sample, sample.bytes)).filter((status) => status >= 300)).toEqual([]);
      const attempt = (seed) =>
        send(sample, mutated(sample.bytes, seed)).then(
          () => undefined,
          (error) => error.message,
        );
      expect((await faultsOf(seeds(1), attempt)).join('\n')).toBe('');
    },
  );
});
