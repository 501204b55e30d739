"""`elox feed`: a live ladder, or the tape."""

import asyncio
import sys
from collections import deque
from contextlib import suppress
from itertools import islice
from typing import Annotated

import typer
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from elox.cli.common import Password, Running, Url, User, fail, run
from elox.client import FeedBook, FeedClient, FeedReader, LoginError, TcpFeedClient
from elox.client.book import BookSide
from elox.client.control import DEFAULT_URL
from elox.protocols import itch
from elox.protocols.prices import format_price

_DEPTH = 7
_LONG_SESSION = 5_000  # Messages. Beyond that a snapshot is quicker than reading them all.


def feed(
    symbol: Annotated[str | None, typer.Argument(help="Show this symbol's ladder. With none, the tape.")] = None,
    tape: Annotated[bool, typer.Option("--tape", help="Print the symbol's messages instead of its ladder.")] = False,
    once: Annotated[bool, typer.Option("--once", help="Show the session so far, and stop.")] = False,
    url: Url = DEFAULT_URL,
    user: User = "FEED",
    password: Password = "",
) -> None:
    """Watch the ITCH feed of a running exchange. The ladder shows each price's queue, with ELO marked."""
    with suppress(KeyboardInterrupt):
        run(_watch(url, user, password, symbol and symbol.upper(), tape or symbol is None, once))


async def _watch(url: str, user: str, password: str, symbol: str | None, tape: bool, once: bool) -> None:
    exchange = Running(url)
    if symbol is not None and symbol not in exchange.venue["symbols"]:
        fail(f"{symbol} is not listed; listed: {' '.join(exchange.venue['symbols'][:20])}")
    session, so_far = exchange.venue["session"], exchange.venue["feed_sequence"]
    reader = await _join(exchange, user, password, snapshot=so_far > _LONG_SESSION and not (tape and once))
    try:
        if not tape and symbol is not None:
            await _show_ladder(reader, symbol, so_far, once or not sys.stdout.isatty())
            return
        while not (once and reader.sequence >= so_far):
            message = await reader.receive(None)
            is_new = reader.sequence > so_far or reader.session != session
            if symbol in (None, reader.book.symbols.get(message.locate)) and (once or is_new):
                print(tape_line(reader.book, message), flush=True)
    finally:
        await reader.close()


async def _join(exchange: Running, user: str, password: str, snapshot: bool) -> FeedReader:
    """By TCP if it can, which reaches wherever the control API does. MoldUDP64 needs no login."""
    ports = exchange.venue["ports"]
    glimpse = exchange.address("glimpse") if snapshot and "glimpse" in ports else None
    try:
        if "itch" in ports:
            return await TcpFeedClient(*exchange.address("itch"), user, password, glimpse=glimpse).connect()
        if glimpse is not None:
            mold = exchange.feed()
            return await FeedClient(
                *mold.lines,
                rerequest=mold.rerequest,
                interface=exchange.venue["feed_interface"],
                glimpse=glimpse,
                user=user,
                password=password,
            ).connect()
    except LoginError as error:
        if password or user != "FEED" or not (exchange.venue["feed_destinations"] and "rerequest" in ports):
            fail(f"{error}; give the --user and --password of an itch port")
    reader = await exchange.feed().connect()
    try:
        await reader.wait()
    except TimeoutError:
        await reader.close()
        fail("no datagram of the feed came; set listen.itch, and give the --user and --password of an itch port")
    return reader


def tape_line(book: FeedBook, message: itch.ItchMessage) -> str:
    seconds, fraction = divmod(message.timestamp, 1_000_000_000)
    fields = [
        f"{name}={format_price(value) if 'price' in name else value}"
        for name in message.__struct_fields__[3:]
        if name != "stock" and str(value := getattr(message, name)).strip()
    ]
    elo = " ELO" if getattr(message, "attribution", "") == itch.ELO_ATTRIBUTION else ""
    time = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction // 1000:06}"
    return f"{time} {book.symbols.get(message.locate, ''):<8} {type(message).__name__} {' '.join(fields)}{elo}"


async def _show_ladder(reader: FeedReader, symbol: str, so_far: int, once: bool) -> None:
    recent: deque[str] = deque(maxlen=4)

    async def read(until: int | None) -> None:
        while until is None or reader.sequence < until:
            message = await reader.receive(None)
            if reader.book.symbols.get(message.locate) == symbol and not isinstance(message, itch.StockDirectory):
                recent.append(tape_line(reader.book, message))

    await read(so_far)
    if once:
        Console().print(_ladder(reader.book, symbol, recent))
        return
    reading = asyncio.create_task(read(None))
    try:
        with Live(auto_refresh=False) as live:
            while not reading.done():
                live.update(_ladder(reader.book, symbol, recent), refresh=True)
                await asyncio.wait([reading], timeout=0.1)
        reading.result()
    finally:
        reading.cancel()  # After Ctrl-C it would fail with the closing reader, and nobody would be listening.


def _ladder(book: FeedBook, symbol: str, recent: deque[str]) -> RenderableType:
    table = Table(box=None)
    for title in ("", symbol, "Shares"):
        table.add_column(title, justify="right", min_width=len(title) or 3, no_wrap=True)
    table.add_column("Queue, first to trade on the left", no_wrap=True, max_width=max(33, Console().width - 26))
    sides: list[tuple[BookSide, str, str, int]] = [("sell", "ask", "red", -1), ("buy", "bid", "green", 1)]
    for side, name, colour, direction in sides:
        for price, shares in book.levels(symbol, side, _DEPTH)[::direction]:
            queue = Text(" ").join(
                Text(f"[{order.shares} ELO]", "bold yellow") if order.elo else Text(f"[{order.shares}]")
                for order in islice(book.queue(symbol, side, price), 30)
            )
            table.add_row(name, Text(format_price(price), colour), str(shares), queue)
    return Group(table, Text("\n" + "\n".join(recent), "dim", no_wrap=True, overflow="ellipsis"))
