# docker compose up                                   the exchange
# ELOX_PORT_PREFIX=32 docker compose -p second up     another beside it, on ports 32xxx
# docker compose -p elox-test --profile test up --build --exit-code-from client-test

x-client: &client
  build: .
  profiles: [test]
  init: true
  entrypoint: [python]
  environment:
    - ELOX_URL=http://exchange:31080
    - ELOX_CONTROL_TOKEN
  volumes:
    - ./examples:/examples:ro

services:
  exchange:
    build: .
    command: serve ${ELOX_FLAGS:-}
    environment: # Passed on when they are set. Any other ELOX_TABLE_KEY may be added.
      - ELOX_CLOCK_MODE
      - ELOX_CLOCK_START
      - ELOX_CLOCK_SPEED
      - ELOX_CONTROL_TOKEN
      - ELOX_FIX_COMP_ID
      - ELOX_RULES_EDITION
      - ELOX_SYMBOLS
      - >- # So that tools on the host find the ports below.
        ELOX_CONTROL_PUBLISHED=ouch42=${ELOX_PORT_PREFIX:-31}042, ouch50=${ELOX_PORT_PREFIX:-31}050,
        fix=${ELOX_PORT_PREFIX:-31}044, itch=${ELOX_PORT_PREFIX:-31}003, glimpse=${ELOX_PORT_PREFIX:-31}004,
        control=${ELOX_PORT_PREFIX:-31}080
    ports:
      - 127.0.0.1:${ELOX_PORT_PREFIX:-31}042:31042 # OUCH 4.2
      - 127.0.0.1:${ELOX_PORT_PREFIX:-31}050:31050 # OUCH 5.0
      - 127.0.0.1:${ELOX_PORT_PREFIX:-31}044:31044 # FIX
      - 127.0.0.1:${ELOX_PORT_PREFIX:-31}003:31003 # ITCH over TCP
      - 127.0.0.1:${ELOX_PORT_PREFIX:-31}004:31004 # GLIMPSE
      - 127.0.0.1:${ELOX_PORT_PREFIX:-31}080:31080 # Control API and dashboard
    volumes:
      - ./config/docker.toml:/etc/elox/venue.toml:ro
      - data:/data

  subscriber:
    <<: *client
    command: [/examples/compose_subscriber.py, /dev/shm/subscribed]
    depends_on:
      exchange: { condition: service_healthy }
    healthcheck: # Multicast has reached it.
      test: [CMD, test, -e, /dev/shm/subscribed]
      interval: 1s
      retries: 15

  client-test:
    <<: *client
    command: [/examples/compose_client.py]
    depends_on:
      subscriber: { condition: service_healthy }
    healthcheck:
      disable: true

volumes:
  data:
