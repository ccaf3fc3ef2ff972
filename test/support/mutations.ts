// Seeded damage to a file: mostly of the kind that leaves it readable, so that it reaches deep into its parser.
import { seededRandom } from '@alidade/math';

const NUMBERS = [
  ...['0', '-0', '-1', '1', '2', '0.5', '60', '64', '366', '9999', '65536', '2147483648', '4294967296', '1e9', '-1e9'],
  ...['9007199254740993', '1e30', '-9e99', '9e99', '1e308', '1e999', '1e-30', '1e-320', 'NaN', 'Infinity', '0x10', ''],
];
const WORDS = ['__proto__', 'constructor', 'toString', 'length', 'null', 'é', '\u{1f6f0}', ''];
const SIGNS = [...'\n\t\0 ",;=<>&[]{}()/\\:.-+#*%\'', '&#0;', '\\u0000', '\\ud800', '<!--', '<![CDATA['];
const DOUBLES = [0, -1, 1, 0.5, 2, 1e6, 1e9, 2 ** 31, 1e18, 1e300, -1e300, 5e-324, NaN, Infinity];
const INTEGERS = [0, 1, -1, 2, 255, 65535, 2 ** 31 - 1, -(2 ** 31)];

const TIMES = Number(process.env.ALIDADE_FUZZ_TIMES ?? 1);
const FIRST_SEED = Number(process.env.ALIDADE_FUZZ_SEED ?? 1);
export const fuzzSeeds = (count) => Array.from({ length: Math.ceil(count * TIMES) }, (_, k) => FIRST_SEED + k);
export const FUZZ_OPTIONS = { timeout: 180_000 * Math.max(1, TIMES) };

export function chooser(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random.uniform() * count);
  return { below, among: (items) => items[below(items.length)] };
}

function damageText(text, { below, among }) {
  const replacing = (pattern, by) => {
    const all = [...text.matchAll(pattern)];
    if (all.length === 0) return text;
    const { index, 0: found } = among(all);
    const other = among(all)[0];
    return text.slice(0, index) + by(found, other) + text.slice(index + found.length);
  };
  const [number, word, line] = [/-?\d+(?:\.\d+)?(?:e[+-]?\d+)?/gi, /[A-Za-z_]\w*/g, /.*\n/g];
  const everywhere = (pattern, by) => text.replaceAll(among(text.match(pattern) ?? ['0']), () => by);
  const at = below(text.length);
  return among([
    () => replacing(number, () => among(NUMBERS)),
    () => replacing(number, () => among(NUMBERS)),
    () => replacing(number, (_, other) => other),
    () => replacing(/\d/g, () => `${below(10)}`),
    () => everywhere(number, among(NUMBERS)),
    () => replacing(word, (_, other) => among([other, among(WORDS)])),
    () => everywhere(word, among(WORDS)),
    () => replacing(/"[^"\n]*"/g, (_, other) => other),
    () => replacing(/<\w[^<>]*\/>|<(\w+)[^<>]*>[^<>]*<\/\1>/g, (own, other) => among(['', own + own, other])),
    () => replacing(line, (own, other) => among(['', own + own, other, other + own])),
    () => text.slice(0, at) + among(SIGNS) + text.slice(at + below(2)),
    () => text.slice(0, at) + text.slice(at + among([1, below(200), text.length])),
  ])();
}

function damageBytes(original, { below, among }) {
  const bytes = Buffer.from(original);
  if (bytes.length < 16) return bytes;
  // Zeros are mostly padding, where damage shows nothing.
  let at = below(bytes.length - 8);
  for (let tries = 0; tries < 8 && bytes[at] === 0; tries++) at = below(bytes.length - 8);
  const inPlace = (change) => () => (change(), bytes);
  return among([
    inPlace(() => (bytes[at] ^= 1 << below(8))),
    inPlace(() => (bytes[at] = among([0, 255, below(256)]))),
    inPlace(() => bytes.writeDoubleLE(among(DOUBLES), at & ~7)),
    inPlace(() => bytes.writeDoubleLE(among(DOUBLES), at & ~7)),
    inPlace(() => bytes.writeFloatBE(among(DOUBLES), at)),
    inPlace(() => bytes.writeInt32LE(among(INTEGERS), at & ~3)),
    inPlace(() => bytes.copy(bytes, at, below(bytes.length)).toString()),
    () => Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + among([below(100), bytes.length]))]),
  ])();
}

/** The same seed gives the same file. */
export function mutated(bytes, seed) {
  const choose = chooser(seed);
  const isText = !bytes.includes(0);
  for (let steps = choose.among([1, 1, 1, 2, 2, 4]); steps > 0; steps--)
    bytes = isText ? Buffer.from(damageText(bytes.toString(), choose)) : damageBytes(bytes, choose);
  return bytes;
}

/** A text in which one sign, word, line or element is repeated to `length`, which shows work that grows with its square. */
export function stretched(bytes, seed, length) {
  const { below, among } = chooser(seed);
  const text = bytes.toString();
  const pieces = [
    ...text.matchAll(among([/[^]/g, /\w+\W?/g, /.*\n|.+/g, /^/gm, /<(\w+)[^<>]*(?:\/>|>[^]*?<\/\1>)|^/g])),
  ];
  const { index, 0: own } = pieces[below(4) === 0 ? 0 : below(pieces.length)];
  const piece = own !== '' && below(2) === 0 ? own : among([...' \n\t1a,;.:-"(<[#', '\n ', '1 ', '1,', 'a.']);
  return Buffer.from(text.slice(0, index) + piece.repeat(length / piece.length) + text.slice(index));
}
