"""A crowd of each kind of order, and against it each kind of order and each thing that can happen to a symbol."""

from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.growth.venue import ASK, BID, CENT, Crowd, Request, Venue
from elox.engine.model import commands
from elox.engine.model.terms import (
    Cross,
    Customer,
    MinimumBy,
    OrderType,
    Peg,
    Route,
    SelfMatch,
    Side,
    Sweep,
    TimeInForce,
)
from elox.engine.model.units import MINUTE

BUY, SELL = Side.BUY, Side.SELL
HIDDEN = {"order_type": OrderType.NON_DISPLAYED}
MELO = {"order_type": OrderType.MIDPOINT_ELO}
IOC = {"tif": TimeInForce.IOC}
SEVERAL = {"minimum_by": MinimumBy.SEVERAL}

_KINDS: dict[str, dict[str, Any]] = {
    "plain": {},
    "ELO": {"customer": Customer.ELO},
    "hidden": HIDDEN,
    "reserve": {"display_size": 100},
    "Post-Only": {"order_type": OrderType.POST_ONLY},
    "primary peg": {"peg": Peg.PRIMARY},
    "market peg": HIDDEN | {"peg": Peg.MARKET, "peg_offset": -8 * CENT},
    "midpoint peg": HIDDEN | {"peg": Peg.MIDPOINT},
    "Midpoint Peg Post-Only": {"order_type": OrderType.MIDPOINT_PEG_POST_ONLY},
    "Market Maker Peg": {"order_type": OrderType.MARKET_MAKER_PEG},
    "M-ELO": MELO,
    "discretion": {"discretion_offset": 2 * CENT},
    "Trade Now": HIDDEN | {"trade_now": True},
    "routable": {"route": Route.STGY},
    "minimum quantity": HIDDEN | {"min_quantity": 200},
    "self-match prevention": {"self_match": SelfMatch.CANCEL_NEWEST},
    "sweep": {"sweep": Sweep.ISO},
    "expiring": {"tif": TimeInForce.SHEX, "life_ns": 60 * MINUTE},
    "good till cancelled": {"tif": TimeInForce.SGTC},
    "on close": {"cross": Cross.CLOSING, **IOC},
    "imbalance only": {"cross": Cross.CLOSING, "imbalance_only": True, **IOC},
}
_AT_THE_MIDPOINT = ("midpoint peg", "Midpoint Peg Post-Only", "M-ELO")
_PASSING = {"IOC": IOC, "fill-or-kill": IOC | {"min_quantity": 200}}


def _come_and_go(venue: Venue, side: Side, cents: int | None, shares: int = 200, **terms: Any) -> None:
    token = venue.enter(side, shares, cents, **terms)
    if terms.get("order_type") is OrderType.MIDPOINT_ELO:
        venue.wait(500)
    venue.cancel(token)


def _change(venue: Venue, how: str) -> None:
    """One from the middle of the crowd."""
    if not venue.tokens or not (
        order := venue.market.ports[venue.many].orders.get(venue.tokens.pop(len(venue.tokens) // 2))
    ):
        return
    limit, shares = abs(order.limit) if order.profile.has_limit else None, order.open + order.spent
    changes: dict[str, commands.AnyCommand] = {
        "cancel": commands.CancelOrder(venue.many, order.token),
        "reduce": commands.CancelOrder(venue.many, order.token, shares - 1),
        "modify": commands.ModifyOrder(venue.many, order.token, order.side, shares + 100),
        "replace": commands.ReplaceOrder(
            venue.many, order.token, venue.name(), shares + 100, limit, order.profile.given
        ),
        "trade now": commands.TradeNow(venue.many, order.token),
    }
    venue.submit(changes[how])


def _halt_and_resume(venue: Venue) -> None:
    if venue.market.symbols["AAPL"].trading:
        venue.submit(commands.Halt("AAPL", "T1"))
    venue.submit(commands.Resume("AAPL", True))
    venue.wait(600_000)


REQUESTS = {
    "an order far behind": Request(partial(_come_and_go, side=BUY, cents=BID - 1_900)),
    "an order far away on the other side": Request(partial(_come_and_go, side=SELL, cents=ASK + 500)),
    "a new away size": Request(lambda venue: [venue.away(BID, ASK, size) for size in (200, 100)]),
    "a new away bid": Request(lambda venue: [venue.away(bid, ASK) for bid in (BID + 1, BID)]),
    "a new away offer": Request(lambda venue: [venue.away(BID, ask) for ask in (ASK + 2, ASK)]),
    **{how: Request(partial(_change, how=how)) for how in ("cancel", "reduce", "modify", "replace", "trade now")},
    **{
        f"{side} {kind}": Request(partial(_come_and_go, side=side, cents=cents, **terms))
        for side, cents in ((BUY, BID), (SELL, BID - 3))
        for kind, terms in (_KINDS | _PASSING).items()
    },
    "a better bid": Request(partial(_come_and_go, side=BUY, cents=BID + 4)),
    "a better offer": Request(partial(_come_and_go, side=SELL, cents=ASK - 2)),
    "a market order": Request(partial(_come_and_go, side=SELL, cents=None, peg=Peg.MARKET, **IOC)),
    "a mass cancel of the other side": Request(lambda v: v.submit(commands.MassCancel(v.many, side=SELL)), walks=True),
    "a fill-or-kill of more than there is": Request(
        partial(_come_and_go, side=SELL, cents=BID - 1_900, shares=999_900, min_quantity=999_900, **IOC), walks=True
    ),
    "a halt and its cross": Request(_halt_and_resume, walks=True, once=True),
    "the rest of the day": Request(lambda venue: venue.go_to("20:01"), walks=True, once=True),
    "a sweep of the book": Request(partial(_come_and_go, side=SELL, cents=BID - 1_900, shares=999_900), once=True),
    "a mass cancel": Request(lambda venue: venue.submit(commands.MassCancel(venue.many)), once=True),
}

Enter = Callable[..., object]  # Takes a side, shares, cents and terms.


def _crowd(each: Callable[[Enter, int], object], first: Callable[[Venue], object] = id, **settings: Any) -> Crowd:
    def make(size: int) -> Venue:
        venue = Venue(**settings)
        first(venue)

        def enter(side: Side, shares: int, cents: int | None, **terms: Any) -> None:
            venue.tokens.append(venue.enter(side, shares, cents, venue.many, **terms))

        for number in range(size):
            each(enter, number)
        venue.wait(1_000)
        if len(venue.market.ports[venue.many].orders) < size:
            raise SystemExit(f"only {len(venue.market.ports[venue.many].orders)} of {size} orders rest")
        return venue

    return Crowd(make, REQUESTS)


def _buys(cents: int, shares: int = 300, step: float = 0, **terms: Any) -> Callable[[Enter, int], object]:
    return lambda enter, number: enter(BUY, shares, cents - int(number * step), **terms)


def _unmet(buy: tuple[int, int], sell: tuple[int, int], step: int = 0, **terms: Any) -> Crowd:
    """M-ELOs on both sides, each with a size and a minimum."""

    def each(enter: Enter, number: int) -> None:
        side, (shares, minimum) = (SELL, sell) if number % 2 else (BUY, buy)
        more = number * step if side is BUY else 0
        enter(side, shares + more, None, min_quantity=minimum + more, **MELO, **terms)

    return _crowd(each)


def _restrict(venue: Venue) -> None:
    venue.away(BID - 2_100, ASK - 2_100)
    for side in (BUY, SELL):
        venue.enter(side, 100, BID - 2_095)
    venue.away(BID, ASK)


def _waiting_changes(size: int) -> Venue:
    venue = CROWDS["held for the open, after 09:28"].make(size)
    for token in venue.tokens:
        venue.submit(commands.ModifyOrder(venue.many, token, BUY, 500))
    return venue


_ALL_OR_NONE = HIDDEN | {"shares": 1_000, "min_quantity": 1_000}
CROWDS = {
    **{kind: _crowd(_buys(ASK if kind in _AT_THE_MIDPOINT else BID, **terms)) for kind, terms in _KINDS.items()},
    "plain, at many prices": _crowd(_buys(BID, step=0.5)),
    "hidden, at many prices": _crowd(_buys(BID, step=0.5, **HIDDEN)),
    "odd lots, at many prices": _crowd(_buys(BID, 10, step=0.5)),
    "on close, at many prices": _crowd(_buys(BID + 100, step=0.5, **_KINDS["on close"])),
    "held back by the away offer": _crowd(_buys(ASK + 5)),
    "held back by the away offer, on OUCH": _crowd(_buys(ASK + 5), protocol="ouch42"),
    "discretion, in reach of an unmet minimum": _crowd(
        _buys(BID, **_KINDS["discretion"]), lambda venue: venue.enter(SELL, cents=BID + 1, **_ALL_OR_NONE)
    ),
    "Trade Now, locked": _crowd(
        _buys(BID + 4, trade_now=True, **_ALL_OR_NONE), lambda venue: venue.enter(SELL, 100, BID + 4)
    ),
    "hidden, held back by the away offer": _crowd(_buys(ASK + 5, **HIDDEN)),
    "Post-Only, held back by our offer": _crowd(
        _buys(BID + 6, **_KINDS["Post-Only"]), lambda venue: venue.enter(SELL, 900_000, BID + 6)
    ),
    "Post-Only, held back and passing a minimum": _crowd(
        _buys(BID + 5, 100, **_KINDS["Post-Only"]),
        lambda venue: (venue.enter(SELL, 900_000, BID + 5), venue.enter(SELL, cents=BID + 4, **_ALL_OR_NONE)),
    ),
    "unmet minimums": _crowd(_buys(BID, **_ALL_OR_NONE)),
    "unmet minimums, at many prices": _crowd(_buys(BID, step=0.5, **_ALL_OR_NONE)),
    "unmet minimums, crossed by an offer": _crowd(
        _buys(BID + 8, **_ALL_OR_NONE), lambda venue: venue.enter(SELL, 100, BID + 6, **HIDDEN)
    ),
    "M-ELOs, too small for each other": _unmet((1_000, 1_000), (100, 0)),
    "M-ELOs, too small, of many sizes": _unmet((1_000, 1_000), (100, 0), step=100),
    "M-ELOs, too few for each other": _unmet((900_000, 900_000), (100, 0), **SEVERAL),
    "short sales under the price test": _crowd(
        lambda enter, _: enter(Side.SHORT, 300, BID - 5), _restrict, short_sale_restriction=True
    ),
    "plain, with price bands": _crowd(_buys(BID), luld=True),
    "entered in a halt": _crowd(_buys(BID), lambda venue: venue.submit(commands.Halt("AAPL", "T1"))),
    "held for the open": _crowd(_buys(BID, tif=TimeInForce.MDAY), start="09:00"),
    "held for the open, after 09:28": _crowd(_buys(BID, tif=TimeInForce.MDAY), start="09:28:01"),
    "changes that wait for the open": Crowd(_waiting_changes, REQUESTS),
}
