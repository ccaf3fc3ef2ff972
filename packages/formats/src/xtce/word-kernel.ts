// The decoder's inner loop, in WebAssembly with SIMD: it cuts one field of up to 32 bits out of four packets at a time.
// The code is fixed, and a definition reaches it only as arguments. JavaScript checks its arrays at every step, and
// takes several times as long.

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: { memory: { buffer: ArrayBuffer }; cut: Cut } };
};

/**
 * `starts` up to `end` are the addresses of 32-bit offsets, in fours. For each it loads the word at `base` plus the
 * offset, orders its bytes by the table at `order`, shifts it left, shifts it right with its sign, and masks it. The table
 * at `narrow` then picks the bytes that are stored at `out`, which moves on by `step`.
 */
type Cut = (
  ...args: [
    starts: number,
    end: number,
    base: number,
    order: number,
    left: number,
    right: number,
    mask: number,
    narrow: number,
    out: number,
    step: number,
  ]
) => void;
const [STARTS, END, BASE, ORDER, LEFT, RIGHT, MASK, NARROW, OUT, STEP] = Array(10).keys();
/** The locals, which follow the arguments. */
const [ORDER_BYTES, NARROW_BYTES, MASKS] = [STEP + 1, STEP + 2, STEP + 3];

type Code = number[];
const leb128 = (value: number): Code => (value < 128 ? [value] : [(value & 127) | 128, ...leb128(value >> 7)]);
const sized = (code: Code): Code => [...leb128(code.length), ...code];
const list = (...items: Code[]): Code => [items.length, ...items.flat()];
const name = (text: string): Code => sized([...new TextEncoder().encode(text)]);

const get = (local: number): Code => [0x20, local];
const add = (a: Code, b: Code): Code => [...a, ...b, 0x6a];
const set = (local: number, value: Code): Code => [...value, 0x21, local];
const advance = (local: number, by: Code): Code => set(local, add(get(local), by));
const simd = (opcode: number, ...operands: Code[]): Code => [...operands.flat(), 0xfd, ...leb128(opcode)];
/** An access to memory ends with its alignment and a constant offset. */
const load32 = (address: Code, offset: number): Code => [...address, 0x28, 2, offset];
const load128 = (address: Code): Code => [...simd(0x00, address), 4, 0];
const store128 = (address: Code, value: Code): Code => [...simd(0x0b, address, value), 0, 0];
const loadFirstLane = (address: Code): Code => [...simd(0x5c, address), 0, 0];
const loadLane = (address: Code, vector: Code, lane: number): Code => [...simd(0x56, address, vector), 0, 0, lane];
const [swizzle, splat, and, shiftLeft, shiftRight] = [0x0e, 0x11, 0x4e, 0xab, 0xac].map(
  (opcode) =>
    (...operands: Code[]) =>
      simd(opcode, ...operands),
);

function assemble(pages: number): Uint8Array {
  const address = (lane: number): Code => add(get(BASE), load32(get(STARTS), 4 * lane));
  const words = [1, 2, 3].reduce((vector, lane) => loadLane(address(lane), vector, lane), loadFirstLane(address(0)));
  const ordered = swizzle(words, get(ORDER_BYTES));
  const fields = and(shiftRight(shiftLeft(ordered, get(LEFT)), get(RIGHT)), get(MASKS));
  const [loop, sixteen, isBelow, repeatIf, end, i32, v128] = [
    [0x03, 0x40],
    [0x41, 16],
    [0x49],
    [0x0d, 0],
    [0x0b],
    [0x7f],
    [0x7b],
  ];
  const body = [
    ...[list([3, ...v128]), set(MASKS, splat(get(MASK)))],
    ...[set(ORDER_BYTES, load128(get(ORDER))), set(NARROW_BYTES, load128(get(NARROW)))],
    ...[loop, store128(get(OUT), swizzle(fields, get(NARROW_BYTES)))],
    ...[advance(OUT, get(STEP)), advance(STARTS, sixteen), get(STARTS), get(END), isBelow, repeatIf, end, end],
  ].flat();
  const sections: [id: number, entries: Code][] = [
    [1, list([0x60, ...list(...Array<Code>(STEP + 1).fill(i32)), ...list()])], // types
    [3, list([0])], // functions
    [5, list([0, ...leb128(pages)])], // memories
    [7, list([...name('cut'), 0, 0], [...name('memory'), 2, 0])], // exports
    [10, list(sized(body))], // code
  ];
  return Uint8Array.from([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, ...sections.flatMap(([id, code]) => [id, ...sized(code)])]);
}

const PAGE_BYTES = 65536;

export function wordKernel(memoryBytes: number): { memory: ArrayBuffer; cut: Cut } {
  const module = new WebAssembly.Module(assemble(Math.ceil(memoryBytes / PAGE_BYTES)));
  const { memory, cut } = new WebAssembly.Instance(module).exports;
  return { memory: memory.buffer, cut };
}
