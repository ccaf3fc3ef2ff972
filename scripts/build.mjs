// Bundles the workspaces into dist/. Third-party packages stay outside the bundle.
import { readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const { dependencies, devDependencies } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));

const isBench = process.argv.includes('--bench');

// Files are overwritten in place and never removed: an instance that runs from dist/ may start a compute process at
// any moment. `--clean` drops the chunks of earlier builds.
if (process.argv.includes('--clean')) rmSync(`${root}dist`, { recursive: true, force: true });

await build({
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
  external: Object.keys({ ...dependencies, ...(isBench && devDependencies) }),
  logLevel: 'warning',
});
