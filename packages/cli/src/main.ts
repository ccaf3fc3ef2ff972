#!/usr/bin/env node
import { exitOf, EXITS, isExpected } from './exit.ts';
import { program } from './program.ts';
import { clearProgress, inertLines } from './terminal.ts';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has had enough. Uploads may be left unsent, so it is no success.
  if (error.code !== 'EPIPE') console.error('alidade:', error.message);
  process.exit(EXITS[error.code === 'EPIPE' ? 'pipeClosed' : 'failed'][0]);
});

try {
  await program.parseAsync();
} catch (error) {
  clearProgress();
  console.error('alidade:', isExpected(error) ? inertLines(error.message || String(error.code)) : error);
  // What has been printed into a pipe would be lost by leaving at once.
  process.stdout.write('', () => process.exit(EXITS[exitOf(error)][0]));
}
