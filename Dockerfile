# This stage has a C compiler, with which the install compiles the engine.
FROM python:3.11-bookworm AS build
ARG ELOX_COMPILE
WORKDIR /src
COPY . .
RUN python -m venv --without-pip /opt/elox \
    && python -m pip --python /opt/elox/bin/python install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --system --uid 10001 elox && install --directory --owner elox /data
COPY --from=build /opt/elox /opt/elox
COPY config/docker.toml /etc/elox/venue.toml
ENV PATH=/opt/elox/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
VOLUME /data
EXPOSE 31002/udp 31003 31004 31042 31044 31050 31080
HEALTHCHECK --interval=3s --timeout=5s --start-period=60s \
    CMD python -c "from elox.client import Control; Control('127.0.0.1:${ELOX_LISTEN_CONTROL:-31080}').get('/health')"
ENTRYPOINT ["elox"]
CMD ["serve", "--config", "/etc/elox/venue.toml", "--data-dir", "/data"]
