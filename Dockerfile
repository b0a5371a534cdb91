# For arm64, armv7 and amd64. compose.yaml runs it; docs/install.md explains both.
ARG BASE=docker.io/library/debian:trixie-slim

FROM ${BASE} AS python
# On 32-bit ARM the environment relies on Debian's numpy.
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -yqq --no-install-recommends python3 \
        $([ "$(dpkg --print-architecture)" != armhf ] || echo python3-numpy) \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb

FROM python AS build
ARG PIP_CERT
ARG PIP_INDEX_URL
ARG PIP_EXTRA_INDEX_URL
COPY . /src
RUN sh /src/deploy/make-environment.sh /opt/pixeld && /opt/pixeld/bin/pip uninstall --quiet --yes pip

FROM python
COPY --from=build /opt/pixeld /opt/pixeld
COPY deploy/docker-entrypoint.sh /opt/pixeld/
ENV PATH=/opt/pixeld/bin:$PATH STATE_DIRECTORY=/var/lib/pixeld PYTHONNOUSERSITE=1
VOLUME /etc/pixeld /var/lib/pixeld
EXPOSE 80/tcp 4048/udp 5568/udp 6454/udp
HEALTHCHECK --interval=60s --timeout=30s --start-period=60s CMD ["nice", "pixeld", "status"]
ENTRYPOINT ["sh", "/opt/pixeld/docker-entrypoint.sh"]
