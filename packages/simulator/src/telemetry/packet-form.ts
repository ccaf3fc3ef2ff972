// One kind of packet, which is filled in and copied out again and again.
import { calendarToCount, countToInstant, instantToUtc, NS_PER_SECOND, parseCalendar } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { AlidadeError, quote, required } from '@alidade/errors';
import {
  compare,
  ContainerMatcher,
  COUNTS_PER_SECOND,
  FieldWriter,
  findField,
  HEADER_BYTES,
  readNumber,
  readRaw,
} from '@alidade/formats';
import type { Check, Clock, Condition, Container, Field, PacketDefinition } from '@alidade/formats';
import type { Flag } from './scenario.ts';

type Test = Pick<Flag, 'operator' | 'value'>;

/** Finds a value with which a field passes all these tests, or fails them. `store` gives what the field makes of one. */
function valueThat(
  passes: boolean,
  tests: readonly Test[],
  { parameter }: Field,
  store: (value: number) => number,
): number | undefined {
  const bounds = tests.map(({ value }) =>
    typeof value === 'number' ? value : (parameter.labels?.find(({ label }) => label === value)?.min ?? NaN),
  );
  const middle = (Math.min(...bounds) + Math.max(...bounds)) / 2;
  return [middle, ...bounds, 0, 1, ...bounds.flatMap((bound) => [bound + 1, bound - 1])].find((value) => {
    const stored = store(value);
    return (
      !Number.isNaN(stored) && tests.every(({ operator = '==' }, i) => compare(stored, operator, bounds[i])) === passes
    );
  });
}

function comparisons(condition: Condition): Extract<Condition, { kind: 'compare' }>[] {
  if (condition.kind === 'compare') return [condition];
  return (condition.kind === 'any' ? condition.of.slice(0, 1) : condition.of).flatMap(comparisons);
}

/** The containers from a root down to the wanted one. */
function lineage(containers: readonly Container[], wanted: Container): Container[] {
  return containers.flatMap((each) => {
    const below = lineage(each.derived, wanted);
    return each === wanted || below.length > 0 ? [each, ...below] : [];
  });
}

export class PacketForm {
  readonly bytes: Uint8Array;
  readonly checks: readonly Check[];

  /** All fields are zero but those that the header and the container's restrictions fix. */
  constructor(
    private readonly definition: PacketDefinition,
    readonly container: Container,
  ) {
    this.bytes = new Uint8Array(Math.max(HEADER_BYTES + 1, container.bytes));
    const view = new DataView(this.bytes.buffer);
    view.setUint16(0, 0x0800);
    view.setUint16(2, 0xc000);
    view.setUint16(4, this.bytes.length - HEADER_BYTES - 1);
    const restrictions = lineage(definition.roots, container).flatMap(({ condition }) => comparisons(condition));
    for (const { field, calibrated } of restrictions) {
      const writer = new FieldWriter(field, this.bytes);
      const tests = restrictions.filter((each) => each.field.bitOffset === field.bitOffset);
      const storeRaw = (value: number): number => (writer.writeRaw(value) ? readRaw(field, this.bytes, 0) : NaN);
      valueThat(true, tests, field, calibrated ? (value) => this.store(writer, value) : storeRaw);
    }
    this.checks = ContainerMatcher.of(definition).checksFor(view, 0, this.bytes.length);
  }

  has = (parameter: string): boolean => findField(this.container, parameter) !== undefined;

  writer = (parameter: string): FieldWriter => {
    const field = findField(this.container, parameter);
    if (field) return new FieldWriter(field, this.bytes);
    throw new AlidadeError('invalid-input', `the packet ${quote(this.container.name)} has no ${quote(parameter)}`);
  };

  /** Makes what sets these flags, so that they all hold or all fail. */
  flags(flags: readonly Flag[]): (hold: boolean) => void {
    const setters = [...new Set(flags.map(({ parameter }) => parameter))].map((parameter) => {
      const writer = this.writer(parameter);
      const tests = flags.filter((flag) => flag.parameter === parameter);
      const [failing, passing] = [false, true].map((passes) =>
        valueThat(passes, tests, writer.field, (value) => this.store(writer, value)),
      );
      if (passing === undefined)
        throw new AlidadeError('invalid-input', `no value of ${quote(parameter)} was found that meets its validWhen`);
      return { writer, passing, failing: failing ?? passing };
    });
    return (hold) => {
      for (const { writer, passing, failing } of setters) writer.write(hold ? passing : failing);
    };
  }

  /** Makes what writes a time, in seconds from the span's start. That returns the time as the fields have rounded it. */
  clock({ scale, epoch: text, fields }: Clock, span: Span, sky: Sky): (t: number) => number {
    if (scale === 'onboard')
      throw new AlidadeError('unsupported', 'packets cannot be simulated for an on-board clock that pairs tie to UTC');
    const epoch = calendarToCount(parseCalendar(required(text, 'epoch', 'a clock'), false));
    const countAt = (time: bigint): bigint =>
      (scale === 'UTC' ? calendarToCount(instantToUtc(time, sky.leapSeconds)) : time - countToInstant(0n, scale, sky)) -
      epoch;
    const first = countAt(span.start);
    if (countAt(span.stop) - first !== span.stop - span.start)
      throw new AlidadeError(
        'unsupported',
        'packets cannot be simulated across a leap second for a clock that counts UTC',
      );
    const [wholeS, restS] = [Number(first / NS_PER_SECOND), Number(first % NS_PER_SECOND) / 1e9];
    const terms = fields
      .map(({ parameter, unit = 's', countsPerSecond = COUNTS_PER_SECOND[unit] }) => ({
        writer: this.writer(parameter),
        countsPerSecond,
      }))
      .sort((a, b) => a.countsPerSecond - b.countsPerSecond);
    return (t) => {
      // Whole seconds are kept apart from the rest, as one double would round the time by tenths of a microsecond.
      const carried = Math.floor(restS + t + 1e-10);
      let [whole, rest] = [wholeS + carried, restS + t - carried];
      terms.forEach(({ writer, countsPerSecond }, i) => {
        const counts = (whole + rest) * countsPerSecond;
        const isLast = i === terms.length - 1;
        if (!writer.write(isLast ? counts : Math.floor(counts + 1e-9)) && !(isLast && writer.write(Math.floor(counts))))
          throw new AlidadeError(
            'invalid-input',
            `the clock's field ${quote(writer.field.parameter.name)} cannot hold these times`,
          );
        const written = readNumber(writer.field, this.bytes, 0);
        if (countsPerSecond <= 1) whole -= written * Math.round(1 / countsPerSecond);
        else rest -= written / countsPerSecond;
      });
      return t - (whole + rest);
    };
  }

  private store(writer: FieldWriter, value: number): number {
    return writer.write(value) ? readNumber(writer.field, this.bytes, 0) : NaN;
  }

  /** Refuses a packet that the decoder would take for another kind. */
  check(): void {
    const { bytes, container } = this;
    if (ContainerMatcher.of(this.definition).match(new DataView(bytes.buffer), 0, bytes.length) !== container)
      throw new AlidadeError(
        'unsupported',
        `no packet was found that meets the restrictions of ${quote(container.name)}`,
      );
  }
}
