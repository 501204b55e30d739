"""The MoldUDP64 re-request server: one packet for one request, at a bounded rate."""

# Not compiled: it runs seldom.

import asyncio
from typing import Any, Final, cast

from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.hub import Hub
from elox.protocols import mold
from elox.protocols.layout import ProtocolError

# The smallest ITCH frame is 14 bytes.
_MOST_IN_A_PACKET: Final = (mold.MAX_PACKET - mold.HEADER.size) // 14


class RerequestServer(asyncio.DatagramProtocol):
    def __init__(self, hub: Hub, encoder: ItchEncoder) -> None:
        self._hub = hub
        self._encoder = encoder
        self._transport: asyncio.DatagramTransport
        self._allowance = float(hub.limits.rerequests_per_second)
        self._refilled = hub.clock()
        self._paused = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)

    def pause_writing(self) -> None:
        self._paused = True

    def resume_writing(self) -> None:
        self._paused = False

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        peer, answer = f"{addr[0]}:{addr[1]}", b""
        try:
            self._take_allowance()
            answer = self._answer(mold.decode_request(data))
            self._transport.sendto(answer, addr)
        except ProtocolError as error:
            self._hub.complain("re-request ignored", f"rerequest from {peer}", str(error))
        if self._hub.on_rerequest is not None and len(data) == mold.HEADER.size:
            self._hub.on_rerequest(peer, data, answer)

    def _take_allowance(self) -> None:
        now, rate = self._hub.clock(), self._hub.limits.rerequests_per_second
        self._allowance = min(rate, self._allowance + max(0.0, now - self._refilled) * rate)
        self._refilled = now
        if self._allowance < 1 or self._paused:
            raise ProtocolError(f"more than {rate} came in a second (limits.rerequests_per_second)")
        self._allowance -= 1

    def _answer(self, request: mold.Request) -> bytes:
        session, encoder = request.session, self._encoder
        stream = encoder.stream if session == encoder.session else encoder.past.get(session)
        if stream is None:
            raise ProtocolError(f"session {session!a} was asked for; expected {self._encoder.session}")
        if not (0 < request.sequence <= stream.recorded and request.count):
            asked = f"{request.count} messages from number {request.sequence} were asked for"
            raise ProtocolError(f"{asked}; expected some from 1 to {stream.recorded}")
        count = min(request.count, _MOST_IN_A_PACKET, stream.recorded - request.sequence + 1)
        frames: list[bytes] = []
        while len(frames) < count:
            frames += stream.read(request.sequence + len(frames), count - len(frames))
        return mold.packets(session, request.sequence, b"".join(frames))[0]
