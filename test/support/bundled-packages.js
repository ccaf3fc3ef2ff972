// Vitest loads each source file through wrappers, under which numerical code runs several times slower than it does in
// the product. So tests get the packages as the product has them: bundled, and loaded by Node itself.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));
const [sources, bundles] = [join(root, 'packages'), join(root, 'node_modules', '.cache', 'alidade')];

/** Builds the bundles, and gives what makes a project of Vitest's use them. */
export async function bundledPackages() {
  const entries = readdirSync(sources, { recursive: true }).filter((path) => /^\w+.src.(.*\W)?index\.ts$/.test(path));
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

  await build({
    entryPoints: entries.map((path) => join(sources, path)),
    outbase: sources,
    outdir: bundles,
    ...{ bundle: true, splitting: true, format: 'esm', platform: 'node', sourcemap: 'linked', logLevel: 'warning' },
    external: Object.keys({ ...dependencies, ...devDependencies }),
  });
  const bundleOf = new Map(entries.map((path) => [join(sources, path), join(bundles, path.replace(/ts$/, 'js'))]));
  const plugin = {
    name: 'bundled-packages',
    enforce: 'pre',
    async resolveId(source, importer) {
      if (!/^@alidade\/|index\.ts$/.test(source)) return undefined;
      return bundleOf.get((await this.resolve(source, importer))?.id);
    },
  };
  return (test) => ({ plugins: [plugin], test });
}
