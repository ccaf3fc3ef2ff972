import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPrivateServers } from '@alidade/cli/servers';

async function containers() {
  const { GenericContainer, Wait } = await import('testcontainers');
  const [postgres, redis] = await Promise.all([
    new GenericContainer('postgres:17')
      .withEnvironment({ POSTGRES_PASSWORD: 'test' })
      .withCommand(['postgres', '-c', 'max_connections=300'])
      .withExposedPorts(5432)
      .withWaitStrategy(Wait.forLogMessage(/ready to accept connections/, 2))
      .start(),
    new GenericContainer('redis:7.2').withExposedPorts(6379).start(),
  ]);
  return {
    databaseUrl: `postgresql://postgres:test@${postgres.getHost()}:${postgres.getMappedPort(5432)}/postgres`,
    redisUrl: `redis://${redis.getHost()}:${redis.getMappedPort(6379)}`,
    stop: () => Promise.all([postgres.stop(), redis.stop()]),
  };
}

async function privateServers() {
  const dataFolder = mkdtempSync(join(tmpdir(), 'alidade-test-'));
  const servers = await startPrivateServers({ dataFolder }, { say: console.error });
  return { ...servers, stop: () => servers.stop().then(() => rmSync(dataFolder, { recursive: true })) };
}

/** Builds, and starts one real Postgres and Redis for the whole run: in containers if a Docker engine answers. */
export default async function setUp(project) {
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
  const hasDocker = spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 10_000 }).status === 0;
  const { databaseUrl, redisUrl, stop } = await (hasDocker ? containers() : privateServers());
  project.provide('stores', { databaseUrl, redisUrl });
  return stop;
}
