// The orbit ephemeris message (CCSDS 502.0-B-3, section 5).
import { compareInstants, contains, earlier, later, parseTime } from '@alidade/astro';
import type { Sky, Span, TimeScale } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';

import type { Matrix } from '@alidade/math';
import { segmentState } from '@alidade/trajectory';
import type { SampledSegment } from '@alidade/trajectory';
import { partsOfOneObject } from '../objects.ts';
import type { IsOwn } from '../objects.ts';
import {
  burnsBetween,
  covarianceRoot,
  DEFAULT_INTERPOLATION,
  needsEarthOrientation,
  sampledSegment,
  stateColumns,
} from '../orbit-states.ts';
import type { OrbitFile, StateColumns, StateRow } from '../orbit-states.ts';
import { parseNumber, parseNumbers } from '../text.ts';
import { Block, segmentsOf } from './block.ts';
import type { Cursor } from './block.ts';
import {
  axesNamedIn,
  axesOf,
  centreOf,
  COVARIANCE_KEYS,
  covarianceFromKeys,
  covarianceFromTriangle,
  interpolationOf,
  objectNames,
  ORBIT_METADATA_KEYS,
  scaleWarnings,
  STATE_KEYS,
  SPAN_KEYS,
  useableSpan,
} from './orbit-metadata.ts';

import type { Message, MessageRecord } from './records.ts';

const METADATA_KEYS = [...ORBIT_METADATA_KEYS, ...SPAN_KEYS, 'INTERPOLATION', 'INTERPOLATION_DEGREE'];

/** A segment whose syntax has been checked. Its centre and frame are judged once the whole file has been. */
interface WrittenSegment {
  readonly metadata: Block;
  readonly scale: TimeScale;
  readonly useable: Span;
  readonly rows: StateColumns;
  readonly covariances: readonly { readonly block: Block; readonly covariance: Matrix }[];
}

function readSegments(message: Message, sky: Sky): WrittenSegment[] {
  const written = Array.from(segmentsOf([message], 3), (cursor) => readSegment(cursor, sky));
  const odd = written.find(({ scale }) => scale !== written[0].scale);
  if (odd) {
    const message = `TIME_SYSTEM changes from ${written[0].scale} to ${odd.scale}, but must be the same throughout an OEM`;
    throw errorAtLine(odd.metadata.lineOf('TIME_SYSTEM'), message);
  }
  return written;
}

/** The segments of all the messages make one orbit. */
export function readOem(messages: readonly Message[], sky: Sky, isOwn: IsOwn): OrbitFile {
  const notes: string[] = [];
  const written = partsOfOneObject(
    messages.flatMap((message) => readSegments(message, sky)),
    ({ metadata }) => ({ line: metadata.line, names: objectNames(metadata) }),
    isOwn,
    notes,
  );
  const warnings = new Set([...notes, ...written.flatMap(({ scale }) => scaleWarnings(scale))]);
  const parts = written.flatMap((each) => convertSegment(each, sky, warnings));
  parts.sort((a, b) => compareInstants(a.segment.start, b.segment.start));
  parts.forEach(({ segment, line }, i) => {
    if (i === 0 || segment.start >= parts[i - 1].segment.stop) return;
    throw errorAtLine(
      line,
      `this segment overlaps the one on line ${parts[i - 1].line}: say with USEABLE_START_TIME and USEABLE_STOP_TIME which holds when`,
      'unsupported',
    );
  });
  const segments = parts.map(({ segment }) => segment);
  return {
    format: 'OEM',
    orbit: { segments, flown: burnsBetween(segments, sky), pending: [], vehicle: {} },
    objects: written.map(({ metadata }) => objectNames(metadata)),
    usesEarthOrientation: parts.some((part) => part.usesEarthOrientation),
    warnings: [...warnings],
  };
}

function readSegment(cursor: Cursor, sky: Sky): WrittenSegment {
  const metadata = cursor.metadata(METADATA_KEYS);
  const scale = metadata.timeScale();
  const useable = useableSpan(metadata, scale, sky);

  const rows = stateColumns(cursor.untilMarker(), (record) => readRow(record, scale, sky));
  if (rows.times.length === 0) throw errorAtLine(metadata.line, 'this segment has no states');
  const covariances = [];
  while (cursor.peek()?.key === 'COVARIANCE_START') {
    const { line } = cursor.expect('COVARIANCE_START');
    if (Number(cursor.message.version) < 2) throw errorAtLine(line, 'version 1.0 of the OEM has no covariances');
    while (cursor.peek() && cursor.peek()?.key !== 'COVARIANCE_STOP') covariances.push(readCovariance(cursor));
    cursor.expect('COVARIANCE_STOP');
  }
  return { metadata, scale, useable, rows, covariances };
}

/** A space may part the date from the time of day. */
const LEADING_TIME = /^\S+(?:\s+\d+:\S*)?/;
const nameOfField = (index: number): string => STATE_KEYS.at(index) ?? 'the acceleration';

function readRow({ key, value, line }: MessageRecord, scale: TimeScale, sky: Sky): StateRow {
  if (key !== '') throw errorAtLine(line, `the keyword ${quote(key)} cannot stand among the states`);
  const time = LEADING_TIME.exec(value)?.[0] ?? '';
  const numbers = parseNumbers(value, time.length, line, nameOfField);
  if (numbers.length !== 6 && numbers.length !== 9) {
    throw errorAtLine(
      line,
      `a state is a time and 6 or 9 numbers with spaces between them, but this line has ${numbers.length} after the first field`,
    );
  }
  const iso = time.includes(' ') || time.includes('\t') ? time.replace(/\s+/, 'T') : time;
  return {
    line,
    time: locate(line, () => parseTime(iso, scale, sky)),
    state: numbers,
  };
}

function readCovariance(cursor: Cursor): { block: Block; covariance: Matrix } {
  const first = cursor.expect('EPOCH');
  const block = new Block('this covariance', first.line, ['EPOCH', 'COV_REF_FRAME', ...COVARIANCE_KEYS]);
  const isKeyword = ({ key }: MessageRecord): boolean => !['', 'EPOCH', 'COVARIANCE_STOP'].includes(key);
  for (let record: MessageRecord | undefined = first; record; record = cursor.takeIf(isKeyword)) block.add(record);
  if (COVARIANCE_KEYS.some(block.has)) return { block, covariance: covarianceFromKeys(block) };

  const triangle = STATE_KEYS.flatMap((_, row) => {
    const record = cursor.takeIf(({ key }) => key === '');
    if (!record)
      throw errorAtLine(cursor.peek()?.line ?? first.line, `expected row ${row + 1} of the covariance's six`);
    const fields = record.value.split(/\s+/);
    if (fields.length !== row + 1)
      throw errorAtLine(
        record.line,
        `row ${row + 1} of a covariance has ${row + 1} numbers, but this one has ${fields.length}`,
      );
    return fields.map((text) => parseNumber(text, record.line, 'a covariance entry'));
  });
  return { block, covariance: covarianceFromTriangle(triangle) };
}

/** Some producers mark a burn by giving its time twice. A line that is simply repeated is dropped. */
function splitAtJumps({ lines, times, states }: StateColumns): StateColumns[] {
  const stretches: number[][] = [[0]];
  for (let i = 1; i < times.length; i++) {
    if (times[i] !== times[i - 1]) stretches[stretches.length - 1].push(i);
    else if (STATE_KEYS.some((_, k) => states[6 * i + k] !== states[6 * i - 6 + k])) stretches.push([i]);
  }
  if (stretches[0].length === times.length) return [{ lines, times, states }];
  const rowAt = (i: number): StateRow => ({
    line: lines[i],
    time: times[i],
    state: [...states.subarray(6 * i, 6 * i + 6)],
  });
  return stretches.map((indices) => stateColumns(indices, rowAt));
}

function convertSegment(
  written: WrittenSegment,
  sky: Sky,
  warnings: Set<string>,
): { segment: SampledSegment; line: number; usesEarthOrientation: boolean }[] {
  const { metadata, scale, useable, rows } = written;
  const centre = centreOf(metadata);
  const axes = axesOf(metadata, centre, scale, sky);
  const [first, last] = [0, rows.times.length - 1].map((i) => ({ line: rows.lines[i], time: rows.times[i] }));
  const segments = splitAtJumps(rows)
    .map((stretch) =>
      sampledSegment(stretch, centre, axes, interpolationOf(metadata, 'INTERPOLATION', DEFAULT_INTERPOLATION), sky),
    )
    .map((segment) => ({
      ...segment,
      start: later(segment.start, useable.start),
      stop: earlier(segment.stop, useable.stop),
    }))
    .filter((segment) => segment.start <= segment.stop);
  if (segments.length === 0)
    throw errorAtLine(first.line, 'no state lies between the start and stop times of the metadata');
  if (last.time < useable.stop)
    warnings.add(`line ${last.line}: the states end before the segment's stop time; the file may have been cut short`);
  if (last.time > metadata.time('STOP_TIME', scale, sky) || first.time < metadata.time('START_TIME', scale, sky)) {
    warnings.add(
      `line ${metadata.line}: the segment has states outside START_TIME and STOP_TIME, which serve for interpolation only`,
    );
  }

  const roots = written.covariances.flatMap(({ block, covariance }) => {
    const epoch = block.time('EPOCH', scale, sky);
    const segment = segments.findLast((each) => contains(each, epoch));
    const own = segment && segmentState({ ...segment, centre: 'earth' }, epoch, sky);
    const root = own && covarianceRoot(covariance, axesNamedIn(block, 'COV_REF_FRAME', axes), epoch, own, sky);
    if (!root)
      warnings.add(
        `line ${block.line}: the covariance is ${segment ? 'not positive semidefinite' : 'outside the span of the states'}, and is not used`,
      );
    return root ? [{ epoch, root }] : [];
  });
  return segments.map((segment) => ({
    segment: { ...segment, covariances: roots.filter(({ epoch }) => contains(segment, epoch)) },
    line: metadata.line,
    usesEarthOrientation: needsEarthOrientation(axes, scale),
  }));
}
