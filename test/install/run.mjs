// Installs Alidade outside the checkout in the two ways that users do, and runs what was installed.
// It packs a copy of the working tree, so that dist/ stays as it is for the tests that run beside it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'alidade-install-'));
const source = join(scratch, 'source');
const QUIETLY = ['--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];
const DEMO_TIMEOUT_MS = 600_000;

/** Nothing of the checkout, of `npm run` or of the caller's own instance may help. */
function environment(...programFolders) {
  const own = /^(ALIDADE_|DATABASE_URL|REDIS_URL|NODE_PATH|npm_(?!config_)|npm_config_.*prefix)/;
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name))),
    PATH: [...programFolders, ...path].join(delimiter),
    ALIDADE_DATA: mkdtempSync(join(scratch, 'data-')),
    ALIDADE_PORT: '0',
    ALIDADE_WORKERS: '1',
  };
}

function run(cwd, env, program, ...args) {
  try {
    return execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();
  } catch (error) {
    throw new Error(`${program} ${args.join(' ')} failed:\n${error.stdout ?? error.message}`, { cause: error });
  }
}

function copySources() {
  const filter = (path) => !['node_modules', 'dist', '.git', '.env'].includes(basename(path));
  cpSync(root, source, { recursive: true, filter });
  const settings = ['user.name=check', 'user.email=check@example.invalid', 'commit.gpgsign=false'];
  const git = (...args) => run(source, process.env, 'git', ...settings.flatMap((each) => ['-c', each]), ...args);
  git('init', '--quiet');
  git('add', '--all');
  git('commit', '--quiet', '--message', 'The working tree');
}

async function text(url) {
  const response = await fetch(url);
  assert.equal(response.status, 200, url);
  return response.text();
}

async function checkPages(url) {
  assert.match(await text(`${url}/docs`), /swagger-ui/);
  const files = [...(await text(`${url}/console/`)).matchAll(/(?:src|href)="([^"#]+\.(?:js|css|svg))"/g)];
  assert.ok(files.length >= 2, "the console's page names its script and its style");
  for (const [, file] of files) assert.ok((await text(new URL(file, `${url}/console/`))).length > 100, file);
}

/** Runs `alidade demo`, and the command and the client while it is up. */
async function checkDemo(cwd, env) {
  const demo = spawn('alidade', ['demo'], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], timeout: DEMO_TIMEOUT_MS });
  const closed = once(demo, 'close');
  const said = { stdout: '', stderr: '' };
  try {
    const url = await new Promise((resolve, reject) => {
      for (const stream of ['stdout', 'stderr']) demo[stream].on('data', (part) => (said[stream] += part));
      demo.stderr.on(
        'data',
        () => /listening on \S+\n/.test(said.stderr) && resolve(/listening on (\S+)/.exec(said.stderr)[1]),
      );
      closed.then(() => reject(new Error('the demo ended by itself')), reject);
    });
    await checkPages(url);
    assert.equal(run(cwd, env, 'alidade', 'status', '--pick', 'name'), 'demo-l2\ndemosat');
    assert.match(run(cwd, env, 'alidade', 'show', 'orbit', 'current', '-s', 'demo-l2', '--pick', 'stop'), /^2025-05-/);
    // These load packages that the demo does not.
    const product = run(cwd, env, 'alidade', 'list', 'pointing', 'demosat', '-n', '1', '--pick', 'id');
    for (const [format, signature] of Object.entries({ hdf5: 'HDF', parquet: 'PAR1' }))
      assert.ok(
        run(cwd, env, 'alidade', 'download', 'attitude', product, 'step=600', `format=${format}`)
          .slice(0, 4)
          .includes(signature),
      );
    checkClient(cwd, env, url);
    demo.kill('SIGTERM');
    assert.deepEqual(await closed, [0, null]);
    const [, errorM, sigmaM] = /(\d+) m from the truth, with a sigma of (\d+) m/.exec(said.stdout);
    assert.ok(Number(errorM) < 3 * Number(sigmaM));
    assert.match(said.stdout, /Error +0\.\d+ \/ 0\.\d+ \/ 0\.\d+ arcsec/);
    assert.doesNotMatch(said.stderr, /Warning/);
  } catch (error) {
    demo.kill('SIGTERM');
    await closed.catch(() => undefined);
    console.error(said.stdout, said.stderr);
    throw error;
  }
}

/** The program of docs/cli.md, and the mistakes that must not compile. */
function checkClient(project, env, url) {
  const [, program] = /```ts\n([^]*?)```/.exec(readFileSync(join(root, 'docs/cli.md'), 'utf8'));
  writeFileSync(join(project, 'program.ts'), program);
  cpSync(join(root, 'test/install/mistakes.ts'), join(project, 'mistakes.ts'));
  const options = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--skipDefaultLibCheck'];
  const nodeTypes = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  run(project, env, join(root, 'node_modules/.bin/tsc'), ...options, ...nodeTypes, 'program.ts', 'mistakes.ts');

  const token = readFileSync(join(env.ALIDADE_DATA, 'admin-token'), 'utf8').trim();
  const printed = run(project, { ...env, ALIDADE_URL: url, ALIDADE_TOKEN: token }, 'node', 'program.js');
  assert.match(printed, /^\d+ measurements, (0\.9|1\.0)\d sigma RMS$/m);
  assert.match(printed, /^orbit\.determine succeeded$/m);
  assert.match(readFileSync(join(project, 'l2sat.oem'), 'utf8'), /^CCSDS_OEM_VERS/);
}

function newProject(name) {
  const project = join(scratch, name);
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  return project;
}

/** Into a project, on this Node. */
function fromGit() {
  const project = newProject('from-git');
  const env = environment(join(project, 'node_modules/.bin'));
  run(project, env, 'npm', 'install', ...QUIETLY, `git+file://${source}`);
  return { project, env };
}

/** Globally, on the newest Node. */
function fromTarball() {
  const [newest, prefix, project] = [join(scratch, 'node'), join(scratch, 'global'), newProject('from-tarball')];
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run(scratch, process.env, 'micromamba', 'create', '--yes', '--quiet', '--prefix', newest, ...channel, 'nodejs');
  const env = environment(join(prefix, 'bin'), join(newest, 'bin'));
  symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'));
  const tarball = run(source, env, 'npm', 'pack', '--silent', '--pack-destination', scratch).split('\n').at(-1);
  run(scratch, env, 'npm', 'install', '--global', '--prefix', prefix, ...QUIETLY, join(scratch, tarball));
  symlinkSync(join(prefix, 'lib/node_modules/alidade'), join(project, 'node_modules/alidade'));
  return { project, env };
}

const WAYS = { git: fromGit, tarball: fromTarball };
try {
  copySources();
  for (const way of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WAYS)) {
    const { project, env } = WAYS[way]();
    await checkDemo(project, env);
    console.log(
      `Installed from ${way}, on Node ${run(project, env, 'node', '--version')}: the demo and the client run`,
    );
  }
} finally {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 20 });
}
