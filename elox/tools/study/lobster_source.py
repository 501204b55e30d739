"""A LOBSTER day, for the study."""

from collections.abc import Iterable

from elox.engine.model.units import FAR
from elox.gateways.replay.lobster_plan import Planner
from elox.protocols.formats.lobster import Kind, Row
from elox.tools.study.day_source import DaySource, Method
from elox.tools.study.tape import MIDNIGHT, Who


class LobsterSource(DaySource):
    def __init__(self, name: str, rows: Iterable[Row], method: Method) -> None:
        super().__init__(name, method)
        self._depth = 0
        self._tokens: dict[int, dict[int, list[str]]] = {1: {}, -1: {}}  # By sign and signed price.
        planner = Planner(by_name=False)
        for row in rows:
            self._read(row, planner)
        self._counts = planner.rows, planner.made_up, planner.trimmed

    @property
    def assumptions(self) -> list[str]:
        rows, made_up, trimmed = self._counts
        return [
            *super().assumptions,
            f"The file has {rows:,} rows and {self._depth} price level{'s' * (self._depth != 1)}. For what "
            f"happened out of its sight, {made_up:,} orders and {trimmed:,} cancels were made up. Those "
            "orders are never marked, and are reported only for what they trade. Hidden executions are left out.",
            "Only orders entered within the file's levels are counted. One that was cancelled out of sight seems to "
            "rest until its price is seen again, and may be credited with another's fill. So times to fill are too "
            "long, and the differences are to be trusted more than the levels.",
            "Data: LOBSTER (Humboldt-Universität zu Berlin), reconstructed from Nasdaq's TotalView-ITCH.",
        ]

    def _read(self, row: Row, planner: Planner) -> None:
        """A hidden execution is inside the spread, where priority plays no part."""
        time, self._depth = MIDNIGHT + row.time, row.depth
        if row.kind is not Kind.EXECUTE:
            self._withdraw(time, row)
        who, taken = Who.OTHERS if row.kind is Kind.NEW else Who.MADE_UP, False
        for action, order, shares in planner.plan(row):
            token = str(order.number)
            if action == "add":
                self._rest(time, who, token, order.key, shares)
                self._tokens[1 if order.key > 0 else -1].setdefault(order.key, []).append(token)
                who = Who.MADE_UP  # The row's own order comes first.
            elif action == "cancel":
                self._cancel(time, token, order.shares and order.shares + order.filled)
            elif not taken:
                self._take(time, order.key, row.shares)
                taken = True
        if row.kind is Kind.EXECUTE:
            self._withdraw(time, row)
        if row.bids and row.asks:
            self._day.quotes.add(time, row.bids[0][0], row.asks[0][0])

    def _withdraw(self, time: int, row: Row) -> None:
        """Cancel the orders at prices that the day has left. On the day they filled, but in a run they may not have."""
        if self._method.passed_over_stay:
            return
        for sign, levels in ((1, row.bids), (-1, row.asks)):
            best, tokens = sign * levels[0][0] if levels else -FAR, self._tokens[sign]
            for price in [price for price in tokens if price > best]:
                for token in tokens.pop(price):
                    self._cancel(time, token)
