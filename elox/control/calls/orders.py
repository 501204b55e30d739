"""Control calls that trade, so that a test can be the other side without a second client."""

from decimal import Decimal
from typing import Annotated, Any

from msgspec import Meta, Struct

from elox.control.calls.symbols import book_size
from elox.control.context import ApiError, Context, call
from elox.control.pacing import walks
from elox.control.reports import PROTOCOL, Report, Reports
from elox.control.values import Body, price_or_none, read_price
from elox.engine import queries
from elox.engine.model import events
from elox.engine.model.commands import AnyCommand, CancelOrder, EnterOrder, OpenPort, ReplaceOrder
from elox.engine.model.names import is_mpid
from elox.engine.model.settings import MemberSpec, PortSpec, port_name
from elox.engine.model.terms import (
    Cross,
    Customer,
    Instructions,
    MinimumBy,
    OrderType,
    Peg,
    Route,
    Side,
    Sweep,
    TimeInForce,
)
from elox.engine.queries import Order

Shares = Annotated[int, Meta(ge=0, le=999_999_999)]
Token = Annotated[str, Meta(pattern=r"^[!-~]{1,64}\Z")]


class OrderTerms(Body, kw_only=True):
    shares: Shares
    price: Decimal | None = None
    member: str = "CTRL"
    elo: bool = False
    retail: bool = False
    order_type: OrderType = OrderType.PRICE_TO_COMPLY
    tif: TimeInForce = TimeInForce.SDAY
    attributable: bool = False
    peg: Peg | None = None
    peg_offset: Annotated[Decimal, Meta(description="Positive is aggressive, on either side.")] = Decimal(0)
    display_size: Shares = 0
    discretion_price: Decimal | None = None
    min_quantity: Shares = 0
    minimum_by: MinimumBy | None = None
    sweep: Sweep | None = None
    route: Route | None = None
    cross: Cross | None = None
    imbalance_only: bool = False
    trade_now: bool = False
    melo_takes_book: Annotated[bool, Meta(description="With order_type midpoint_elo: M-ELO+CB.")] = False


class NewOrder(OrderTerms, kw_only=True):
    symbol: str
    side: Side
    token: Token | None = None


class Replacement(Body, kw_only=True):
    shares: Annotated[Shares, Meta(description="For the whole chain, fills included.")]
    price: Decimal | None = None
    new_token: Token | None = None


class Outcome(Struct):
    """The order's name, and the reports that the call caused on every port."""

    port: str
    token: str
    reports: list[Report]


class RestingShares(Struct):
    port: str
    token: str
    side: Side
    shares: int
    price: str | None
    shown_price: str | None
    elo: bool


@call("POST", "/v1/orders")
def enter_order(context: Context, body: NewOrder) -> Outcome:
    """Enter an order on the port control:MEMBER. A new member is admitted, attested for ELO.

    An order that the rules refuse is no error: its outcome holds a `rejected` report.
    """
    limit, instructions = _limit(body.price, "price"), _instructions(body)
    port, token = _open_port(context, body.member.upper()), body.token or _new_token(context)
    command = EnterOrder(port, token, body.symbol.upper(), body.side, body.shares, limit, instructions)
    return _carry_out(context, command, port, token)


@call("DELETE", "/v1/members/{member}/orders/{token}")
def cancel_order(context: Context, member: str, token: str, shares: Shares = 0) -> Outcome:
    """Cancel an order that came through this API or, with `shares`, reduce it to that size."""
    port = _live_order(context, member, token).port.name
    return _carry_out(context, CancelOrder(port, token, shares), port, token)


@call("PUT", "/v1/members/{member}/orders/{token}")
def replace_order(context: Context, member: str, token: str, body: Replacement) -> Outcome:
    """Give an order that came through this API a new size and limit. Its other terms stay."""
    order, limit = _live_order(context, member, token), _limit(body.price, "price")
    port, new_token = order.port.name, body.new_token or _new_token(context)
    command = ReplaceOrder(port, token, new_token, body.shares, limit, order.profile.without_sweep().given)
    return _carry_out(context, command, port, new_token)


@call("GET", "/v1/queues/{symbol}")
@walks(book_size)
def queues(context: Context, symbol: str) -> list[RestingShares]:
    """A symbol's bids and then its asks, in rank order, with each one's owner and shown price."""
    listed = context.symbol(symbol)
    return [
        RestingShares(
            part.order.port.name,
            part.order.token,
            part.order.side,
            part.shares,
            price_or_none(part.price),
            price_or_none(part.shown_price),
            part.elo,
        )
        for side in (listed.bids, listed.asks)
        for part in queries.ranked(side)
    ]


def _limit(price: Decimal | None, name: str) -> int | None:
    return None if price is None else read_price(price, name)


def _instructions(body: NewOrder) -> Instructions:
    same = set(OrderTerms.__struct_fields__) & set(Instructions.__struct_fields__)
    terms: dict[str, Any] = {name: getattr(body, name) for name in same}
    offset = 0 if body.peg_offset.is_zero() else read_price(body.peg_offset.copy_abs(), "the size of peg_offset")
    terms["peg_offset"] = -offset if body.peg_offset.is_signed() else offset
    terms["discretion_price"] = _limit(body.discretion_price, "discretion_price") or 0
    terms["customer"] = Customer.ELO if body.elo else Customer.RETAIL if body.retail else None
    return Instructions(**terms)


def _open_port(context: Context, mpid: str) -> str:
    market, name = context.market, port_name(PROTOCOL, mpid)
    if name not in market.ports:
        if not is_mpid(mpid):
            raise ApiError(400, f"member is {mpid[:40]!a}; expected 1 to 4 letters or digits, other than RELO")
        if len(market.ports) >= context.hub.limits.ports:
            raise ApiError(409, f"there are already {len(market.ports)} ports (limits.ports)")
        member = market.members[mpid].spec if mpid in market.members else MemberSpec(mpid=mpid, elo_attested=True)
        context.hub.sequencer.submit(OpenPort(PortSpec(protocol=PROTOCOL, user=mpid, member=mpid), member))
    return name


def _new_token(context: Context) -> str:
    """Made of the next order's reference, so that it is new after a restart and the same after a reset."""
    return f"C{context.market.last_ref + 1}"


def _live_order(context: Context, member: str, token: str) -> Order:
    order = queries.live_order(context.market, port_name(PROTOCOL, member.upper()), token)
    if order is None:
        raise ApiError(404, f"{member[:40]!a} has no live order {token[:64]!a} that came through this API")
    return order


def _carry_out(context: Context, command: AnyCommand, port: str, token: str) -> Outcome:
    reports, caused = Reports(), context.hub.sequencer.submit(command)
    return Outcome(port, token, [reports.read(event) for event in caused if isinstance(event, events.Report)])
