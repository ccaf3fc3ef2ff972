// Installs the dependencies if the lock file has changed, then builds. It needs nothing but Node and npm.
// With --keep-installed (npm's `prepare` step) it installs only if the bundler is missing.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const stamp = `${root}node_modules/.alidade-lock-hash`;
const lockHash = createHash('sha256')
  .update(readFileSync(`${root}package-lock.json`))
  .digest('hex');

// To prepare a clone, npm calls itself and passes --global on. That call puts a link to the clone in the package's place,
// and the installation fails a minute later, on some missing file.
const { _PACOTE_NO_PREPARE_: isClone, npm_config_global: global, npm_config_install_links: copies } = process.env;
if (isClone && global === 'true' && copies !== 'true') {
  console.error('To install from a git URL with --global, add --install-links.');
  process.exit(1);
}

const installed =
  existsSync(`${root}node_modules/esbuild`) &&
  (process.argv.includes('--keep-installed') || (existsSync(stamp) && readFileSync(stamp, 'utf8') === lockHash));

if (!installed) {
  console.error('Installing dependencies...');
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--global=false', '--loglevel=error'];
  const { status } = spawnSync('npm', ['ci', ...flags], { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, lockHash);
}
await import('./build.mjs');
