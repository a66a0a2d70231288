# docker compose up --build --scale worker=4
# Settings come from the shell or from a .env file; docs/operations.md explains them.

x-kofn: &kofn
  build: .
  restart: unless-stopped
  stop_grace_period: 20s
  networks: [default, store]
  depends_on:
    redis:
      condition: service_healthy

x-shared-settings: &shared-settings
  KOFN_REDIS_URL: redis://redis:6379
  KOFN_WEBHOOK_SECRET: ${KOFN_WEBHOOK_SECRET:-}
  KOFN_WEBHOOK_ALLOW: ${KOFN_WEBHOOK_ALLOW:-}
  KOFN_LOG_LEVEL: ${KOFN_LOG_LEVEL:-}

services:
  redis:
    image: redis:7.4-alpine
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - ${KOFN_REDIS_MEMORY_MB:-2048}mb
      - --maxmemory-policy
      - noeviction
    restart: unless-stopped
    networks: [store]
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      timeout: 2s
      retries: 60

  api:
    <<: *kofn
    command: [kofn, api, --host, 0.0.0.0, --port, "8000"]
    # The API is told where it is published, and beyond loopback it refuses to start without keys.
    # Before Docker 28, machines on the same network segment can reach even 127.0.0.1: set keys.
    ports:
      - ${KOFN_PUBLISHED_ON:-127.0.0.1}:${KOFN_PUBLISHED_PORT:-8000}:8000
    environment:
      <<: *shared-settings
      KOFN_PUBLISHED_ON: ${KOFN_PUBLISHED_ON:-127.0.0.1}
      KOFN_API_KEYS: ${KOFN_API_KEYS:-}
      KOFN_ALLOW_ANONYMOUS: ${KOFN_ALLOW_ANONYMOUS:-}
      KOFN_ALLOWED_HOSTS: ${KOFN_ALLOWED_HOSTS:-}
      KOFN_CORS_ORIGINS: ${KOFN_CORS_ORIGINS:-}
      KOFN_API_PROCESSES: ${KOFN_API_PROCESSES:-}
      KOFN_SUBMISSIONS_PER_MINUTE: ${KOFN_SUBMISSIONS_PER_MINUTE:-}
      KOFN_MAX_UNFINISHED_JOBS: ${KOFN_MAX_UNFINISHED_JOBS:-}
      KOFN_MAX_STORED_MB: ${KOFN_MAX_STORED_MB:-}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); assert c.getresponse().status == 200
      interval: 10s
      timeout: 5s
      start_period: 20s

  worker:
    <<: *kofn
    command: [kofn, worker, --concurrency, "${KOFN_WORKER_CONCURRENCY:-1}"]
    environment:
      <<: *shared-settings
      KOFN_RETENTION_DAYS: ${KOFN_RETENTION_DAYS:-}
      KOFN_JOB_MEMORY_MB: ${KOFN_JOB_MEMORY_MB:-}
      KOFN_LEASE_SECONDS: ${KOFN_LEASE_SECONDS:-}
      KOFN_SHUTDOWN_GRACE_SECONDS: ${KOFN_SHUTDOWN_GRACE_SECONDS:-}

networks:
  store:
    internal: true

volumes:
  jobs:
