"""The events that most orders give. They are plain classes: compiled, one costs a fraction of a struct to make or read.

The journal writes and reads each by hand, so a new field also goes in its `batch_writer` and `batch_reader`.
"""

from typing import Any, Final, final

from mypy_extensions import mypyc_attr

from elox.engine.model.reasons import CancelReason, Liquidity, Prevented
from elox.engine.model.terms import Instructions, Side


@mypyc_attr(acyclic=True)
class BusyEvent:
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and fields(self) == fields(other)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join([f'{name}={value!r}' for name, value in fields(self).items()])})"


def fields(part: Any) -> dict[str, Any]:
    """Of any event or command, in order."""
    return {name: getattr(part, name) for name in type(part).__match_args__}


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(BusyEvent):
    __match_args__: Final = (
        "time",
        "port",
        "token",
        "order_ref",
        "symbol",
        "side",
        "shares",
        "limit",
        "price",
        "instructions",
        "firm",
        "elo",
        "memo",
        "shown_price",
        "quote_effect",
    )

    def __init__(
        self,
        time: int,
        port: str,
        token: str,
        order_ref: int,
        symbol: str,
        side: Side,
        shares: int,
        limit: int | None,
        price: int | None,
        instructions: Instructions,
        firm: str,
        elo: bool,
        memo: bytes,
        shown_price: int | None = None,
        quote_effect: Liquidity | None = None,
    ) -> None:
        self.time = time
        self.port = port
        self.token = token
        self.order_ref = order_ref
        self.symbol = symbol
        self.side = side
        self.shares = shares
        self.limit = limit
        self.price = price  # Where it is ranked; never beyond the limit.
        self.instructions = instructions
        self.firm = firm
        self.elo = elo  # It carries the attribute. The feed says when it has the priority.
        self.memo = memo
        self.shown_price = shown_price  # Given only when it is shown away from where it is ranked.
        self.quote_effect = quote_effect


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Replaced(BusyEvent):
    __match_args__: Final = (
        "time",
        "port",
        "token",
        "previous_token",
        "order_ref",
        "symbol",
        "side",
        "open_shares",
        "limit",
        "price",
        "instructions",
        "firm",
        "elo",
        "memo",
        "shown_price",
        "quote_effect",
    )

    def __init__(
        self,
        time: int,
        port: str,
        token: str,
        previous_token: str,
        order_ref: int,
        symbol: str,
        side: Side,
        open_shares: int,
        limit: int | None,
        price: int | None,
        instructions: Instructions,
        firm: str,
        elo: bool,
        memo: bytes,
        shown_price: int | None = None,
        quote_effect: Liquidity | None = None,
    ) -> None:
        self.time = time
        self.port = port
        self.token = token
        self.previous_token = previous_token
        self.order_ref = order_ref
        self.symbol = symbol
        self.side = side
        self.open_shares = open_shares  # 0: the chain has ended.
        self.limit = limit
        self.price = price
        self.instructions = instructions
        self.firm = firm
        self.elo = elo
        self.memo = memo
        self.shown_price = shown_price
        self.quote_effect = quote_effect


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Executed(BusyEvent):
    __match_args__: Final = (
        "time",
        "port",
        "token",
        "order_ref",
        "shares",
        "price",
        "liquidity",
        "match",
        "open_shares",
    )

    def __init__(
        self,
        time: int,
        port: str,
        token: str,
        order_ref: int,
        shares: int,
        price: int,
        liquidity: Liquidity,
        match: int,
        open_shares: int,
    ) -> None:
        self.time = time
        self.port = port
        self.token = token
        self.order_ref = order_ref
        self.shares = shares
        self.price = price
        self.liquidity = liquidity
        self.match = match
        self.open_shares = open_shares


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Canceled(BusyEvent):
    __match_args__: Final = (
        "time",
        "port",
        "token",
        "order_ref",
        "decrement",
        "open_shares",
        "reason",
        "request",
        "prevented",
        "detail",
    )

    def __init__(
        self,
        time: int,
        port: str,
        token: str,
        order_ref: int,
        decrement: int,
        open_shares: int,
        reason: CancelReason,
        request: str = "",
        prevented: Prevented | None = None,
        detail: str = "",
    ) -> None:
        self.time = time
        self.port = port
        self.token = token
        self.order_ref = order_ref
        self.decrement = decrement
        self.open_shares = open_shares
        self.reason = reason
        self.request = request
        self.prevented = prevented
        self.detail = detail  # The figures behind a cancel that nobody asked for.


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Shown(BusyEvent):
    __match_args__: Final = ("time", "symbol", "order_ref", "is_buy", "shares", "price", "elo", "attribution")

    def __init__(
        self, time: int, symbol: str, order_ref: int, is_buy: bool, shares: int, price: int, elo: bool, attribution: str
    ) -> None:
        self.time = time
        self.symbol = symbol
        self.order_ref = order_ref
        self.is_buy = is_buy
        self.shares = shares
        self.price = price
        self.elo = elo
        self.attribution = attribution


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class ShownExecuted(BusyEvent):
    __match_args__: Final = ("time", "symbol", "order_ref", "shares", "match", "price", "at_shown_price", "printable")

    def __init__(
        self,
        time: int,
        symbol: str,
        order_ref: int,
        shares: int,
        match: int,
        price: int,
        at_shown_price: bool,
        printable: bool = True,
    ) -> None:
        self.time = time
        self.symbol = symbol
        self.order_ref = order_ref
        self.shares = shares
        self.match = match
        self.price = price
        self.at_shown_price = at_shown_price
        self.printable = printable


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class ShownDeleted(BusyEvent):
    __match_args__: Final = ("time", "symbol", "order_ref")

    def __init__(self, time: int, symbol: str, order_ref: int) -> None:
        self.time = time
        self.symbol = symbol
        self.order_ref = order_ref


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class ShownReplaced(BusyEvent):
    __match_args__: Final = ("time", "symbol", "order_ref", "new_order_ref", "shares", "price")

    def __init__(self, time: int, symbol: str, order_ref: int, new_order_ref: int, shares: int, price: int) -> None:
        self.time = time
        self.symbol = symbol
        self.order_ref = order_ref
        self.new_order_ref = new_order_ref
        self.shares = shares
        self.price = price
