import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { AlidadeError } from '@alidade/errors';
import type { Launch, Program } from './programs.ts';

/**
 * Runs a server until the pipe from the launcher closes, which it also does when the launcher is killed. The first
 * argument is the signal that stops the server.
 */
const WATCHER = `
signal=$1; shift
exec 9<&0
"$@" </dev/null 9<&- & server=$!
{ read -r _ <&9; kill -s "$signal" "$server"; } 2>/dev/null & watcher=$!
wait "$server"
kill "$watcher" 2>/dev/null
wait`;

const RESTART_MS = 500;
/** Enough for the server of a killed launcher to finish stopping, and to give up its folder. */
const FAILED_STARTS = 30;

export interface ServerCommand {
  readonly title: string;
  readonly program: Program;
  readonly args: readonly string[];
  readonly logFile: string;
  readonly stopSignal: 'INT' | 'TERM';
  readonly user?: { readonly uid: number; readonly gid: number };
  /** An open folder, which the server gets as its descriptor 3. */
  readonly folderDescriptor?: number;
  isReady(): Promise<boolean>;
}

export interface Server {
  readonly url: string;
  stop(): Promise<void>;
}

/** Starts a server, waits until it answers, and starts it again whenever it dies. Returns the function that stops it. */
export async function supervise(command: ServerCommand, { say, signal }: Launch): Promise<() => Promise<void>> {
  const stopping = new AbortController();
  const state: { child?: ChildProcess; starts: number; wasReady: boolean } = { starts: 0, wasReady: false };
  const running = (async () => {
    while (!stopping.signal.aborted) {
      state.starts++;
      const child = (state.child = launch(command));
      await new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
      child.stdin?.destroy();
      const waited = await sleep(RESTART_MS, true, { signal: stopping.signal }).catch(() => false);
      if (waited && state.wasReady)
        say(`${command.title} ended unexpectedly, and is being started again. Its log is ${command.logFile}`);
    }
  })();
  const stop = async (): Promise<void> => {
    stopping.abort();
    state.child?.stdin?.end();
    await running;
  };

  while (!(await command.isReady())) {
    if (state.starts > FAILED_STARTS || signal?.aborted) {
      await stop();
      const lastLines = readFileSync(command.logFile, 'utf8').trimEnd().split('\n').slice(-5).join('\n');
      throw new AlidadeError(
        'unavailable',
        `${command.title} did not start. The end of ${command.logFile}:\n${lastLines}`,
      );
    }
    await sleep(25);
  }
  state.wasReady = true;
  return stop;
}

function launch({ program, args, logFile, stopSignal, user, folderDescriptor }: ServerCommand): ChildProcess {
  const log = openSync(logFile, 'a', 0o600);
  // In a group of its own, so that Ctrl-C reaches only the launcher, which stops the services first.
  const child = spawn('/bin/sh', ['-c', WATCHER, 'alidade-server', stopSignal, program.file, ...args], {
    ...user,
    cwd: '/',
    detached: true,
    env: { PATH: process.env.PATH, LC_ALL: 'C', ...program.env },
    stdio: ['pipe', log, log, folderDescriptor ?? 'ignore'],
  });
  closeSync(log);
  child.stdin?.on('error', () => undefined);
  return child;
}
