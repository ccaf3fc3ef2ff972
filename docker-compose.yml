# Each service in its own container, behind one proxy. Put three secrets in .env first: see docs/deployment.md.
name: alidade

x-alidade: &alidade
  image: alidade
  pull_policy: never
  init: true
  environment: &environment
    ALIDADE_HOST: 0.0.0.0
    DATABASE_URL: postgresql://alidade:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/alidade
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379

x-service: &service
  <<: *alidade
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    migrations: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/health/ready').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 10s
    start_period: 30s

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: alidade
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      # Over TCP, which the image's first-time set-up does not listen on.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, alidade]
      interval: 2s
      retries: 30

  redis:
    image: redis:7.2
    restart: unless-stopped
    command:
      [
        redis-server,
        --appendonly,
        'yes',
        --maxmemory-policy,
        noeviction,
        --requirepass,
        '${REDIS_PASSWORD:?set it in .env}',
      ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: [redis:/data]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 30

  migrations:
    <<: *alidade
    pull_policy: build
    build: { context: ., dockerfile: infra/Dockerfile }
    command: [migrate]
    depends_on:
      postgres: { condition: service_healthy }

  mission:
    <<: *service
    command: [serve, mission]
    environment:
      <<: *environment
      ALIDADE_ADMIN_TOKEN: ${ALIDADE_ADMIN_TOKEN:?set it in .env}

  orbit:
    <<: *service
    command: [serve, orbit]

  manoeuvre:
    <<: *service
    command: [serve, manoeuvre]

  telemetry:
    <<: *service
    command: [serve, telemetry]

  pointing:
    <<: *service
    command: [serve, pointing]

  proxy:
    image: nginx:1.28
    restart: unless-stopped
    ports: ['${ALIDADE_HOST:-127.0.0.1}:${ALIDADE_PORT:-8080}:8080']
    volumes: [./infra/nginx.conf:/etc/nginx/nginx.conf:ro]
    depends_on: [mission, orbit, manoeuvre, telemetry, pointing]

volumes:
  postgres:
  redis:
