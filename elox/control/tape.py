"""The latest trades and imbalances since the server started. A trade costs one append; the words come later."""

from collections import deque
from typing import Final

from elox.control.context import SET_UPS, Context
from elox.engine.model.events import CrossTrade, HiddenTrade, Imbalance, ShownExecuted, Started, TradingAction
from elox.gateways.sequencing import Sequencing

Trade = ShownExecuted | HiddenTrade | CrossTrade

# The first symbols to trade keep enough for a chart. Thousands may follow.
_LONG_TAPES: Final = 64
_LONG: Final = 1_000
_SHORT: Final = 30


class Tape:
    def __init__(self, sequencer: Sequencing) -> None:
        self.trades: dict[str, deque[Trade]] = {}
        self.imbalances: dict[str, Imbalance] = {}
        # A reset leaves these two, which are metrics.
        self.trade_count = 0
        self.share_count = 0
        sequencer.subscribe(ShownExecuted, self._on_shown)
        sequencer.subscribe(HiddenTrade, self._add)
        sequencer.subscribe(CrossTrade, self._on_cross)
        sequencer.subscribe(Imbalance, self._on_imbalance)
        sequencer.subscribe(TradingAction, self._forget_imbalance)
        sequencer.subscribe(Started, self._on_started)

    def _add(self, trade: Trade) -> None:
        trades = self.trades.get(trade.symbol)
        if trades is None:
            trades = self.trades[trade.symbol] = deque(maxlen=_LONG if len(self.trades) < _LONG_TAPES else _SHORT)
        trades.append(trade)
        self.trade_count += 1
        self.share_count += trade.shares

    def _on_shown(self, trade: ShownExecuted) -> None:
        if trade.printable:
            self._add(trade)

    def _on_cross(self, trade: CrossTrade) -> None:
        self._forget_imbalance(trade)
        if trade.shares:
            self._add(trade)

    def _on_imbalance(self, event: Imbalance) -> None:
        self.imbalances[event.symbol] = event

    def _forget_imbalance(self, event: CrossTrade | TradingAction) -> None:
        self.imbalances.pop(event.symbol, None)

    def _on_started(self, event: Started) -> None:
        self.trades.clear()
        self.imbalances.clear()


def tape_of(context: Context) -> Tape:
    tape: Tape = context.kept["tape"]
    return tape


SET_UPS.append(lambda context: context.kept.update(tape=Tape(context.hub.sequencer)))
