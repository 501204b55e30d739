"""All that the dashboard shows at one moment. The work is bounded however deep the book is."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, Final

from elox.control.calls import exchange, faults, quotes
from elox.control.context import Context
from elox.control.tape import Trade, tape_of
from elox.control.values import eastern, price_or_none
from elox.engine import queries
from elox.engine.model.events import CrossTrade, HiddenTrade, Imbalance
from elox.engine.model.units import MILLISECOND, WHOLE
from elox.engine.queries import Member, Order, Queued, Symbol, SymbolSide

View = dict[str, Any]

TICKET_PORT: Final = "control:WEB"  # The page enters its orders as this member.

LEVELS: Final = 12
DRAWN: Final = 16  # Of one price's queue,
COUNTED: Final = 200  # and of these the shares are added up.
ROWS: Final = 40
_SYMBOLS: Final = 200
_ORDERS_WALKED: Final = 2_000  # To tell which resting ELO orders have lasted.


def view(context: Context, name: str) -> View:
    market, hub = context.market, context.hub
    symbol = market.symbols.get(name.upper()) or next(iter(market.symbols.values()), None)
    ticket = market.ports.get(TICKET_PORT)
    connections = exchange.connections(context)
    return {
        "run": market.run,
        "session": market.session,
        "clock": exchange.clock(context),
        "commands": hub.sequencer.stats.batch_commands.total,
        "symbols": list(islice(market.symbols, _SYMBOLS)),
        "symbol": None if symbol is None else _symbol(context, symbol),
        "ticket": [_order(order) for order in islice(reversed(ticket.orders.values()), ROWS)] if ticket else [],
        "required": market.rules.elo_compliance_percent / WHOLE,
        "members": _members(context),
        "member_count": len(market.members),
        "connections": connections[:ROWS],
        "connection_count": len(connections),
        "refusals": [(who[:200], text[:500]) for who, text in islice(reversed(hub.complaints), 10)],
        "faults": faults.list_faults(context)[:ROWS],
        "feed_lines": len(context.feed_destinations),
    }


def _symbol(context: Context, symbol: Symbol) -> View:
    tape, market = tape_of(context), context.market
    trades = tape.trades.get(symbol.name, ())
    imbalance = tape.imbalances.get(symbol.name)
    now = max(context.clock.now(), market.now)
    return {
        "name": symbol.name,
        "state": symbol.state,
        "elo": symbol.elo,
        "last_sale": price_or_none(symbol.last_sale),
        "previous_close": price_or_none(symbol.previous_close),
        "nbbo": quotes.consolidated(context, symbol.name),
        "away": quotes.away(context, symbol.name),
        "midpoint": price_or_none(symbol.bids.midpoint()),
        "bids": _ladder(symbol.bids),
        "asks": _ladder(symbol.asks),
        "chart": [(trade.time // MILLISECOND, trade.price, trade.shares) for trade in trades],
        "tape": [_trade(trade, trade.match in market.broken_matches) for trade in islice(reversed(trades), ROWS)],
        "hold_ms": queries.melo_hold_ms(market, symbol),
        "holds": [_hold(order, now) for order in islice(reversed(symbol.melos), ROWS)],
        "hold_count": len(symbol.melos),
        "off_book": len(symbol.held),
        "imbalance": None if imbalance is None else _imbalance(imbalance),
    }


def _ladder(side: SymbolSide) -> list[View]:
    return [_level(*level) for level in queries.depth(side, LEVELS)]


def _level(price: int, shown: int, queue: Iterator[Queued]) -> View:
    shares, counted = [0, 0, 0], list(islice(queue, COUNTED))
    for each in counted:
        shares[each.tier] += each.shares
    return {
        "price": price_or_none(price),
        "shown": shown,
        "shares": shares,
        "orders": len(counted),
        "more": next(queue, None) is not None,
        "queue": [
            (each.ref, each.shares, each.tier, each.order.port.member.mpid, each.order.port.name == TICKET_PORT)
            for each in counted[:DRAWN]
        ],
    }


def _trade(trade: Trade, broken: bool) -> tuple[str, str | None, int, str]:
    kind = "cross" if isinstance(trade, CrossTrade) else "hidden" if isinstance(trade, HiddenTrade) else ""
    return eastern(trade.time), price_or_none(trade.price), trade.shares, "broken" if broken else kind


def _order(order: Order) -> View:
    return {
        "order_ref": order.ref,
        "token": order.token[:64],
        "member": order.port.member.mpid,
        "symbol": order.symbol.name,
        "side": order.side,
        "shares": order.open,
        "limit": price_or_none(order.limit),
        "elo": order.elo,
        "kind": _kind(order),
    }


def _kind(order: Order) -> str:
    profile = order.profile
    kinds = {"M-ELO": profile.melo, "cross": profile.cross, "peg": profile.pegged, "hidden": not profile.displayed}
    return next((name for name, applies in kinds.items() if applies), "")


def _hold(order: Order, now: int) -> View:
    state = "served" if order.hold_served else "running" if order.hold_ends else "waiting"
    return _order(order) | {"state": state, "left_ms": max(order.hold_ends - now, 0) / MILLISECOND}


def _imbalance(event: Imbalance) -> View:
    return {
        "cross": event.cross,
        "paired": event.paired,
        "imbalance": event.imbalance,
        "reference": price_or_none(event.reference_price),
        "near": price_or_none(event.near_price),
        "far": price_or_none(event.far_price),
    }


def _members(context: Context) -> list[View]:
    """Those who use ELO first."""
    market = context.market
    now = max(market.now, context.clock.now())
    open_orders: dict[Member, int] = {}
    for port in market.ports.values():
        open_orders[port.member] = open_orders.get(port.member, 0) + len(port.orders)
    budget, rows = _ORDERS_WALKED, []
    for member in sorted(market.members.values(), key=_is_idle)[:ROWS]:
        standing = member.standing
        cost = open_orders.get(member, 0) + len(market.ports) if standing.resting_lives else 0
        exact = cost <= budget
        budget -= cost if exact else 0
        elo = queries.elo_record(market, member, now, exact)
        rows.append(
            {
                "member": member.mpid,
                "eligible": standing.eligible,
                "attested": standing.attested,
                "suspended": standing.suspended_periods,
                "lives": elo.lives,
                "short": elo.short_lives,
                "exact": exact,
                "complies": elo.complies,
                "allowance": elo.allowance,
                "alerts": [alert.pattern for alert in standing.alerts[-3:]],
            }
        )
    return rows


def _is_idle(member: Member) -> bool:
    return not (member.standing.lives or member.standing.resting_lives or member.standing.failures)
