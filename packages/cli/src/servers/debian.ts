import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

/**
 * Unpacks packages, and whatever they need that the system lacks, into `work/tree`. apt gets lists and a cache of its
 * own in `work`, so it needs no root and checks the archive's signatures as usual.
 */
export async function unpackDebianPackages(
  packages: readonly string[],
  work: string,
  signal?: AbortSignal,
): Promise<void> {
  for (const folder of ['lists/partial', 'cache/archives/partial', 'debs', 'tree'])
    mkdirSync(join(work, folder), { recursive: true });
  // The system's hooks would clean the system's own cache.
  writeFileSync(
    join(work, 'apt.conf'),
    '#clear APT::Update::Pre-Invoke;\n#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n',
  );
  const settings = [
    `Dir::State::Lists=${join(work, 'lists')}`,
    `Dir::Cache=${join(work, 'cache')}`,
    'Debug::NoLocking=1',
    'Acquire::Retries=2',
  ];
  const run = async (file: string, args: readonly string[]): Promise<string> =>
    (
      await promisify(execFile)(file, args, {
        cwd: join(work, 'debs'),
        env: { ...process.env, LC_ALL: 'C' },
        signal,
        maxBuffer: 1 << 26,
      })
    ).stdout;
  const apt = (tool: string, ...args: string[]): Promise<string> =>
    run(tool, ['-c', join(work, 'apt.conf'), ...settings.flatMap((setting) => ['-o', setting]), '-q', ...args]);

  await apt('apt-get', 'update');
  // A name such as `postgresql` only points to the package of the current version.
  const dependencies = [...(await apt('apt-cache', 'depends', ...packages)).matchAll(/Depends: (\S+)/g)].map(
    (match) => match[1],
  );
  const wanted = [...packages, ...dependencies.filter((name) => packages.some((each) => name.startsWith(`${each}-`)))];
  const missing = [
    ...(await apt('apt-get', 'install', '--print-uris', '--no-install-recommends', '--yes', ...wanted)).matchAll(
      /^'\S+' ([^_\s]+)_/gm,
    ),
  ].map((match) => match[1]);
  await apt('apt-get', 'download', ...new Set([...wanted, ...missing]));
  for (const deb of readdirSync(join(work, 'debs'))) await run('dpkg', ['-x', deb, join(work, 'tree')]);
}
