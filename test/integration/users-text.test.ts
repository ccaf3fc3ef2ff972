// Names and comments stay text wherever they are written. Files are read back with parsers that share no code with the writers.
import { routes } from '@alidade/api';
import { fitsPrimary, MessageWriter } from '@alidade/formats';
import { parse } from 'csv-parse/sync';
import { SaxesParser } from 'saxes';
import { beforeAll, describe, expect, test } from 'vitest';
import { readFits, verifyFits } from '../support/fits.ts';
import { eventually, useInstance } from '../support/instance.ts';
import { packet } from '../support/packet-definitions.ts';
import { fixture, SAMPLE_SPACECRAFT } from '../support/sample-files.ts';

const shared = useInstance();
const { api } = shared;

/** Each would end its place in some format, and go on with the word FORGED as something else. */
const BREAKS = [
  "'); SELECT 'FORGED' --",
  '$1 %_ \\',
  '\r\nX-Forged: FORGED',
  '"}\n{"msg":"FORGED"}\n',
  '\nFORGED = 1\rMETA_STOP\u2028FORGED = 2',
  ']]></a><FORGED/>&x;<!--',
  '\n\\begindata\nFORGED = 1\n',
  '\u001b[2J\u{1f6f0}',
];
const TEXT = BREAKS.join(' ');
const inAscii = (text) => text.replace(/[^ -~]/gu, '?');
const inXml = (text) => text.replace(/[^ -~]|[<>&"]/gu, (sign) => `&#${sign === '\u001b' ? 32 : sign.codePointAt(0)};`);

const NAME = 'A-1 + b.c';
const SC = `/v1/spacecraft/${encodeURIComponent(NAME)}`;
const ids = {};

beforeAll(async () => {
  await api.put(SC, { ...SAMPLE_SPACECRAFT, description: TEXT, objectId: TEXT });
  // Another object's name becomes a warning, and so a comment.
  const renamed = (file, name) => `${fixture(file)}`.replaceAll(name, () => inXml(TEXT));
  ids.orbits = ids.uploads = (await api.post(`${SC}/orbits`, renamed('ephemeris.oem.xml', 'SAMPLESAT'))).id;
  ids.pointing = (await api.post(`${SC}/pointing`, renamed('attitude.aem.xml', 'SAMPLESAT'))).id;
  await api.post(`${SC}/tracking`, renamed('tracking.tdm.xml', 'DISH-1'));
});

function xmlElements(text) {
  const [parser, elements] = [new SaxesParser(), []];
  parser.on('opentag', ({ name }) => elements.push({ name, text: '' }));
  parser.on('text', (part) => elements.length > 0 && (elements.at(-1).text += part));
  parser.write(text).close();
  return elements.map(({ name, text: own }) => [name, own.trim()]);
}

function kvnLines(text) {
  expect(text).toMatch(/^(?:[ -~]{0,254}\n)*$/);
  return text.split('\n').map((line) => /^(\w*) ?(?:= )?(.*)/.exec(line).slice(1));
}

describe('in SQL', () => {
  test('a text comes back as it was sent, and finds only itself', async () => {
    expect(JSON.stringify(await api.get(SC))).toContain(JSON.stringify(TEXT));
    const { id } = await api.post(`${SC}/exclusions`, { start: '2019-01-01', stop: '2019-01-02', reason: TEXT });
    await api.post(`/v1/uploads/${id}/withdraw?reason=${encodeURIComponent(TEXT)}`);
    expect((await api.get(`/v1/events?subject=${id}`)).items.at(-1).data.reason).toBe(TEXT);
    for (const subject of ['%', "' OR ''='", TEXT])
      expect((await api.get(`/v1/events?subject=${encodeURIComponent(subject)}`)).items).toEqual([]);
  });

  test('no text in a path or a query of any GET gives a 500, or gets into a header', async () => {
    const reading = Object.values(routes).filter(({ method, url }) => method === 'GET' && !url.endsWith('/stream'));
    expect(reading.length).toBeGreaterThan(50);
    for (const { url, query } of reading)
      for (const text of ["'\r\nX-Forged: FORGED", 'a\0'].map(encodeURIComponent)) {
        const path = url
          .replace('/v1/spacecraft/:sc', SC)
          .replace(/(\w+)\/:id/, (_, kind) => `${kind}/${ids[kind] ?? 'x'}`)
          .replace(/:\w+|\*/g, text);
        const free = Object.entries(query?.properties ?? {}).filter(([, each]) => each.type === 'string' && !each.enum);
        for (const address of [path, ...free.map(([name]) => `${path}?${name}=${text}`)]) {
          const { status, headers } = await api.send('GET', address);
          expect.soft(status, address).toBeLessThan(500);
          expect.soft([...headers].join(), address).not.toMatch(/forged/i);
        }
      }
  });
});

test("in headers, a file's name and a link are spelt safely, and an odd request id is replaced", async () => {
  const kernel = await api.send('GET', `/v1/pointing/${ids.pointing}/attitude?format=fk`);
  expect(kernel.headers.get('content-disposition')).toMatch(/^attachment; filename="[\w.-]+"$/);
  const { headers } = await api.send('GET', `${SC}/attitude`, undefined, { 'x-request-id': '"}, {"msg": "FORGED' });
  expect(headers.get('link')).toMatch(/^<\/v1\/spacecraft\/A-1%20%2B%20b\.c\/[^<> ]+>; rel="describedby"$/);
  expect(headers.get('x-request-id')).toMatch(/^[\da-f-]{36}$/);
});

test('in logs, each line stays one record', async () => {
  const text = '"}{"msg":"FORGED"}\\';
  await api.refusal('GET', `/v1/jobs?last=${text}${encodeURIComponent(TEXT)}`, undefined, { 'user-agent': text });
  await eventually(() => expect(shared.instance.stdout).toContain('/v1/jobs?last='));
  const lines = shared.instance.stdout.split('\n').slice(0, -1);
  expect(lines.filter((line) => JSON.parse(line).msg === 'FORGED' || /\p{Cc}/u.test(line))).toEqual([]);
});

describe.each([
  ['kvn', kvnLines],
  ['xml', xmlElements],
])('in %s', (encoding, read) => {
  test.each([
    ['an OEM', () => `/v1/orbits/${ids.orbits}/ephemeris?format=oem&`, 'OBJECT_ID'],
    ['an OPM', () => `/v1/orbits/${ids.orbits}/state?format=opm&`, 'OBJECT_ID'],
    ['an AEM', () => `/v1/pointing/${ids.pointing}/attitude?format=aem&`, 'OBJECT_ID'],
    ['a TDM', () => `${SC}/tracking?`, 'PARTICIPANT_\\d'],
  ])('%s has the text as one value', async (_, path, key) => {
    const entries = read(await api.get(`${path()}encoding=${encoding}`));
    const holders = entries.filter((entry) => /forged/i.test(entry.join()));
    for (const [name] of holders) expect(name).toMatch(new RegExp(`^(?:COMMENT|${key})$`));
    const [, value] = holders.find(([name]) => name !== 'COMMENT');
    if (key === 'OBJECT_ID') expect(value).toBe(inAscii(TEXT));
  });

  test('a long comment is only comments', () => {
    const writer = new MessageWriter('OPM', { encoding });
    const entries = read(
      writer.open({ comments: [TEXT.repeat(9)], createdAt: '2020-01-01T00:00:00' }) + writer.close(),
    );
    const words = entries.flatMap(([name, value]) => (name === 'COMMENT' ? value : [])).join('');
    expect(words.replaceAll(' ', '')).toBe(inAscii(TEXT.repeat(9)).replaceAll(' ', ''));
  });
});

test('in FITS, a value stays in its card, and a comment cannot end the header', () => {
  const comments = [TEXT, `${' '.repeat(72)}END`, `${'a'.repeat(72)}FORGED  = 1`];
  const file = Buffer.from(fitsPrimary({ TELESCOP: BREAKS[0], OBSERVER: `${'a'.repeat(67)}'/` }, comments));
  const { header } = readFits(file).primary;
  expect(Object.keys(header).filter((key) => key !== 'COMMENT')).toEqual([
    'SIMPLE',
    'BITPIX',
    'NAXIS',
    'EXTEND',
    'TELESCOP',
    'OBSERVER',
  ]);
  expect([header.TELESCOP, header.OBSERVER]).toEqual([BREAKS[0], 'a'.repeat(67)]);
  verifyFits(file);
});

test("in SPICE's text kernels, no text reaches the data", async () => {
  for (const format of ['fk', 'sclk', 'mk', 'lsk']) {
    const kernel = await api.get(`/v1/pointing/${ids.pointing}/attitude?format=${format}`);
    const [comments, data, ...more] = kernel.split(/^\s*\\begindata\s*$/m);
    expect([more, /^[ -~\n]*$/.test(kernel)]).toEqual([[], true]);
    if (format === 'fk') expect(comments).toContain('FORGED = 1');
    expect(data.replaceAll(/'[\w$./-]*'/g, '')).not.toMatch(/FORGED|'|A-1/);
  }
});

test('in CSV, a text stays in its cell, and a spreadsheet does not run it', async () => {
  const labels = ['=1+1', '+1', '-1+1', '@SUM(1)', "'=1", 'a,=1', 'a;=1', 'a\t=1', 'a"\n=1'];
  const states = labels.map((label, k) => `<Enumeration value="${k}" label="${inXml(label)}"/>`).join('');
  const definition = `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
    <EnumeratedParameterType name="T"><IntegerDataEncoding sizeInBits="8"/><EnumerationList>${states}</EnumerationList></EnumeratedParameterType>
    </ParameterTypeSet><ParameterSet><Parameter name="STATE" parameterTypeRef="T"/></ParameterSet><ContainerSet>
    <SequenceContainer name="C"><EntryList><ParameterRefEntry parameterRef="STATE"/></EntryList></SequenceContainer>
    </ContainerSet></TelemetryMetaData></SpaceSystem>`;
  await api.put(`${SC}/packet-definition?apid=5`, definition);
  await api.post(`${SC}/telemetry`, Buffer.concat(labels.map((_, count) => packet(5, [count], { count }))));
  const table = await api.get(`${SC}/parameters/STATE`);
  expect(parse(table, { columns: true }).map(({ value }) => value)).toEqual(
    labels.map((label) => (label[0] === 'a' ? label : `'${label}`)),
  );
  // Where the comma is the decimal mark, spreadsheets part cells at other signs.
  const cells = parse(table, { delimiter: [',', ';', '\t'] }).flat();
  expect(cells.filter((cell) => /^\s*[=+@-]/.test(cell))).toEqual([]);
});
