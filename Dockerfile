# This stage has a C compiler, with which the install compiles the engine.
FROM python:3.11-bookworm AS build
# 1 fails rather than fall back to plain Python. 0 asks for plain Python.
ARG ELOX_COMPILE=1
WORKDIR /src
COPY . .
RUN python -m venv --without-pip /opt/elox \
    && python -m pip --python /opt/elox/bin/python install --no-cache-dir --constraint constraints.txt ".[databento]"
RUN /opt/elox/bin/elox --version

FROM python:3.11-slim-bookworm
LABEL org.opencontainers.image.title="elox" \
    org.opencontainers.image.description="A Nasdaq-style exchange for testing trading clients and feed handlers" \
    org.opencontainers.image.version="0.2.0" \
    org.opencontainers.image.licenses="MIT" \
    org.opencontainers.image.authors="The elox authors"
RUN groupadd --gid 10001 elox && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin elox \
    && install --directory --owner elox --group elox /data
COPY --from=build /opt/elox /opt/elox
COPY config/docker.toml /etc/elox/venue.toml
# Here and not in CMD, which any argument replaces.
ENV PATH=/opt/elox/bin:$PATH PYTHONUNBUFFERED=1 ELOX_CONFIG=/etc/elox/venue.toml ELOX_DATA_DIR=/data
USER 10001:10001
VOLUME /data
EXPOSE 31002/udp 31003 31004 31042 31044 31050 31080
HEALTHCHECK --interval=3s --timeout=5s --start-period=60s \
    CMD python -c "from elox.client import Control; Control('127.0.0.1:${ELOX_LISTEN_CONTROL:-31080}').get('/health')"
ENTRYPOINT ["elox"]
CMD ["serve"]
