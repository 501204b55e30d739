"""An OUCH 4.2 client on a bare socket, which survives a dropped connection without doubling its order.

It does the two things that OUCH asks of it: it logs in again from the first message that it lacks, and it sends an
unanswered order again under the same token.
"""

import socket

from elox.client import Exchange
from elox.protocols import ouch42, soup


def packets(connection):
    framer = soup.Framer()
    while data := connection.recv(4096):
        yield from framer.feed(data)


def place(address, order):
    session, wanted = "", 1
    for _ in range(3):
        try:
            with socket.create_connection(address, timeout=5) as connection:
                connection.sendall(soup.LoginRequest("CLIENT", "", session, wanted).encode())
                for packet in packets(connection):
                    if packet[0] == soup.LOGIN_ACCEPTED:
                        session = soup.LoginAccepted.decode(packet[1:]).session
                        connection.sendall(soup.packet(soup.UNSEQUENCED_DATA, ouch42.INBOUND.encode(order)))
                    elif packet[0] == soup.SEQUENCED_DATA:
                        wanted += 1
                        answer = ouch42.OUTBOUND.decode(packet[1:])
                        if isinstance(answer, ouch42.Accepted | ouch42.Rejected) and answer.token == order.token:
                            return answer
        except ConnectionError:
            pass
        print("The connection dropped with the order unanswered.")
    raise ConnectionError("no answer came")


with Exchange() as exchange:
    exchange.fault("drop_after_accept", "ouch42:CLIENT")

    answer = place(exchange.address("ouch42"), ouch42.EnterOrder("ORDER-1", "B", 100, "AAPL", 150_0000))

    assert isinstance(answer, ouch42.Accepted)
    assert [bid["shares"] for bid in exchange.book("AAPL")["bids"]] == [100]
    print(exchange.transcript())
    print("The book holds the order once.")
