# The daemon refuses to start until its store holds a token. From this folder:
#   docker compose run --rm tensorbit token add admin --admin
#   docker compose up --detach
name: tensorbit

services:
  tensorbit:
    image: tensorbit
    pull_policy: build
    build:
      context: ..
      dockerfile: docker/Dockerfile
    ports:
      # Tokens travel in clear text without TLS, so the port is published on loopback only.
      - "127.0.0.1:8080:8080"
    volumes:
      - store:/var/lib/tensorbit
    restart: unless-stopped
    # Keep this above TENSORBIT_GRACE.
    stop_grace_period: 90s
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  store:
