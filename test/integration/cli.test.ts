// The command at its edges. The tutorials run its ordinary uses.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { example, parseCsv } from '../support/client.ts';
import { ADMIN_TOKEN, command, eventually, ROOT, scratchFolder, useInstance } from '../support/instance.ts';
import { altimeterWith, at, prepare } from '../support/simulated.ts';

const { api } = useInstance();
const COMMAND = join(ROOT, 'dist/alidade.js');
const HOSTILE = 'a\x1b]0;title\x07\x9b2J\u202eb';
const SHOWN = 'a\\u001b]0;title\\u0007\\u009b2J\\u202eb';

async function alidade(args, env = {}) {
  const running = command(args, { ALIDADE_URL: api.url, ...env });
  const [code] = await once(running.child, 'close');
  return { code, stdout: running.stdout, stderr: running.stderr };
}

/** What a terminal gets, of both streams. */
async function onTerminal(line, url) {
  const env = { PATH: process.env.PATH, TERM: 'xterm', ALIDADE_URL: url, ALIDADE_TOKEN: ADMIN_TOKEN };
  const args = ['-qec', `'${process.execPath}' '${COMMAND}' ${line}`, '/dev/null'];
  const child = spawn('script', args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  return Buffer.concat(await child.stdout.toArray()).toString();
}

/** For answers that a real instance does not give on demand. */
async function standIn(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}
const answer = (response, value) => response.setHeader('content-type', 'application/json').end(JSON.stringify(value));

test('files go where their content calls for, and a refusal says which file it was', async () => {
  const folder = scratchFolder();
  const files = { a: gzipSync(example('l2sat', 'tracking.tdm')), b: example('l2sat', 'initial.opm') };
  for (const [name, content] of Object.entries({ ...files, c: files.b.replace('408948.0', 'four') }))
    writeFileSync(join(folder, name), content);
  await api.put('/v1/spacecraft/sat one', {});
  const sent = await alidade([
    'upload',
    '-s',
    'sat one',
    '--json',
    ...['a', 'b', 'c'].map((name) => join(folder, name)),
  ]);
  expect(
    sent.stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { kind: 'tracking', measurements: example('l2sat', 'tracking.tdm').match(/^(RANGE|DOPPLER_\w+) =/gm).length },
    { kind: 'orbit', source: 'OPM' },
    { type: 'urn:alidade:problem:invalid-file', line: 14 },
  ]);
  expect(sent.stderr).toMatch(/^warning: .*a: .*L2SAT/m);
  expect(sent.stderr).toMatch(/stopped at .*c, after 2 of 3 files\nalidade: line 14: /);
  expect(sent.code).toBe(3);
});

test('an upload is on its way before its end has been read', async () => {
  let received = 0;
  const url = await standIn((request, response) =>
    request.on('data', (part) => (received += part.length)).on('end', () => answer(response, { received })),
  );
  const env = { ALIDADE_URL: url, ALIDADE_TOKEN: 't' };
  const child = spawn(process.execPath, [COMMAND, 'upload', '-s', 's', '-k', 'telemetry', '-', '--pick', 'received'], {
    env,
  });
  child.stdin.write(Buffer.alloc(1e6));
  await eventually(() => expect(received).toBe(1e6));
  child.stdin.end(Buffer.alloc(5));
  expect(String(await child.stdout.toArray())).toBe('1000005\n');
});

test('a list goes through all its pages', async () => {
  const names = Array.from({ length: 5 }, (_, i) => `S${i}`);
  for (const name of names) await api.put(`/v1/stations/${name}`, example('l2sat', 'station-north.json'));
  expect((await alidade(['list', 'stations', 'limit=2', '--pick', 'name'])).stdout).toBe(`${names.join('\n')}\n`);
  expect((await alidade(['list', 'stations', 'limit=2', '-n', '3', '--pick', 'name'])).stdout).toBe('S0\nS1\nS2\n');
});

test('each way of failing has its exit code, and prints no result', async () => {
  await api.put('/v1/spacecraft/empty', {});
  const orbit = await api.uploadOrbit('empty', example('l2sat', 'initial.opm'));
  const { token } = await api.post('/v1/tokens', { name: 'reader', role: 'reader' });
  const fit = ['submit', 'orbit.determine', '-s', 'empty', `apriori=${orbit}`, '--pick', 'id'];
  const cut = await standIn((request) => request.destroy());
  const cases = [
    [1, 'no such file', ['upload', join(scratchFolder(), 'absent')]],
    [2, 'name=value', ['download', 'plan', 'x', '--format', 'opm']],
    [2, 'needs a JSON file', ['put', 'spacecraft', 'empty']],
    [2, 'has no versions', ['upload', '-s', 'empty', join(ROOT, 'examples/l2sat/initial.opm'), '--if-match', '1']],
    [3, 'version', ['put', 'spacecraft', 'empty', 'massKg=1', '--if-match', '7']],
    [4, '"absent"', ['show', 'plan', 'absent']],
    [4, '"empty" has no rules', ['show', 'rules', 'empty']],
    [5, 'operator', fit, { ALIDADE_TOKEN: token }],
    [6, 'no usable tracking', fit],
    [7, 'no whole answer', ['status'], { ALIDADE_URL: cut }],
  ];
  for (const [code, message, args, env] of cases)
    expect(await alidade(args, env), args.join(' ')).toEqual({
      code,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
});

test('`help` before a command shows what --help does', async () => {
  const [word, option] = await Promise.all([alidade(['help', 'list']), alidade(['list', '--help'])]);
  expect(word).toEqual({ ...option, code: 0, stdout: expect.stringContaining('launch-windows <spacecraft>') });
});

test('a wait that is given up leaves the job running, and shows no bar in a pipe', async () => {
  const methods = new Set();
  const url = await standIn((request) => methods.add(request.method));
  expect(await alidade(['wait', 'j', '--timeout', '1'], { ALIDADE_URL: url })).toEqual({
    code: 8,
    stdout: '',
    stderr: 'alidade: the time is up; to go on waiting: alidade wait j\n',
  });
  methods.clear();
  const waiting = command(['wait', 'j'], { ALIDADE_URL: url });
  await eventually(() => expect(methods.size).toBe(1));
  expect(await waiting.stop('SIGINT')).toBe(130);
  expect([...methods]).toEqual(['GET']);
});

test('a download that is cut or stopped leaves the old file, and nothing beside it', async () => {
  const [folder, responses] = [scratchFolder(), []];
  const file = join(folder, 'orbit.csv');
  writeFileSync(file, 'old');
  const url = await standIn((_, response) => responses.push(response) && response.write('utc,x_km\n'));
  for (const [code, end] of [
    [7, () => responses.pop().destroy()],
    [143, ({ child }) => child.kill('SIGTERM')],
  ]) {
    const running = command(['download', 'ephemeris', 'x', '-o', file], { ALIDADE_URL: url });
    await eventually(() => expect(readdirSync(folder)).toHaveLength(2));
    end(running);
    expect(await running.exited).toBe(code);
    expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['orbit.csv'], 'old']);
  }
});

test("the data folder's token goes to its own living instance, and nowhere else", async () => {
  const seen = [];
  const listen = () => standIn((request, response) => seen.push(request.headers.authorization) && answer(response, {}));
  const [own, other, folder] = [await listen(), await listen(), scratchFolder()];
  const env = { ALIDADE_DATA: folder, ALIDADE_ADMIN_TOKEN: '', ALIDADE_URL: '' };
  writeFileSync(join(folder, 'admin-token'), 'kept\n');
  writeFileSync(join(folder, 'address'), JSON.stringify({ url: own, pid: process.pid }));
  expect((await alidade(['show', 'token'], env)).code).toBe(0);
  expect((await alidade(['show', 'token', '--url', other], env)).code).toBe(5);
  writeFileSync(join(folder, 'address'), JSON.stringify({ url: own, pid: spawnSync('true').pid }));
  expect(await alidade(['show', 'token'], env)).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('alidade up'),
  });
  expect(seen).toEqual(['Bearer kept']);
});

test('a script learns that the rules are stuck, and who put them on hold', async () => {
  await api.put('/v1/spacecraft/ruled', example('l2sat'));
  await api.put('/v1/spacecraft/ruled/rules', { orbit: {}, quietS: 0 });
  await api.put('/v1/spacecraft/ruled/hold', { reason: 'safe mode' });
  expect(await alidade(['settle', 'ruled'])).toMatchObject({
    code: 6,
    stderr: 'alidade: the rule orbit is held: safe mode\n',
  });
  const types = async (...args) => (await alidade([...args, '-s', 'ruled', '--pick', 'type'])).stdout.split(/\s/, 3);
  const changes = ['spacecraft.configured', 'rules.configured', 'hold.configured'];
  expect(await types('list', 'audit', 'type=*.configured', 'limit=2')).toEqual(changes.toReversed());
  expect(await types('events', '--type', 'hold.*,rules.*')).toEqual([...changes.slice(1), '']);
});

test('a webhook is allowed, made, listed, sent again, cut off and deleted', async () => {
  const url = await standIn((_, response) => response.end());
  const { host } = new URL(url);
  await alidade(['allow-host', host]);
  expect((await alidade(['list', 'webhook-hosts', '--pick', 'host'])).stdout).toBe(`${host}\n`);
  const made = await alidade(['create-webhook', `url=${url}`, 'after=0', 'types=["webhook-host.*"]', '--pick', 'id']);
  const id = made.stdout.trim();
  await eventually(async () => expect((await api.get(`/v1/webhooks/${id}/deliveries`)).items).toHaveLength(1));
  expect((await alidade(['list', 'deliveries', id])).stdout).toMatch(/ delivered +200 /);
  expect((await alidade(['resume-webhook', id, 'after=0', '--pick', 'after'])).stdout).toBe('0\n');
  await eventually(async () => expect((await api.get(`/v1/webhooks/${id}/deliveries`)).items).toHaveLength(2));
  expect((await alidade(['disallow-host', host])).code).toBe(0);
  expect((await api.get('/v1/webhook-hosts')).items).toEqual([]);
  expect((await alidade(['delete-webhook', id])).code).toBe(0);
  expect((await api.get('/v1/webhooks')).items).toEqual([]);
});

test(
  'a product is graded, and its beams and instruments come down as the API gives them',
  { tags: ['slow'] },
  async () => {
    const instruments = [{ name: 'camera', alignments: [{ instrumentToBody: [0.6, 0, 0, 0.8] }] }];
    const spacecraft = { ...altimeterWith({ st1: {}, gyro: {}, lrs: {}, laser: {} }), instruments };
    const sim = await prepare(api, 'alt', spacecraft, { durationS: 20 });
    await sim.run('simulate');
    const { product } = await sim.run('reconstruct');
    expect((await alidade(['grade', product, 'grade=quick-look', 'reason=short'])).code).toBe(0);
    expect(await api.get(`/v1/pointing/${product}/grade`)).toMatchObject({
      grade: 'quick-look',
      marks: [{ reason: 'short' }],
    });

    const times = join(scratchFolder(), 'times');
    writeFileSync(times, at(10));
    for (const [path, ...words] of [
      [`/v1/pointing/${product}/beams`, 'beams', product],
      [`/v1/pointing/${product}/instruments/camera`, 'instrument', product, 'camera'],
      [`${sim.base}/beams`, 'joined-beams', 'alt'],
      [`${sim.base}/instruments/camera`, 'joined-instrument', '-s', 'alt', 'camera'],
    ]) {
      const grid = [`start=${at(10)}`, `stop=${at(10)}`, 'step=1'];
      const { text } = await api.send('GET', `${path}?${grid.join('&')}`);
      expect(parseCsv(text)[0]).toMatchObject({ flags: '0' });
      for (const when of [grid, ['--times', times]])
        expect(await alidade(['download', ...words, ...when]), path).toEqual({ code: 0, stdout: text, stderr: '' });
    }
  },
);

test("users' text is printed as text", async () => {
  await api.put('/v1/spacecraft/odd', { description: HOSTILE });
  expect((await alidade(['list', 'spacecraft'])).stdout).toContain(SHOWN);
  expect((await alidade(['show', 'spacecraft', 'odd', '--json'])).stdout).toBe(`{"description":"${SHOWN}"}\n`);
  expect((await alidade(['put', 'spacecraft', 'odd', `massKg=${HOSTILE}`])).stderr).toMatch(/^alidade: [ -~]+\n$/);
});

// Other systems' `script` takes other options.
test.runIf(process.platform === 'linux')(
  'a terminal gets a progress bar, and no control character of a file',
  async () => {
    const jobs = [0.25, 0.5, 1].map((progress) => ({
      ...{ id: 'j', type: 'orbit.determine', progress, state: progress < 1 ? 'running' : 'succeeded' },
      result: { note: HOSTILE, warnings: [HOSTILE] },
    }));
    const url = await standIn(({ url }, response) =>
      url.startsWith('/v1/jobs') ? answer(response, jobs.shift()) : response.end(`COMMENT ${HOSTILE}\n`),
    );
    const shown = await onTerminal('wait j --pick result.note', url);
    expect(shown).toContain('\r\x1b[K[############------------]  50% orbit.determine running\r');
    expect(shown.split('\r\x1b[K').at(-1)).toBe(`warning: ${SHOWN}\r\n${SHOWN}\r\n`);
    expect(await onTerminal('download upload u', url)).toBe(`COMMENT ${SHOWN}\r\n`);
  },
);
