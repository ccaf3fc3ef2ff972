// Runs each page's `sh` blocks in one shell. The lines of a `text` block must be among those that the block before it
// prints, in that order, with `…` for any text. It is in this suite because it needs curl, which `npm test` does not.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { ADMIN_TOKEN, ROOT, scratchFolder, useInstance } from '../support/instance.ts';

const shared = useInstance();
const END = '-- end of block --';

function stepsOf(page) {
  const blocks = readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(
    /^```sh\n([^]*?)^```\n(?:```text\n([^]*?)\n```)?/gm,
  );
  return [...blocks].map(([, commands, shown]) => ({ commands, shown: shown?.split('\n') ?? [] }));
}

function missingLine(shown, printed) {
  const lines = printed.split('\n');
  return shown.find((line) => {
    const parts = line.split('…').map((part) => part.replace(/[^\w ]/g, '\\$&'));
    const index = lines.findIndex((each) => new RegExp(`^${parts.join('.*')}$`).test(each));
    lines.splice(0, index + 1);
    return index < 0;
  });
}

async function runShell(script) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'bin'));
  symlinkSync(join(ROOT, 'dist/alidade.js'), join(cwd, 'bin/alidade'));
  symlinkSync(join(ROOT, 'examples'), join(cwd, 'examples'));
  const env = { PATH: join(cwd, 'bin') + delimiter + process.env.PATH, ALIDADE_ADMIN_TOKEN: ADMIN_TOKEN };
  // The reader pastes this line too.
  const [settings] = /export ALIDADE_URL=.*/.exec(shared.instance.stderr);
  const shell = spawn('bash', ['-euo', 'pipefail', '-c', `${settings}\n${script}`], { cwd, env });
  const text = async (stream) => Buffer.concat(await stream.toArray()).toString();
  const [stdout, stderr, [code]] = await Promise.all([text(shell.stdout), text(shell.stderr), once(shell, 'close')]);
  return { stdout, stderr, code };
}

test.each(['first-hour.md', 'your-spacecraft.md', 'cli.md'])('%s works as it is printed', async (page) => {
  const steps = stepsOf(page);
  expect(steps.flatMap(({ shown }) => shown).length).toBeGreaterThan(5);
  const { stdout, stderr, code } = await runShell(steps.map(({ commands }) => `${commands}echo '${END}'\n`).join(''));
  const outputs = stdout.split(`${END}\n`);
  expect(code, `${steps[outputs.length - 1]?.commands}\n${outputs.at(-1)}\n${stderr}`).toBe(0);
  // A command that fails within `$(…)` may not stop the shell, but its value is then missing.
  expect(stdout).not.toMatch(/^undefined$/m);
  for (const [i, { commands, shown }] of steps.entries())
    expect.soft(missingLine(shown, outputs[i]), `${commands}\nprinted\n${outputs[i]}`).toBeUndefined();
});
