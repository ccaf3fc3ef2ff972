// The lock is a listening socket, so it ends with its process however that ends. Each claimant listens on one of its own
// before it asks the others, so of two that start together at least one sees the other.
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const PREFIX = 'lock-';
const ANSWER_MS = 5000;
/** For a holder that is stopping. */
const PATIENCE_MS = 30_000;

/** `passing`: it is only asking, or is about to stop. */
type Claim = 'held' | 'passing' | 'gone';

async function ask(socket: string): Promise<Claim> {
  try {
    return (await text(connect({ path: socket, signal: AbortSignal.timeout(ANSWER_MS) }))) === 'held'
      ? 'held'
      : 'passing';
  } catch (error) {
    const { name, code } = error as NodeJS.ErrnoException;
    // One that does not answer is frozen, and may wake.
    if (name === 'AbortError') return 'held';
    return code === 'ECONNREFUSED' || code === 'ENOENT' ? 'gone' : 'passing';
  }
}

/** Gives what releases the lock, or undefined if another process has it. Once `stopping` aborts, others wait for the release. */
export async function lockFolder(folder: string, stopping?: AbortSignal): Promise<(() => Promise<void>) | undefined> {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(randomInt(20, 200))) {
    const own = PREFIX + randomBytes(6).toString('hex');
    let isHeld = false;
    const server = createServer((client) =>
      client
        .on('error', () => undefined)
        .end(isHeld && !stopping?.aborted ? 'held' : 'passing', () => client.destroy()),
    ).listen(join(folder, own));
    await once(server, 'listening');
    const release = async (): Promise<void> => void (await once(server.close(), 'close'));

    const others = readdirSync(folder)
      .filter((name) => name.startsWith(PREFIX) && name !== own)
      .map((name) => join(folder, name));
    const claims = await Promise.all(others.map(ask));
    if (claims.every((claim) => claim === 'gone')) {
      isHeld = true;
      for (const socket of others) rmSync(socket, { force: true });
      return release;
    }
    await release();
    if (claims.includes('held')) break;
  }
  return undefined;
}
