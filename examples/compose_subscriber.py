"""The subscriber of docker-compose.yml's test profile. It prints the multicast feed until it is stopped."""

import os
import socket
import sys
from pathlib import Path

from elox.client import Control
from elox.protocols import itch, mold

control = Control(os.environ["ELOX_URL"], os.environ.get("ELOX_CONTROL_TOKEN", ""))
group, port = control.get("/v1/venue")["feed_destinations"][0].split(":")

with socket.socket(type=socket.SOCK_DGRAM) as line:
    line.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    line.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(group) + socket.inet_aton("0.0.0.0"))
    line.bind((group, int(port)))
    line.settimeout(10)  # There is a heartbeat every second.
    while True:
        for payload in mold.decode_packet(line.recv(2048)).messages:
            print(itch.CODEC.decode(payload), flush=True)
        Path(sys.argv[1]).touch()  # For the health check: multicast is arriving.
