// Bundles the workspaces into dist/.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const { dependencies, devDependencies } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));

// Each of these is hundreds of small files, and finding them would take most of a start. Other packages stay outside.
// Users need not install them again, so they are devDependencies; but for pg, which node-pg-migrate loads too.
const BUNDLED = ['ajv', 'bullmq', 'fastify', 'ioredis', 'pg', 'pino', 'typebox'];
const OPTIONAL_ADDONS = ['msgpackr-extract', 'pg-native'];

const isBench = process.argv.includes('--bench');

// Files are overwritten in place and never removed: an instance that runs from dist/ may start a compute process at
// any moment. `--clean` drops the chunks of earlier builds.
if (process.argv.includes('--clean')) rmSync(`${root}dist`, { recursive: true, force: true });

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: isBench
    ? { bench: 'bench/src/main.ts' }
    : { alidade: 'packages/cli/src/main.ts', compute: 'packages/cli/src/compute.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  sourcemap: 'linked',
  sourcesContent: false,
  external: Object.keys({ ...dependencies, ...(isBench && devDependencies) })
    .filter((name) => isBench || !BUNDLED.includes(name))
    .concat(OPTIONAL_ADDONS),
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  metafile: true,
  logLevel: 'warning',
});

if (!isBench) {
  // The console has all its libraries in its bundle, so that it needs no other host.
  const browser = await build({
    absWorkingDir: root,
    entryPoints: ['main.ts', 'style.css', 'index.html', 'icon.svg'].map((file) => `packages/console/src/${file}`),
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir: 'dist/console',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    metafile: true,
    logLevel: 'warning',
  });
  const folders = Object.keys({ ...metafile.inputs, ...browser.metafile.inputs }).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${root}${folder}/package.json`, 'utf8'));
    const file = readdirSync(root + folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${root}${folder}/${file}`, 'utf8') : ''}`;
  });
  writeFileSync(`${root}dist/BUNDLED-LICENSES.txt`, notices.join('\n\n'));
}
