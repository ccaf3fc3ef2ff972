import { existsSync, readFileSync } from 'node:fs';
import { AlidadeClient } from '@alidade/api/client';
import { readSettings } from '@alidade/platform/settings';
import { CommandError } from '../exit.ts';
import { localUrl, readAddress, tokenFile } from '../local-instance.ts';

const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

function checked(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
    throw new CommandError('usage', "the instance's URL must be like http://127.0.0.1:8080, with no user and no query");
  return url.href.replace(/\/+$/, '');
}

/** The token that the data folder keeps is sent to that folder's own instance, and to no other address. */
export function connect(givenUrl = variable('ALIDADE_URL')): AlidadeClient {
  const { host, port, dataFolder, adminToken } = readSettings(process.env);
  const local = readAddress(dataFolder)?.url;
  const hasPort = variable('ALIDADE_PORT') !== undefined && port !== 0;
  const url = checked(givenUrl ?? (hasPort ? undefined : local) ?? localUrl(host, port));
  const isLocal = local !== undefined && url === checked(local);
  const file = tokenFile(dataFolder);
  const token =
    variable('ALIDADE_TOKEN') ??
    adminToken ??
    (isLocal && existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined);

  if (token === undefined && givenUrl === undefined && local === undefined)
    throw new CommandError(
      'unavailable',
      `no instance is running on ${dataFolder}; start one with \`alidade up\`, or set ALIDADE_URL and ALIDADE_TOKEN`,
    );
  if (token === undefined) throw new CommandError('denied', `set ALIDADE_TOKEN to a token of the instance at ${url}`);
  if (!/^[\x21-\x7e]+$/.test(token))
    throw new CommandError('denied', 'the token must be printable ASCII without spaces');
  return new AlidadeClient({ url, token });
}
