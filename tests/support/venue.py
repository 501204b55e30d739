"""Real exchanges on loopback, in the test's own event loop, with a real clock that the test can push."""

import asyncio
import socket
import time
from contextlib import AsyncExitStack
from datetime import datetime

import aiohttp

from elox.client import FeedClient, FixClient, OuchClient
from elox.server.config.loading import make_config
from elox.server.config.schema import DEFAULT_LISTEN
from elox.server.exchange import Exchange

HOST = "127.0.0.1"
TEN_O_CLOCK = 36_000 * 10**9
LISTENERS = [name for name in DEFAULT_LISTEN.__struct_fields__ if type(getattr(DEFAULT_LISTEN, name)) is int]


async def settle():
    """Let both ends of every loopback connection run. Loopback delivers at once, so no time has to pass."""
    for _ in range(12):
        await asyncio.sleep(0)


class Venues(AsyncExitStack):
    async def start(self, data_dir=None, **tables):
        venue = Venue()
        self.push_async_callback(venue.stop)
        await venue.start(data_dir, tables)
        return venue


class Venue:
    async def start(self, data_dir, tables):
        self.stack = AsyncExitStack()
        self.skew = 0.0
        self.feed = await self.stack.enter_async_context(FeedClient((HOST, 0)))
        self.config = make_config(
            {
                "listen": dict.fromkeys(LISTENERS, 0),
                "feed": {"destinations": [f"{HOST}:{self.feed.lines[0][1]}"]},
                "clock": {"mode": "manual", "start": datetime(2017, 8, 1, 10)},
                "symbols": [{"name": "AAPL", "previous_close": "11.00"}, {"name": "NOEL", "elo": False}],
            }
            | tables
        )
        self.exchange = await self.stack.enter_async_context(Exchange(self.config, data_dir, self.real_clock))
        self.ports = self.exchange.ports
        self.feed.rerequest = (HOST, self.ports.get("rerequest"))
        self.http = await self.stack.enter_async_context(aiohttp.ClientSession())

    async def stop(self):
        await self.stack.aclose()
        if hasattr(self, "exchange") and self.exchange.failure:
            failure, self.exchange.failure = self.exchange.failure, None
            raise failure

    def real_clock(self):
        return time.time() + self.skew

    async def pass_real_time(self, seconds):
        await settle()
        self.exchange.tick()
        self.skew += seconds
        self.exchange.tick()
        await settle()

    @property
    def complaints(self):
        return [text for _, text in self.exchange.core.hub.complaints]

    def url(self, path=""):
        return f"http://{HOST}:{self.ports['control']}{path}"

    async def call(self, method, path, body=None, status=200, **options):
        async with self.http.request(method, self.url(path), json=body, **options) as response:
            assert response.status == status, await response.text()
            return await response.json()

    async def get(self, path, **options):
        return await self.call("GET", path, **options)

    async def post(self, path, body=None, **options):
        return await self.call("POST", path, body, **options)

    async def away(self, bid, ask, size=100, symbol="AAPL"):
        quote = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
        return await self.call("PUT", f"/v1/away/{symbol}", quote)

    async def book(self, side="bids", symbol="AAPL"):
        entries = (await self.get(f"/v1/books/{symbol}"))[side]
        return [
            (e["shares"], e["price"], "elo" if e["elo"] else "shown" if e["displayed"] else "hidden") for e in entries
        ]

    async def published(self):
        """The feed's messages since the last call."""
        await settle()
        return await self.feed.read_to((await self.get("/v1/venue"))["feed_sequence"])

    async def join(self, client):
        return await self.stack.enter_async_context(client)

    async def ouch(self, user="OUCH", password="", **options):
        return await self.join(OuchClient(HOST, self.ports["ouch42"], user, password, **options))

    async def fix(self, user="FIXC", password="", **options):
        return await self.join(FixClient(HOST, self.ports["fix"], user, password, **options))

    def raw(self, listener):
        connection = Raw(self.ports[listener])
        self.stack.callback(connection.close)
        return connection


class Raw:
    """A bare TCP connection that uses none of our codecs."""

    def __init__(self, port):
        self.socket = socket.create_connection((HOST, port))
        self.socket.setblocking(False)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.closed = False

    async def ask(self, data=b""):
        """Send, and return all that comes back."""
        await asyncio.get_running_loop().sock_sendall(self.socket, data)
        answer = b""
        while not self.closed:
            await settle()
            try:
                part = self.socket.recv(1 << 22)
            except BlockingIOError:
                break
            except ConnectionResetError:
                part = b""
            answer += part
            self.closed = not part
        return answer

    def close(self):
        self.socket.close()
