#!/usr/bin/env node
// Pulls packets from a Yamcs archive into Alidade. See README.md beside this file.
import { readFile, rename, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';

const DAY_MS = 86_400_000;
const UPLOAD_BYTES = 8 << 20;
const TIMEOUT_MS = 300_000;
const USAGE = `usage: ALIDADE_TOKEN=... bridge.mjs --yamcs URL --instance NAME --alidade URL --spacecraft NAME --state FILE
       [--name PACKET]... [--since TIME] [--every SECONDS]`;

function readSettings() {
  const text = { type: 'string' };
  const needed = { yamcs: text, instance: text, alidade: text, spacecraft: text, state: text };
  const { values } = parseArgs({ options: { ...needed, name: { ...text, multiple: true }, since: text, every: text } });
  if (Object.keys(needed).some((key) => !values[key]) || !process.env.ALIDADE_TOKEN) throw new Error(USAGE);
  if (values.every !== undefined && !(Number(values.every) > 0)) throw new Error('--every takes a number of seconds');
  return { ...values, since: values.since === undefined ? -Infinity : millisecondsOf(values.since) };
}

/** Yamcs's times are UTC. `Date` has no leap second, so one is taken as the midnight after it, or else the moment before it. */
function millisecondsOf(text, isStart = false) {
  const zoned = /T[^Z+-]*$/.test(text) ? `${text}Z` : text;
  const plain = zoned.replace(/T23:59:60[.\d]*/, 'T23:59:59.999');
  const time = Date.parse(plain) + Number(plain !== zoned && !isStart);
  if (Number.isNaN(time)) throw new Error(`${JSON.stringify(text)} is not a time`);
  return time;
}

async function call(url, options) {
  const { origin, pathname } = new URL(url);
  const answer = await fetch(url, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch((error) => {
    throw new Error(`${origin} did not answer: ${error.cause?.message ?? error.message}`);
  });
  if (!answer.ok)
    throw new Error(`${origin}${pathname} answered ${answer.status}: ${(await answer.text()).slice(0, 500)}`);
  return answer.json();
}

/** The pages of one of the archive's lists. */
async function* pages({ yamcs, instance }, list, query) {
  const authorization = process.env.YAMCS_AUTHORIZATION;
  let next;
  do {
    const parameters = new URLSearchParams([...query, ['limit', '1000'], ...(next ? [['next', next]] : [])]);
    const url = `${yamcs.replace(/\/$/, '')}/api/archive/${encodeURIComponent(instance)}/${list}?${parameters}`;
    const page = await call(url, { headers: authorization ? { authorization } : {} });
    yield page;
    next = page.continuationToken;
  } while (next);
}

/** By packet name, the stretches of generation time that the archive holds, and how many packets are in each. */
async function readIndex(settings) {
  const query = [['mergeTime', '600000'], ...(settings.name ?? []).map((name) => ['name', name])];
  const index = new Map();
  for await (const page of pages(settings, 'packet-index', query)) {
    for (const { id, entry = [] } of page.group ?? []) {
      if (!index.has(id.name)) index.set(id.name, []);
      for (const { start, stop, count } of entry)
        index.get(id.name).push({ start: millisecondsOf(start, true), end: millisecondsOf(stop) + 1, count });
    }
  }
  // Stretches that meet, as on either side of a page's end, must be counted as one.
  for (const [name, stretches] of index) {
    const merged = [];
    for (const stretch of stretches.sort((a, b) => a.start - b.start)) {
      const last = merged.at(-1);
      if (!last || stretch.start >= last.end) merged.push(stretch);
      else Object.assign(last, { end: Math.max(last.end, stretch.end), count: last.count + stretch.count });
    }
    index.set(name, merged);
  }
  return index;
}

/** Gathers packets, and uploads them in order of generation. */
class Outbox {
  packets = [];
  bytes = 0;

  constructor(settings) {
    this.url = `${settings.alidade.replace(/\/$/, '')}/v1/spacecraft/${encodeURIComponent(settings.spacecraft)}/telemetry`;
  }

  async add({ packet, generationTime }) {
    const bytes = Buffer.from(packet, 'base64');
    this.packets.push({ bytes, time: millisecondsOf(generationTime) });
    if ((this.bytes += bytes.length) >= UPLOAD_BYTES) await this.flush();
  }

  async flush() {
    if (this.packets.length === 0) return;
    const body = Buffer.concat(this.packets.sort((a, b) => a.time - b.time).map(({ bytes }) => bytes));
    const headers = { authorization: `Bearer ${process.env.ALIDADE_TOKEN}` };
    console.log(JSON.stringify(await call(this.url, { method: 'POST', headers, body })));
    [this.packets, this.bytes] = [[], 0];
  }
}

/** Returns how many packets the archive has from `start` up to `end`. */
async function pull(settings, outbox, name, { start, end }) {
  const [from, to] = [start, end].map((time) => new Date(time).toISOString());
  let count = 0;
  for await (const page of pages(settings, 'packets', Object.entries({ name, start: from, stop: to, order: 'asc' }))) {
    // Older servers call the list `packet`.
    for (const packet of page.packets ?? page.packet ?? []) {
      await outbox.add(packet);
      count++;
    }
  }
  return count;
}

/**
 * Brings one stretch of the index up to date. `known` are the pieces of it that were pulled before, each within one day.
 * What lies between them is pulled first. If the index still counts more, a dump has landed within a piece, and they are
 * pulled again, the newest first, until it is found.
 */
async function catchUp(stretch, known, pullPiece) {
  const pieces = [];
  let at = stretch.start;
  for (const next of [...known, { start: stretch.end }]) {
    for (let end; at < next.start; at = end) {
      end = Math.min(next.start, (Math.floor(at / DAY_MS) + 1) * DAY_MS);
      const [count, last] = [await pullPiece({ start: at, end }), pieces.at(-1)];
      if (last && at % DAY_MS !== 0) Object.assign(last, { end, count: last.count + count });
      else pieces.push({ start: at, end, count, unlisted: 0 });
    }
    if (next.end !== undefined) at = pieces[pieces.push({ ...next }) - 1].end;
  }
  const lacking = () => pieces.reduce((rest, { count, unlisted }) => rest - count - unlisted, stretch.count);
  for (const piece of pieces.toReversed()) if (lacking() > 0) piece.count = await pullPiece(piece);
  // An index may count packets that the archive does not list. They are not sought again.
  pieces[0].unlisted += Math.max(0, lacking());
  return pieces;
}

async function readState(file, source) {
  const text = await readFile(file, 'utf8').catch((error) =>
    error.code === 'ENOENT' ? undefined : Promise.reject(error),
  );
  const state = text === undefined ? { source, pieces: [] } : JSON.parse(text);
  if (state.source !== source) throw new Error(`${file} is the state of another bridge: ${state.source}`);
  return new Map(state.pieces);
}

/** The state is written only once Alidade has all that it names, so a failure costs some duplicates and no packet. */
async function synchronise(settings) {
  const source = `${settings.instance} to ${settings.spacecraft}`;
  const [state, outbox] = [await readState(settings.state, source), new Outbox(settings)];
  for (const [name, stretches] of await readIndex(settings)) {
    const pieces = [];
    for (const stretch of stretches.filter(({ end }) => end > settings.since)) {
      const known = (state.get(name) ?? []).filter(({ start, end }) => start >= stretch.start && end <= stretch.end);
      pieces.push(...(await catchUp(stretch, known, (piece) => pull(settings, outbox, name, piece))));
    }
    state.set(name, pieces);
  }
  await outbox.flush();
  await writeFile(`${settings.state}.new`, JSON.stringify({ source, pieces: [...state] }));
  await rename(`${settings.state}.new`, settings.state);
}

try {
  const settings = readSettings();
  while (settings.every) {
    await synchronise(settings).catch((error) => console.error(error.message));
    await sleep(1000 * settings.every);
  }
  await synchronise(settings);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
