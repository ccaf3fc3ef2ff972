// Seeded mutations of our own samples, for every parser. `npm run test:fuzz` runs many more.
// A failure names its seed: `mutated(bytes, seed)` makes that file again.
import { createContext, Script } from 'node:vm';
import { AlidadeError } from '@alidade/errors';
import { kindsOfFile } from '@alidade/formats/recognise';
import { describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { FUZZ_OPTIONS, fuzzSeeds, mutated, stretched } from '../support/mutations.ts';
import { SAMPLE_FILES, SAMPLE_SPACECRAFT } from '../support/sample-files.ts';

/** A loop that never ends could not be interrupted by the test runner. */
const [call, context] = [new Script('run()'), createContext()];
const interruptible = (run) => call.runInContext(Object.assign(context, { run }), { timeout: 30_000 });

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

/** Undefined if the file is read to finite numbers, or is refused. */
async function faultIn(sample, bytes, onRead?) {
  try {
    const result = await interruptible(() => (kindsOfFile(bytes.subarray(0, 1 << 16)), sample.read(bytes)));
    onRead?.();
    return notFinite(result);
  } catch (error) {
    if (!(error instanceof AlidadeError)) return `${error.message}${/\n +at .*/.exec(error.stack) ?? ''}`;
    return error.code === 'internal' ? error.message : undefined;
  }
}

/** HDF5 is read after an `await`, where only its process's time limit can end a loop. So it goes through REST, and more often. */
const isHdf5 = ({ name }) => name.endsWith('.h5');

test.each(SAMPLE_FILES.filter((each) => !isHdf5(each)))(
  '$name is read to finite numbers or refused, whatever the damage',
  FUZZ_OPTIONS,
  async (sample) => {
    expect(notFinite(await sample.read(sample.bytes))).toBeUndefined();
    let read = 0;
    const attempt = (seed) => faultIn(sample, mutated(sample.bytes, seed), () => read++);
    expect((await faultsOf(fuzzSeeds(sample.isSlow ? 8 : 50), attempt)).join('\n')).toBe('');
    expect(read).toBeGreaterThan(0);
  },
);

test.each(SAMPLE_FILES.filter(({ bytes }) => !bytes.includes(0)))(
  '$name is read or refused with any one piece repeated',
  { ...FUZZ_OPTIONS, tags: ['slow'] },
  async (sample) => {
    const attempt = (seed) => faultIn(sample, stretched(sample.bytes, seed, 400_000));
    expect((await faultsOf(fuzzSeeds(1), attempt)).join('\n')).toBe('');
  },
);

test.each([
  ['samples.csv', '2020-06-13T', '1'],
  ['times.txt', '1275048019', '1'],
  ['forecast.txt', ' 2020.0003', '\n'],
  ['fields.csv', 'N\n5,TEMP', ' '],
  ['elements.tle', '20153.25', ' '],
])('%s is read or refused with a long run of one sign before %j', async (name, place, sign) => {
  const sample = SAMPLE_FILES.find((each) => each.name === name);
  const bytes = Buffer.from(`${sample.bytes}`.replace(place, `${sign.repeat(400_000)}x.${place}`));
  expect(bytes.length).toBeGreaterThan(400_000);
  expect(await faultIn(sample, bytes)).toBeUndefined();
});

describe('through REST', () => {
  const { api } = useInstance({ ALIDADE_REQUEST_S: '30' });
  const NOT_A_NUMBER = /(?:^|[,= ])-?(?:NaN|Infinity)(?:$|[, ])/m;
  let spacecraft = 0;

  /** Also throws if an answer does not fit its schema, as one with NaN for a number does not. */
  async function send({ method, route, served, before, after, isShared }, bytes) {
    const sc = `fuzzed-${spacecraft++}`;
    const url = (path) => `/v1/${path.replace('{sc}', sc)}`;
    await api.put(url('spacecraft/{sc}'), SAMPLE_SPACECRAFT);
    if (before) await api.ok(before[0], url(before[1]), before[2]);
    const sent = await api.send(method, url(route), bytes);
    const answers = [[route, sent]];
    if (sent.status < 300) {
      if (after) answers.push([after[0], await api.send('POST', url(after[0]), after[1])]);
      for (const path of served(sent.json)) answers.push([path, await api.send('GET', url(path))]);
      if (isShared) await api.post(`/v1/uploads/${sent.json.id}/withdraw`);
    }
    for (const [path, { status, text, json }] of answers) {
      if (status >= 500 || /^this takes (?:longer|more memory)/.test(json?.detail))
        throw new Error(`${path} gives ${status}: ${json?.detail}`);
      const values = json ? '' : text.replace(/^(?:COMMENT|OBJECT_|PARTICIPANT_).*/gm, '');
      if (NOT_A_NUMBER.test(values)) throw new Error(`${path} serves ${NOT_A_NUMBER.exec(values)[0]}`);
    }
    return answers.map(([, { status }]) => status);
  }

  const routed = SAMPLE_FILES.filter(({ route }) => route);
  for (const sample of routed) {
    // The short form takes one sample for each route.
    const isShort = isHdf5(sample) || routed.find(({ route }) => route === sample.route) === sample;
    test(
      `${sample.name} gets no 500, and no NaN is served`,
      { ...FUZZ_OPTIONS, tags: isShort ? [] : ['slow'] },
      async () => {
        expect((await send(sample, sample.bytes)).filter((status) => status >= 300)).toEqual([]);
        const attempt = (seed) =>
          send(sample, mutated(sample.bytes, seed)).then(
            () => undefined,
            (error) => error.message,
          );
        expect((await faultsOf(fuzzSeeds(isHdf5(sample) ? 8 : 1), attempt)).join('\n')).toBe('');
      },
    );
  }

  test('an HDF5 file whose heap of strings leads into zeros is refused', async () => {
    const sample = SAMPLE_FILES.find(isHdf5);
    const bytes = Buffer.from(sample.bytes);
    bytes.writeUInt32LE(2000, bytes.indexOf('GCOL') + 24);
    expect(await send(sample, bytes)).toEqual([400]);
  });
});
