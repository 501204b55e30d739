"""What each recorded message does to a book in which others may have orders too.

Left alone, it does just what it did on the day, and no entry rule is asked. Otherwise an execution goes first to the
shares ahead of its order that the day did not have: users' orders, and recorded shares that those kept from filling.
"""

from functools import cache
from typing import Final, final

from msgspec import structs
from mypy_extensions import mypyc_attr

from elox.engine.book import fills, resting
from elox.engine.book.levels import NON_DISPLAYED, Slice
from elox.engine.book.market import Market, Port
from elox.engine.book.order import Order, by_time
from elox.engine.book.recording import Recording
from elox.engine.book.status import Halt
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.continuous import entry, matching, repricing
from elox.engine.day import halts
from elox.engine.day.crosses import running
from elox.engine.day.crosses.interest import is_held_for
from elox.engine.model import commands
from elox.engine.model.events import (
    Accepted,
    CrossTrade,
    HiddenTrade,
    Relayed,
    Replaced,
    ShownExecuted,
    TradingAction,
    TradingState,
)
from elox.engine.model.names import RESERVED_MPID
from elox.engine.model.reasons import CancelReason, LifeEnd, Liquidity
from elox.engine.model.terms import Cross, Instructions, Side
from elox.engine.model.units import HOUR
from elox.engine.replay import recordings
from elox.engine.rules import last_sale, minimum_quantity, reserve

_BUY: Final = Side.BUY
_SELL: Final = Side.SELL
_USER: Final = CancelReason.USER
_REPLACED: Final = LifeEnd.REPLACED
_ADD: Final = commands.RecordedAdd
_CANCEL: Final = commands.RecordedCancel
_REPLACE: Final = commands.RecordedReplace
_fields: Final = structs.astuple
_ANONYMOUS: Final = Instructions()
_CROSSED: Final = {
    Cross.OPENING: Liquidity.OPENING_CROSS,
    Cross.CLOSING: Liquidity.CLOSING_CROSS,
    Cross.HALT: Liquidity.HALT_CROSS,
}


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class _Entry:
    """A recorded add's fields, read all at once."""

    def __init__(self, add: commands.RecordedAdd) -> None:
        fields = _fields(add)
        ref: int = fields[1]
        self.ref = ref
        self.token = str(ref)
        self.is_buy: bool = fields[2]
        self.shares: int = fields[3]
        self.price: int = fields[4]
        self.attribution: str = fields[5]


def apply(market: Market, command: commands.Recorded) -> None:
    symbol = market.symbols[command.symbol]
    recording = symbol.recording
    assert recording is not None
    if market.publishing:
        _carry_out(market, symbol, recording, command)
    elif not isinstance(command, commands.RecordedCancel):
        recording.missed += 1
    recording.played += 1
    if recording.played == recording.length:
        recordings.hand_back(market, recording)
    if symbol.is_followed:
        repricing.settle(market, symbol)


def _carry_out(market: Market, symbol: Symbol, recording: Recording, command: commands.Recorded) -> None:
    port = market.ports[recording.port]
    if type(command) is _ADD:
        _add(market, symbol, recording, port, _Entry(command))
    elif type(command) is _CANCEL:
        fields = _fields(command)
        ref: int = fields[1]
        _cancel(market, recording, port, str(ref), fields[2], fields[3])
    elif type(command) is _REPLACE:
        _replace(market, symbol, recording, port, command)
    elif isinstance(command, commands.RecordedExecution):
        _execute(market, symbol, recording, port, command)
    elif isinstance(command, commands.RecordedTrade):
        _trade_hidden(market, symbol, recording, command)
    elif isinstance(command, commands.RecordedCross):
        _cross(market, symbol, command)
    elif isinstance(command, commands.RecordedState):
        _change_state(market, symbol, command)
    elif isinstance(command, commands.RecordedNotice):
        market.events.append(Relayed(market.now, symbol.name, command.message))


@cache
def _attributed(firm: str) -> Instructions:
    return Instructions(attributable=True, firm=firm)


def _add(market: Market, symbol: Symbol, recording: Recording, port: Port, add: _Entry) -> None:
    token, shares = add.token, add.shares
    if token in port.orders:  # Passed over on an earlier day, which used the same number.
        _cancel(market, recording, port, token, 0, 0)
    order = _new_order(market, symbol, recording, port, add)
    price, profile = add.price, order.profile
    market.events.append(
        Accepted(
            market.now,
            port.name,
            token,
            order.ref,
            symbol.name,
            order.side,
            shares,
            price,
            price,
            profile.accepted,
            profile.firm,
            order.elo,
            b"",
        )
    )
    _place(market, recording, order)


def _new_order(market: Market, symbol: Symbol, recording: Recording, port: Port, add: _Entry) -> Order:
    firm, ref = add.attribution, add.ref
    is_elo = firm == RESERVED_MPID  # Only in a recording of elox's own feed.
    profile = entry.profile_of(port, _ANONYMOUS if is_elo or not firm else _attributed(firm), True)
    order = Order(port, add.token, symbol, _BUY if add.is_buy else _SELL, add.shares, add.price, profile)
    order.elo = is_elo and symbol.elo
    order.ref = ref if recording.refs_used < ref < recordings.FIRST_OWN_REF else market.new_ref()
    return order


def _place(market: Market, recording: Recording, order: Order) -> None:
    """It takes what it meets that the day did not have, and rests at its own price whatever other markets quote."""
    order.port.orders[order.token] = order
    order.stamp = market.new_stamp()
    contra = order.book.contra
    if order.limit + contra.top >= 0 and order.symbol.trading:
        met = [part for part in contra.ranked(-order.limit) if _extra(recording, part)]
        for part in met:
            if order.open and _accepts(part, order.open):
                shares, price = min(order.open, _extra(recording, part)), abs(part.level.price)
                fills.fill(market, order, shares, price, Liquidity.REMOVED, _fill(market, part, shares, price, None))
        for part in met:
            _refresh(market, part.order)
    if order.open:
        order.ranked = order.shown = order.limit
        resting.add(market, order, order.ref, order.open, order.limit)


def _cancel(market: Market, recording: Recording, port: Port, token: str, shares: int, left: int) -> None:
    order = port.orders.get(token)
    if order is not None:
        resting.cancel(market, order, min(shares, order.open) if left else order.open, _USER)
    if recording.passed_over:
        _note(recording, token, order, left)


def _replace(
    market: Market, symbol: Symbol, recording: Recording, port: Port, command: commands.RecordedReplace
) -> None:
    """What has been taken of the old order is not offered again by the new one."""
    old_token, add = str(command.ref), _Entry(command.new)
    old = port.orders.get(old_token)
    add.shares -= max(0, command.shares - (0 if old is None else old.open))
    token, shares = add.token, add.shares
    if old is None or shares <= 0 or token in port.orders:
        _cancel(market, recording, port, old_token, 0, 0)
        if shares > 0:
            _add(market, symbol, recording, port, add)
        return
    new = _new_order(market, symbol, recording, port, add)
    price, profile = add.price, new.profile
    market.events.append(
        Replaced(
            market.now,
            port.name,
            token,
            old_token,
            new.ref,
            symbol.name,
            new.side,
            shares,
            price,
            price,
            profile.accepted,
            profile.firm,
            new.elo,
            b"",
        )
    )
    lifted = resting.lift(market, old, _REPLACED)
    old.open = 0
    resting.retire(old)
    if recording.passed_over:
        recording.passed_over.pop(old_token, None)
    _place(market, recording, new)
    resting.publish_as_replace(market, lifted, new)


def _execute(
    market: Market, symbol: Symbol, recording: Recording, port: Port, command: commands.RecordedExecution
) -> None:
    token, left = str(command.ref), command.shares
    side = symbol.bids if command.is_buy else symbol.asks
    limit = side.signed(command.shown_price)
    cross = None if command.printable else _cross_now(market, symbol)
    others_trade = symbol.trading or cross is not None
    named = port.orders.get(token)
    own = None if named is None else named.last_slice
    if own is not None:
        if others_trade and own is not side.best():
            left = _serve(market, recording, side, limit, own, left, command.price, cross)
        if left and own.shares:
            shares = min(left, own.shares)
            _fill(market, own, shares, command.price, cross)
            left -= shares
    if left and others_trade:  # A user has taken the order, so the shares go to whoever is first now.
        _serve(market, None, side, limit, None, left, command.price, cross)
    _note(recording, token, named, command.left)


def _serve(
    market: Market,
    recording: Recording | None,
    side: SymbolSide,
    limit: int,
    until: Slice | None,
    left: int,
    price: int,
    cross: Cross | None,
) -> int:
    """Fill the queue's shares in turn, and return how many are left. With a recording, only those that it lacks."""
    served: list[Order] = []
    part = side.best()
    while left and part is not None and part is not until and part.level.price >= limit:
        behind = side.behind(part)
        shares = min(left, part.shares if recording is None else _extra(recording, part))
        if shares and _accepts(part, left):
            _fill(market, part, shares, abs(part.level.price) if cross is None else price, cross)
            served.append(part.order)
            left -= shares
        part = behind
    for order in served:
        _refresh(market, order)
    return left


def _trade_hidden(market: Market, symbol: Symbol, recording: Recording, command: commands.RecordedTrade) -> None:
    """The file does not give its side. Whichever that was, an order that ranks before it would have had the trade."""
    left, price = command.shares, command.price
    for side in (symbol.bids, symbol.asks):
        limit = side.signed(price)
        if side.top >= limit and symbol.trading:
            until = side.best()
            while until is not None and _extra(recording, until) and _outranks_hidden(until, limit):
                until = side.behind(until)
            left = _serve(market, recording, side, limit, until, left, price, None)
    if left:
        market.events.append(HiddenTrade(market.now, symbol.name, left, price, market.new_match()))
        last_sale.record(market, symbol, price)


def _outranks_hidden(part: Slice, limit: int) -> bool:
    return part.level.price > limit or (part.level.price == limit and part.tier != NON_DISPLAYED)


def _cross(market: Market, symbol: Symbol, command: commands.RecordedCross) -> None:
    """The print is the file's. Users' orders that are priced better than it are filled at it, up to its size."""
    cross, price, match = command.cross, command.price, market.new_match()
    filled: list[tuple[Order, int]] = []
    for side in (symbol.bids, symbol.asks):
        better, left = side.signed(price) + 1, command.shares
        held = [order for order in symbol.held if order.book is side and is_held_for(market, order, cross)]
        booked = {part.order: None for part in side.ranked(better) if not part.order.profile.recorded}
        for order in sorted(sorted([*held, *booked], key=by_time), key=lambda each: -each.price):
            shares = min(left, order.open)
            if shares and order.price >= better and not order.minimum:
                left -= shares
                filled.append((order, shares))
                for part in order.slices:
                    taken = min(shares, part.shares)
                    shares -= taken
                    if taken and part.shown:
                        shown = ShownExecuted(market.now, symbol.name, part.ref, taken, match, price, False, False)
                        market.events.append(shown)
                    resting.take(market, part, taken, LifeEnd.EXECUTED)
    market.events.append(CrossTrade(market.now, symbol.name, cross, command.shares, price, match))
    for order, shares in filled:
        fills.fill(market, order, shares, price, _CROSSED[cross], match)
    for order, _ in filled:
        _refresh(market, order)
    if command.shares:
        last_sale.record(market, symbol, price)
        if cross is Cross.CLOSING:
            symbol.official_close = price
    running.finish(market, symbol, cross)
    running.release(market, symbol, running.due(market, symbol))


def _change_state(market: Market, symbol: Symbol, command: commands.RecordedState) -> None:
    state = TradingState(command.state)
    if state is TradingState.TRADING and symbol.halt is not None:
        halts.reopen(market, symbol, None)
        return
    if state is not TradingState.TRADING:
        symbol.halt = Halt(state, command.reason)
        symbol.trading = False
    market.events.append(TradingAction(market.now, symbol.name, state, command.reason))
    repricing.settle(market, symbol)


def _cross_now(market: Market, symbol: Symbol) -> Cross:
    """A cross's executions come before the print that names it."""
    if not symbol.trading:
        return Cross.HALT
    return Cross.OPENING if market.now < market.day.starts + 12 * HOUR else Cross.CLOSING


def _extra(recording: Recording, part: Slice) -> int:
    """Its shares that the file's book does not have."""
    order = part.order
    if order.port.name != recording.port:
        return part.shares
    return max(0, part.shares - recording.passed_over.get(order.token, part.shares))


def _note(recording: Recording, token: str, order: Order | None, left: int) -> None:
    if order is not None and order.open > left:
        recording.passed_over[token] = left
    else:
        recording.passed_over.pop(token, None)


def _accepts(part: Slice, shares: int) -> bool:
    return shares >= minimum_quantity.required(part.order, part.order.open)


def _fill(market: Market, part: Slice, shares: int, price: int, cross: Cross | None) -> int:
    """Against somebody whom the file does not name. Returns the match number."""
    order, match = part.order, market.new_match()
    symbol = order.symbol
    if part.shown:
        at_shown = price == abs(part.shown)
        market.events.append(
            ShownExecuted(market.now, symbol.name, part.ref, shares, match, price, at_shown, cross is None)
        )
    elif cross is None:
        market.events.append(HiddenTrade(market.now, symbol.name, shares, price, match))
    resting.take(market, part, shares, LifeEnd.EXECUTED)
    fills.fill(market, order, shares, price, matching.added(part) if cross is None else _CROSSED[cross], match)
    if cross is None:
        last_sale.record(market, symbol, price)
    return match


def _refresh(market: Market, order: Order) -> None:
    if order.profile.reserve:
        reserve.refresh(market, order)
