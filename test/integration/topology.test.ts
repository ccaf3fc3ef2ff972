// docker-compose.yml's topology as separate processes: its commands, and the generated nginx configuration.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { SERVICES } from '@alidade/api';
import { findProgram } from '@alidade/cli/servers';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { Client } from '../support/client.ts';
import { openStream } from '../support/feed.ts';
import {
  ADMIN_TOKEN,
  command,
  eventually,
  freshStores,
  listening,
  ready,
  ROOT,
  scratchFolder,
} from '../support/instance.ts';
import { tableInBoth } from '../support/parquet.ts';
import { demosatScenario, l2Scenario, STATIONS } from '../support/scenarios.ts';

const composeText = readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8');
const compose = parse(composeText, { merge: true });

async function startProxy(upstreams) {
  const need = {
    title: 'nginx',
    binaries: ['nginx'],
    folders: ['usr/sbin'],
    packages: { debian: ['nginx'], conda: 'nginx', homebrew: 'nginx' },
    accepts: async () => true,
  };
  const { file, env } = await findProgram(need, { say: console.error });
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  // Only addresses and paths change: the services are on this machine, so no name is looked up.
  const folder = scratchFolder();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((name) => `${name}_temp_path ${folder}/${name};`)
    .join(' ');
  const configuration = readFileSync(join(ROOT, 'infra/nginx.conf'), 'utf8')
    .replace(/(\w+):8080/g, (_, name) => upstreams[name])
    .replace('listen 8080', `listen 127.0.0.1:${port}`)
    .replace('/tmp/nginx.pid', `${folder}/nginx.pid`)
    .replace(/resolver .*;/, temporary);
  writeFileSync(join(folder, 'nginx.conf'), configuration);
  const nginx = spawn(file, ['-e', 'stderr', '-c', join(folder, 'nginx.conf'), '-g', 'daemon off;'], {
    env,
    stdio: 'ignore',
  });
  const exited = once(nginx, 'exit');
  onTestFinished(() => (nginx.kill(), exited));
  return `http://127.0.0.1:${port}`;
}

test('the compose file publishes only the proxy, and has no default secret', () => {
  expect(Object.keys(compose.services).sort()).toEqual(
    [...SERVICES, 'migrations', 'postgres', 'proxy', 'redis'].sort(),
  );
  expect(
    Object.entries(compose.services)
      .filter(([, service]) => service.ports)
      .map(([name]) => name),
  ).toEqual(['proxy']);
  expect(new Set(composeText.match(/(?<=\$\{\w*(PASSWORD|TOKEN))../g))).toEqual(new Set([':?']));
  for (const [name, { network_mode: network, environment = {} }] of Object.entries(compose.services)) {
    expect(network, name).toBeUndefined();
    for (const [variable, value] of Object.entries(environment)) {
      if (/PASSWORD|TOKEN|SECRET|AUTH/.test(variable)) expect(value, variable).toMatch(/^\$\{\w+:\?[^}]*\}$/);
      if (variable.endsWith('_URL')) expect(value, variable).toMatch(/^\w+:\/\/\w*:\$\{\w+:\?[^}]*\}@/);
    }
  }
  const { redis, postgres, proxy } = compose.services;
  expect(redis.command.join(' ')).toContain('--requirepass ${REDIS_PASSWORD:?');
  expect(postgres.environment.POSTGRES_PASSWORD).toBeDefined();
  expect(proxy.ports).toEqual([expect.stringMatching(/^\$\{ALIDADE_HOST:-127\.0\.0\.1\}:/)]);
});

test('both chains run through the proxy, with each service in its own process', async () => {
  const stores = await freshStores();
  const start = (name) => {
    const { command: args, environment } = compose.services[name];
    const running = command(args, {
      ...stores,
      ALIDADE_WORKERS: '1',
      ALIDADE_ADMIN_TOKEN: environment.ALIDADE_ADMIN_TOKEN ? ADMIN_TOKEN : '',
    });
    onTestFinished(() => running.stop());
    return running;
  };
  expect(await start('migrations').exited).toBe(0);
  const services = Object.fromEntries(SERVICES.map((name) => [name, start(name)]));
  const upstreams = {};
  for (const name of SERVICES) upstreams[name] = new URL(await listening(services[name])).host;
  const url = await startProxy(upstreams);
  await ready(url);
  const api = new Client(url, ADMIN_TOKEN);

  const stream = await openStream(api, '?type=plan.*');
  void stream.read();

  const l2 = l2Scenario('far');
  await api.put('/v1/spacecraft/far', l2.spacecraft);
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
  await api.post('/v1/spacecraft/far/tracking', l2.tdm);
  const { orbit, fit } = await api.run('orbit.determine', 'far', {
    apriori: await api.uploadOrbit('far', l2.apriori()),
  });
  expect(await tableInBoth(api, `/v1/fits/${fit}/residuals`)).toHaveLength(480);
  const { plan } = await api.run('manoeuvre.station-keeping', 'far', { orbit, epoch: l2.stop });
  expect(await api.get(`/v1/plans/${plan}?format=opm`)).toContain('MAN_DV_1');
  // One short message, which a proxy that buffers would keep.
  await eventually(() => expect(stream.events).toMatchObject([{ type: 'plan.created', subject: plan }]));

  const { spacecraft, packets, xtce } = demosatScenario(20);
  await api.put('/v1/spacecraft/near', spacecraft);
  await api.put('/v1/spacecraft/near/packet-definition', xtce);
  await api.post('/v1/spacecraft/near/telemetry', Buffer.concat(packets));
  expect(await api.table('/v1/spacecraft/near/parameters/%2FDemosat%2FST1_QX')).toHaveLength(100);
  expect(Object.keys((await api.get('/openapi.json')).paths)).toContain('/v1/pointing/{id}/attitude');

  // With one service away, its routes say so, and its jobs wait for it.
  await services.pointing.stop();
  expect((await api.refusal('GET', '/v1/spacecraft/near/pointing')).status).toBe(503);
  expect((await api.refusal('GET', '/health/ready')).detail).toContain('pointing');
  const id = await api.submit('pointing.reconstruct', 'near');
  const back = new Client(await listening(start('pointing')), ADMIN_TOKEN);
  expect(await back.table(`/v1/pointing/${(await api.ended(id)).result.product}/attitude`)).toHaveLength(400);
});
