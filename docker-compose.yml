# Set POSTGRES_PASSWORD, TSDASH_FIRST_USER and TSDASH_FIRST_PASSWORD, then `docker compose up`. See docs/team.md.
name: tsdash

x-tsdash: &tsdash
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-environment: &environment
  TSDASH_DB: postgresql://tsdash@db/tsdash
  # Outside the URL, so that the password may hold any character.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set a password for the database}
  TSDASH_COMTRADE_KEY: ${TSDASH_COMTRADE_KEY:-}
  TSDASH_COMTRADE_URL: ${TSDASH_COMTRADE_URL:-}
  TSDASH_EUROSTAT_URL: ${TSDASH_EUROSTAT_URL:-}
  TSDASH_EUROSTAT_DATASET: ${TSDASH_EUROSTAT_DATASET:-}
  TSDASH_DOWNLOADS: /var/lib/tsdash/downloads
  HTTPS_PROXY: ${HTTPS_PROXY:-}

services:
  db:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: tsdash
      POSTGRES_DB: tsdash
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    networks: [store]
    healthcheck:
      # Over TCP: during its first set-up, Postgres answers on its socket before it is ready.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "tsdash", "--dbname", "tsdash"]
      interval: 5s
      timeout: 5s
      retries: 20

  app:
    <<: *tsdash
    depends_on:
      db:
        condition: service_healthy
    environment:
      <<: *environment
      TSDASH_FIRST_USER: ${TSDASH_FIRST_USER:?set the name of the first analyst}
      TSDASH_FIRST_PASSWORD: ${TSDASH_FIRST_PASSWORD:?set a password for the first analyst}
      TSDASH_HOSTS: ${TSDASH_HOSTS:-}
      TSDASH_HTTPS: ${TSDASH_HTTPS:-}
      TSDASH_PROXY_HEADER: ${TSDASH_PROXY_HEADER:-}
      TSDASH_PROXY_ROLE: ${TSDASH_PROXY_ROLE:-}
      TSDASH_TRUSTED_PROXIES: ${TSDASH_TRUSTED_PROXIES:-}
    ports:
      - ${TSDASH_PUBLISH:-127.0.0.1:8050}:8050
    volumes:
      - files:/var/lib/tsdash
    networks: [default, store, cluster]

  update:
    <<: *tsdash
    profiles: [update]
    command: ["sh", "-c", "while true; do tsdash update && sleep 7d || sleep 6h; done"]
    depends_on:
      app:
        condition: service_healthy  # the app creates the store
    environment:
      <<: *environment
      TSDASH_DASHBOARD_URL: ${TSDASH_DASHBOARD_URL:-http://127.0.0.1:8050}
    volumes:
      - files:/var/lib/tsdash
    networks: [default, store]
    healthcheck:
      disable: true

  scheduler:
    <<: *tsdash
    profiles: [cluster]
    command: ["dask", "scheduler", "--port", "8786", "--no-dashboard"]
    networks: [cluster]
    healthcheck:
      disable: true

  worker:
    <<: *tsdash
    profiles: [cluster]
    command: ["dask", "worker", "tcp://scheduler:8786", "--no-dashboard"]
    depends_on: [scheduler]
    networks: [cluster]
    deploy:
      replicas: 2
    healthcheck:
      disable: true

# Dask runs whatever it is sent, so it is kept from the outside and from the database.
networks:
  store:
    internal: true
  cluster:
    internal: true

volumes:
  database:
  files:
