"""The displayed book, rebuilt from one FIX market data request's messages alone."""

from typing import Final

from elox.client.book import BookSide, DisplayedBook, ShownOrder
from elox.client.fix_message import Fields
from elox.protocols.prices import parse_price

_SIDES: Final[dict[str, BookSide]] = {"0": "buy", "1": "sell"}
_NEW: Final = "0"
_CHANGE: Final = "1"


class FixBook(DisplayedBook):
    """Where the request is by level, each level stands as one order with a negative reference."""

    def __init__(self, request: str) -> None:
        super().__init__()
        self.request = request
        self.trades: list[tuple[str, int, int]] = []  # Symbol, price and shares.
        self._last_level = 0

    def apply(self, message: Fields) -> None:
        """Any other message is passed over."""
        if message.get(262) != self.request:
            return
        if message[35] == "W":
            for order in self.ranked(message[55], "buy") + self.ranked(message[55], "sell"):
                self._reduce(order.order_ref, order.shares)
        for entry in message.group(268):
            self._update(entry.get(55) or message[55], entry.get(279, _NEW), entry)

    def _update(self, symbol: str, action: str, entry: dict[int, str]) -> None:
        if entry[269] not in _SIDES:
            if action == _NEW:
                self.trades.append((symbol, parse_price(entry[270]), int(entry[271])))
            return
        side, price, shares = _SIDES[entry[269]], parse_price(entry[270]), int(entry[271])
        if action == _NEW:
            self._last_level -= 1
            self._add(ShownOrder(int(entry.get(37, self._last_level)), symbol, side, price, shares, entry.get(282, "")))
            return
        order = self.orders[int(entry[37])] if 37 in entry else self.queue(symbol, side, price)[0]
        self._reduce(order.order_ref, order.shares - shares if action == _CHANGE else order.shares)
