# Two replicas on PostgreSQL, behind a proxy. docs/kubernetes.md gives the first run.
name: tensorbit-replicas

x-replica: &replica
  image: tensorbit
  pull_policy: never
  environment:
    TENSORBIT_STORE: postgresql://tensorbit@database/tensorbit
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
  depends_on:
    database: {condition: service_healthy}
  restart: unless-stopped
  # Keep this above TENSORBIT_GRACE.
  stop_grace_period: 90s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  first: *replica
  second: *replica

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: tensorbit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tensorbit]
      interval: 2s
      retries: 30
    restart: unless-stopped

  proxy:
    image: haproxy:2.6
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    ports:
      # Tokens travel in clear text without TLS, so the port is published on loopback only.
      - "127.0.0.1:8080:8080"
    depends_on: [first, second]
    restart: unless-stopped

volumes:
  database:
