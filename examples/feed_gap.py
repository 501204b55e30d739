"""A MoldUDP64 feed handler on a bare socket, which notices a lost packet and asks for its messages again."""

import socket

from elox.client import Exchange
from elox.protocols import itch, mold


def messages(line, rerequest):
    """Each message once, in order, from the first packet that comes."""
    wanted = None
    while True:
        packet = mold.decode_packet(line.recv(2048))
        wanted = wanted or packet.sequence
        if packet.sequence > wanted:
            print(f"Message {wanted} is missing. Asking for it again.")
            line.sendto(mold.header(packet.session, wanted, packet.sequence + len(packet.messages) - wanted), rerequest)
            continue
        for payload in packet.messages[wanted - packet.sequence :]:
            wanted += 1
            yield itch.CODEC.decode(payload)


with Exchange() as exchange, socket.socket(type=socket.SOCK_DGRAM) as line:
    line.bind(exchange.feeds[0])
    line.settimeout(5)
    exchange.fault("lose_packet", after=1)
    exchange.seed("AAPL", bids=[(100, "149.99"), (200, "149.98"), (300, "149.97")])

    feed = messages(line, exchange.address("rerequest"))
    added = [next(feed).shares for _ in range(3)]

    assert added == [100, 200, 300]
    print("The handler saw all three orders:", added)
