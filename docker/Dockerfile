# Build from the top of the checkout: docker build -f docker/Dockerfile -t tensorbit .
# docs/install.md explains the first run.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /source
COPY deploy/install-packages deploy/packages.txt deploy/
RUN deploy/install-packages build deb
COPY . .
RUN make deb

FROM ${BASE}
COPY --from=build /source/build/deb/tensorbit_*.deb /tmp/
# The user's number is fixed, so that volumes outlive images. The standalone sysusers keeps apt from
# pulling in systemd.
RUN groupadd --gid 10001 tensorbit \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/tensorbit --shell /usr/sbin/nologin tensorbit \
    && install -d -m 700 -o tensorbit -g tensorbit /var/lib/tensorbit \
    && apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
        systemd-standalone-sysusers /tmp/tensorbit_*.deb \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /tmp/*.deb

ENV TENSORBIT_LISTEN=0.0.0.0:8080 \
    TENSORBIT_STORE=/var/lib/tensorbit/tensorbit.db
USER 10001:10001
WORKDIR /var/lib/tensorbit
VOLUME /var/lib/tensorbit
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["tensorbit", "health"]
ENTRYPOINT ["tensorbit"]
CMD ["serve"]
