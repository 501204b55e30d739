"""Control calls that explain an order. The words are made when they are asked for, from the journal."""

from itertools import islice
from typing import Annotated, Final

from msgspec import Meta, Struct, msgpack

from elox.control.context import SET_UPS, ApiError, Context, call
from elox.control.explain.order_search import Found, OrderSearch
from elox.control.explain.story import Status, Step, Story
from elox.control.explain.words import count
from elox.control.pacing import Turns
from elox.engine import queries
from elox.engine.model.events import Shown, ShownExecuted, ShownReplaced
from elox.engine.model.terms import Side
from elox.engine.model.units import MILLISECOND
from elox.engine.queries import Order
from elox.protocols.prices import format_price

_MOST_ORDERS: Final = 10
_MOST_AHEAD: Final = 20_000


class QueuePlace(Struct):
    """Of the order's foremost shares, among those ranked at the same price."""

    price: str
    place: int
    shares_ahead: int
    elo_shares_ahead: int
    displayed: bool
    elo: bool
    exact: bool  # False: counting stopped, and at least this much is ahead.


class Explanation(Struct):
    order_ref: int | None  # Its latest. A rejected order has none.
    port: str
    token: str
    symbol: str
    side: Side | None
    status: Status
    open_shares: int
    filled_shares: int
    summary: str
    queue: QueuePlace | None
    steps: list[Step]
    steps_left_out: int


def _set_up(context: Context) -> None:
    context.kept["explain"] = OrderSearch(context.hub.sequencer, context.record), Turns()


SET_UPS.append(_set_up)


@call("GET", "/v1/orders/{order_ref}")
async def explain_order(context: Context, order_ref: Annotated[int, Meta(ge=1, le=2**63 - 1)]) -> Explanation:
    """An order's history, with the rules and figures behind it. Any reference that it has had finds it."""
    search, turns = context.kept["explain"]
    if order_ref > context.market.last_ref:
        raise ApiError(404, f"there is no order {order_ref}; the last reference given is {context.market.last_ref}")
    async with turns.take():
        await search.catch_up()
        found = await search.by_reference(order_ref)
        if found is None:
            raise ApiError(404, f"order {order_ref} is older than the journal that is kept")
        return await _explain(context, search, await search.beginning(found))


@call("GET", "/v1/explanations")
async def find_orders(
    context: Context, token: Annotated[str, Meta(min_length=1, max_length=1000)], port: str = ""
) -> list[Explanation]:
    """The histories of the last 10 orders with this token or ClOrdID, rejected ones too, oldest first."""
    search, turns = context.kept["explain"]
    async with turns.take():
        await search.catch_up()
        firsts = [await search.beginning(use) for use in await search.by_name(token, port, _MOST_ORDERS)]
        return [await _explain(context, search, first) for first in {each.place: each for each in firsts}.values()]


async def _explain(context: Context, search: OrderSearch, first: Found) -> Explanation:
    story = Story(context.market, first)
    async for found in search.reports(first):
        story.hear(found)
    story.finish()
    # Now, so that the queue and the story are of the same moment.
    order = queries.live_order(context.market, story.port, story.token) if story.status == "open" else None
    queue = None if order is None else _queue_place(order)
    summary = _summary(story) if order is None else _standing(context, order, queue)

    prices = {stay.price for stay in story.stays if stay.price and not stay.elo}
    if prices:
        needle = msgpack.encode(prices.pop() if len(prices) == 1 else story.symbol)
        last = story.stays[-1]
        async for found in search.scan(needle, (Shown, ShownReplaced, ShownExecuted), story.stays[0].since):
            if not last.price and found.place > last.since:
                break
            story.watch(found)
    return Explanation(
        story.order_ref,
        story.port,
        story.token,
        story.symbol,
        story.side,
        story.status,
        story.open,
        story.filled,
        summary,
        queue,
        story.steps(),
        story.left_out,
    )


def _queue_place(order: Order) -> QueuePlace | None:
    own = queries.foremost(order)
    if own is None:
        return None
    walk = queries.ahead_of(order)
    ahead = list(islice(walk, _MOST_AHEAD))
    shares, elo_shares = sum(each.shares for each in ahead), sum(each.shares for each in ahead if each.elo)
    exact = next(walk, None) is None
    return QueuePlace(format_price(own.price), len(ahead) + 1, shares, elo_shares, own.displayed, own.elo, exact)


def _summary(story: Story) -> str:
    traded = count(story.filled, "share") if story.filled else "nothing"
    return {
        "open": f"Open for {story.open:,}.",
        "filled": f"Filled: {traded} traded.",
        "cancelled": f"Cancelled, with {traded} traded.",
        "rejected": "Rejected. It never reached the book.",
        "unknown": "No order went by this token, in the journal that is kept.",
    }[story.status]


def _standing(context: Context, order: Order, queue: QueuePlace | None) -> str:
    text = f"Open for {order.open:,}"
    if queue is not None:
        ahead = f"{count(queue.shares_ahead, 'share')} ahead" if queue.shares_ahead else "nothing ahead"
        of_elo = f" ({queue.elo_shares_ahead:,} ELO)" if queue.elo_shares_ahead else ""
        place = f"number {queue.place:,}{'' if queue.exact else ' or later'} in the queue at {queue.price}"
        tier = "ELO" if queue.elo else "displayed" if queue.displayed else "non-displayed"
        return f"{text}: {place}, as {tier} interest, with {ahead}{of_elo}."
    if not order.profile.melo:
        return f"{text}, off the book."
    if order.hold_served:
        return f"{text}, with its Holding Period served."
    if not order.hold_ends:
        return f"{text}, waiting for its Holding Period to start."
    left = max(order.hold_ends - context.clock.now(), 0) // MILLISECOND
    return f"{text}, with {left:,} ms of its Holding Period to go."
