// What an instance leaves in its data folder, so that this user's other commands find it.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

interface Address {
  readonly url: string;
  readonly pid: number;
}

const addressFile = (dataFolder: string): string => join(dataFolder, 'address');
export const tokenFile = (dataFolder: string): string => join(dataFolder, 'admin-token');

/** By which this machine reaches what listens on that host and port. */
export function localUrl(listensOn: string, port: number): string {
  const host = listensOn === '0.0.0.0' ? '127.0.0.1' : listensOn === '::' ? '::1' : listensOn;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Nothing if the instance has ended, even by SIGKILL, as its port may be another program's by now. */
export function readAddress(dataFolder: string): Address | undefined {
  try {
    const address = JSON.parse(readFileSync(addressFile(dataFolder), 'utf8')) as Address;
    process.kill(address.pid, 0);
    return address;
  } catch {
    return undefined;
  }
}

/** Returns what takes it back. */
export function publishAddress(dataFolder: string, url: string): () => Promise<void> {
  const [file, { pid }] = [addressFile(dataFolder), process];
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  writeFileSync(`${file}.${pid}`, `${JSON.stringify({ url, pid } satisfies Address)}\n`, { mode: 0o600 });
  renameSync(`${file}.${pid}`, file);
  return () => Promise.resolve(readAddress(dataFolder)?.pid === pid ? rmSync(file) : undefined);
}
