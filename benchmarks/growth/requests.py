"""Crowds of messages, symbols and ports, and against them each request of FIX, OUCH, the feed and the control API."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.growth.venue import ASK, BID, Crowd, Request, Venue
from elox.control.calls.watch import watch
from elox.control.context import SET_UPS, Call, Context, all_calls
from elox.control.pacing import SIZES
from elox.engine.model import commands
from elox.engine.model.reasons import BreakReason
from elox.engine.model.settings import SymbolSpec
from elox.engine.model.terms import Customer, Side
from tests.support import spec

_PRICE = f"{BID / 100:.2f}"
_TAIL = "54=1|55=AAPL|60=20170801-14:00:00|"
_BOOK = "146=1|55=AAPL|262={}|263={}|264={}|265=1|267=2|269=0|269=1|"


def _fix_orders(venue: Venue, count: int, more: str = "") -> list[str]:
    names = [venue.name() for _ in range(count)]
    venue.fix("D", [spec.fix_order(name, price=_PRICE, more=more) for name in names])
    return names


def _fix_replace(venue: Venue, name: str, more: str = "") -> str:
    new = venue.name()
    venue.fix("G", [spec.fix_order(new, shares=200, price=_PRICE, more=f"41={name}|{more}")])
    return new


def _many_fix_orders(size: int) -> Venue:
    venue = Venue()
    venue.tokens = _fix_orders(venue, size)
    return venue


def _finished_fix_orders(size: int) -> Venue:
    venue = Venue()
    venue.tokens = _fix_orders(venue, size, "59=3|")
    return venue


def _long_chain(size: int) -> Venue:
    venue = Venue()
    (name,) = _fix_orders(venue, 1)
    venue.tokens = [name] * 20
    for _ in range(size):
        name = _fix_replace(venue, name)
    return venue


def _late_replaces(size: int) -> Venue:
    venue = Venue("09:00")
    venue.tokens = _fix_orders(venue, size, "59=0|")
    venue.go_to("09:28:01")
    for name in venue.tokens:
        _fix_replace(venue, name, "59=0|")
    if len(venue.market.symbols["AAPL"].deferred) != size:
        raise SystemExit("the replaces do not wait for the opening cross")
    return venue


def _gap(size: int) -> Venue:
    venue = Venue()
    venue.fix("0", [""] * size, skipping=1_000_000)
    return venue


def _watched_book(size: int) -> Venue:
    venue = Venue()
    for number in range(size):
        venue.enter(Side.BUY, 100, BID - number // 2, venue.many)
    venue.fix("V", [_BOOK.format(venue.name(), 1, depth) for depth in (0, 1, 5)])
    return venue


_FIX = {
    "FIX order": Request(lambda venue: _fix_orders(venue, 1)),
    "FIX status by the first ClOrdID": Request(lambda v: v.fix("H", [f"11={v.tokens[0]}|54=1|55=AAPL|"])),
    "FIX status of no order": Request(lambda venue: venue.fix("H", ["11=NONE|54=1|55=AAPL|"])),
    "FIX order with a used ClOrdID": Request(lambda v: v.fix("D", [spec.fix_order(v.tokens[0], price=_PRICE)])),
    "FIX replace": Request(lambda venue: _fix_replace(venue, venue.tokens.pop())),
    "FIX cancel": Request(lambda v: v.fix("F", [f"11={v.name()}|38=100|41={v.tokens.pop()}|{_TAIL}"])),
    "FIX test request": Request(lambda venue: venue.fix("1", ["112=A|"])),
    "FIX resend of a few": Request(lambda venue: venue.fix("2", ["7=2|16=200|"])),
    "FIX resend of all": Request(lambda venue: venue.fix("2", ["7=1|16=0|"])),
    "FIX top of the book": Request(lambda venue: venue.fix("V", [_BOOK.format(venue.name(), 0, 1)])),
    "FIX whole book": Request(lambda venue: venue.fix("V", [_BOOK.format(venue.name(), 0, 0)]), walks=True),
    "FIX mass status": Request(lambda venue: venue.fix("AF", [f"584={venue.name()}|585=7|"]), walks=True),
    "FIX mass cancel": Request(lambda v: v.fix("q", [f"11={v.name()}|60=20170801-14:00:00|530=7|"]), once=True),
    "the open": Request(lambda venue: venue.go_to("09:31"), walks=True, once=True),
}


def _log_in(venue: Venue, listener: str, user: bytes, sequence: bytes = b"1") -> None:
    venue.connect(listener).feed(spec.login(user, sequence=sequence))


def _leave(venue: Venue) -> None:
    venue.wires[-1].feed(spec.soup(b"O"))


def _many_ouch_orders(size: int, listener: str) -> Venue:
    venue = Venue()
    _log_in(venue, listener, b"WIRE")
    for _ in range(size):
        venue.tokens.append(venue.name())
        venue.wires[-1].feed(_ouch_order(listener, venue.tokens[-1]))
    return venue


def _ouch_order(listener: str, name: str) -> bytes:
    if listener == "ouch50":
        return spec.enter50(int(name[1:]), price=BID * 100)
    return spec.enter(name.encode(), price=BID * 100)


def _ouch(listener: str) -> Crowd:
    def send(message: Callable[[Venue], bytes]) -> Request:
        return Request(lambda venue: venue.wires[-1].feed(message(venue)))

    def cancel(venue: Venue) -> bytes:
        name = venue.tokens.pop()
        return (
            spec.cancel(name.encode())
            if listener == "ouch42"
            else spec.soup(b"U", b"X" + spec.u(int(name[1:]), 4) + bytes(6))
        )

    def replace(venue: Venue) -> bytes:
        old, new = venue.tokens.pop(), venue.name()
        if listener == "ouch42":
            return spec.replace(old.encode(), new.encode(), 200, BID * 100)
        fields = [spec.u(int(old[1:]), 4), spec.u(int(new[1:]), 4), spec.u(200, 4), spec.u(BID * 100, 8)]
        return spec.soup(b"U", b"U" + b"".join(fields) + b"0YN" + b"MINE".ljust(14) + bytes(2))

    def again(sequence: bytes, venue: Venue) -> None:
        _leave(venue)
        venue.sequencer.commit()
        _log_in(venue, listener, b"WIRE", sequence)

    tried = {
        "order": send(lambda venue: _ouch_order(listener, venue.name())),
        "order with a used token": send(lambda venue: _ouch_order(listener, venue.tokens[0])),
        "cancel": send(cancel),
        "replace": send(replace),
        "login": Request(partial(again, b"0")),
        "login with a replay": Request(partial(again, b"1")),
    }
    return Crowd(partial(_many_ouch_orders, listener=listener), tried)


# What a control call is given, by the argument's name. The calls that need any other are left out.
_ARGUMENTS = {"symbol": "AAPL", "mpid": "MANY"}


def _read(call: Call, venue: Venue) -> Any:
    if venue.context is None:
        parts = {field.name: getattr(venue.core, field.name, "") for field in dataclasses.fields(Context)}
        venue.context = Context(**parts | {"record": venue.core.store, "kept": {}})
        for set_up in SET_UPS:
            set_up(venue.context)
        watch(venue.context)
    return call.handler(venue.context, **{name: _ARGUMENTS[name] for name in call.types if name in _ARGUMENTS})


def _reads() -> dict[str, Request]:
    def can_be_made(call: Call) -> bool:
        _, *parameters = inspect.signature(call.handler).parameters.values()
        needed = {each.name for each in parameters if each.default is each.empty}
        return call.method == "GET" and needed <= set(_ARGUMENTS) and not inspect.iscoroutinefunction(call.handler)

    whole_lists = ("/v1/venue", "/v1/connections", "/metrics", "/v1/feed/recording", "/v1/blotter")
    left_out = ("/openapi.json", "/v1/listeners")  # They need a real exchange.
    return {
        f"GET {call.path}": Request(partial(_read, call), walks=call.handler in SIZES or call.path in whole_lists)
        for call in filter(can_be_made, all_calls())
        if call.path not in left_out
    }


def _trade_and_break(venue: Venue) -> None:
    venue.enter(Side.SELL, 100, BID)
    symbol, fills = venue.core.trades.find(venue.market.last_match)
    venue.submit(commands.BreakTrade(venue.market.last_match, symbol, BreakReason.ERRONEOUS, fills))


_ANY = (
    _reads()
    | {
        "an order": Request(lambda venue: venue.cancel(venue.enter(Side.BUY, 100, BID))),
        "an away quote": Request(lambda venue: venue.away(BID, ASK)),
        "a trade and its break": Request(
            _trade_and_break, walks=True
        ),  # It is found by halving, within a block by reading.
        "a new OUCH port": Request(lambda venue: _log_in(venue, "ouch42", b"N" + venue.name()[-5:].encode())),
        "a new symbol": Request(lambda v: v.submit(commands.ListSymbol(SymbolSpec(name=v.name())))),
        "a second passes": Request(lambda venue: venue.wait(1_000)),
        "ITCH login": Request(lambda venue: (_log_in(venue, "itch", b"FEED", b"0"), _leave(venue))),
        "ITCH login with a replay": Request(lambda venue: _log_in(venue, "itch", b"FEED")),
        "GLIMPSE": Request(
            lambda venue: venue.core.glimpse.fill(venue.sequencer.stream(venue.name()), venue.market), True
        ),
        "a week passes": Request(lambda venue: venue.go_to("10:00", "2017-08-08"), walks=True, once=True),
        "a reset": Request(lambda venue: venue.core.reset(), walks=True, once=True),
    }
)


def _elo_orders(size: int) -> Venue:
    venue = Venue()
    for _ in range(size):
        venue.enter(Side.BUY, 100, BID, venue.many, customer=Customer.ELO)
    return venue


def _symbols(size: int) -> Venue:
    venue = Venue(symbols=size)
    for symbol in ["AAPL"] * 5 + list(venue.market.symbols)[::10]:
        venue.enter(Side.BUY, 100, BID, venue.many, symbol)
    return venue


def _ports(size: int) -> Venue:
    """Each of a member of its own, with an ELO order."""
    venue = _elo_orders(5)
    for number in range(size):
        _log_in(venue, "ouch42", b"%04X" % number)
        venue.enter(Side.BUY, 100, BID, f"ouch42:{number:04X}", customer=Customer.ELO)
        _leave(venue)
        venue.wires.pop().close()
        venue.sequencer.commit()
        venue.core.hub.connections.popitem()
    return venue


CROWDS = {
    "FIX orders": Crowd(_many_fix_orders, _FIX),
    "FIX orders that are over": Crowd(_finished_fix_orders, _FIX),
    "FIX replaces of one order": Crowd(_long_chain, _FIX),
    "FIX replaces after 09:28": Crowd(_late_replaces, _FIX),
    "FIX messages behind a gap": Crowd(
        _gap,
        {
            "one more": Request(lambda venue: venue.fix("0", [""], skipping=1_000_000)),
            "a sequence reset": Request(lambda venue: venue.fix("4", [f"36={venue.name()[1:]}0|"])),
        },
    ),
    "prices that FIX market data follows": Crowd(
        _watched_book,
        {
            "a new best bid": Request(lambda venue: venue.cancel(venue.enter(Side.BUY, 100, BID + 1))),
            "an order far behind": Request(lambda venue: venue.cancel(venue.enter(Side.BUY, 100, BID - 1_900))),
        },
    ),
    "OUCH 4.2 orders": _ouch("ouch42"),
    "OUCH 5.0 orders": _ouch("ouch50"),
    "orders, asked about": Crowd(_elo_orders, _ANY),
    "symbols": Crowd(_symbols, _ANY),
    "ports and members": Crowd(_ports, _ANY),
}
