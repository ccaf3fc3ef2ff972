import { AlidadeClient } from '@alidade/api/client';
import type { Instance } from '../launch.ts';
import { runOrbitChain } from './orbit-chain.ts';
import { runPointingChain } from './pointing-chain.ts';

/** The demo is a client like any other: all that it does goes through the REST API. */
export async function runDemo({ url, token, tokenSource }: Instance): Promise<void> {
  const client = new AlidadeClient({ url, token });
  const downloads = [...(await runOrbitChain(client, console.log)), ...(await runPointingChain(client, console.log))];
  console.log('Fetch the products');
  console.log(`  TOKEN=${tokenSource}`);
  for (const path of downloads) console.log(`  curl -H "Authorization: Bearer $TOKEN" '${url}${path}'`);
  console.log(`\nSee them in the console, as on the day after the tracking: ${url}/console/#/?at=2025-03-31T00:00:00Z`);
  console.log(`Browse the API at ${url}/docs\n`);
}
