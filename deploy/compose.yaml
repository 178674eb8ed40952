# One machine: an API that only queues, workers, and PostgreSQL. See docs/deployment.md.
name: offer-engine

x-engine: &engine
  build: ..
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # Longer than the drain, so that running jobs finish or are handed back.
  stop_grace_period: 40s
  volumes: ["data:/data"]
  depends_on:
    postgres: {condition: service_healthy}

x-store: &store
  OFFER_ENGINE_DATABASE_URL: postgresql://offer_engine@postgres/offer_engine
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}

services:
  api:
    <<: *engine
    ports: ["127.0.0.1:8000:8000"]
    mem_limit: 4g
    environment:
      <<: *store
      OFFER_ENGINE_API_KEYS: ${OFFER_ENGINE_API_KEYS:?set it in deploy/.env}
      OFFER_ENGINE_WORKERS: "0"

  worker:
    <<: *engine
    # The port answers the image's health check.
    command: [worker, --port, "8000"]
    mem_limit: 8g
    deploy: {replicas: 2}
    environment:
      <<: *store
      OFFER_ENGINE_WORKERS: "1"
      OFFER_ENGINE_JOB_MEMORY_LIMIT_MIB: "5120"

  postgres:
    image: postgres:15.14-bookworm
    restart: unless-stopped
    volumes: ["database:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: offer_engine
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    healthcheck:
      # Over TCP, since the server that first sets up the database listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, offer_engine]
      interval: 5s
      retries: 12

volumes:
  data:
  database:
