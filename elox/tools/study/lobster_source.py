"""Tapes of a LOBSTER day. A seed chooses which of its orders are marked retail."""

from collections.abc import Iterable
from itertools import count
from operator import itemgetter
from random import Random
from typing import Final

from msgspec.structs import replace

from elox.engine.model.commands import CancelOrder, EnterOrder
from elox.engine.model.settings import Rules
from elox.engine.model.terms import Instructions, Side, TimeInForce
from elox.engine.model.units import FAR, MILLISECOND
from elox.protocols import ouch42
from elox.protocols.formats.lobster import Kind, Row
from elox.tools.replay_plan import Planner
from elox.tools.study.tape import ELO, MIDNIGHT, PORTS, SYMBOL, Quotes, Tape, Timed, Who, sign_of

_PROMISE: Final = Rules().elo_life_ms * MILLISECOND
_PLAIN: Final = Instructions()
_IOC: Final = Instructions(tif=TimeInForce.IOC)


class LobsterSource:
    def __init__(
        self, name: str, rows: Iterable[Row], marked_percent: float, *, keep_promise: bool, passed_over_stay: bool
    ) -> None:
        self.name = name
        self._marked_percent = marked_percent
        self._keep_promise = keep_promise
        self._passed_over_stay = passed_over_stay
        self._day = Tape([], Quotes())
        self._depth = 0
        self._ports: dict[str, str] = {}  # By token, of orders that the day has not cancelled.
        self._tokens: dict[int, dict[int, list[str]]] = {1: {}, -1: {}}  # By sign and signed price.
        self._planner = Planner(SYMBOL, map(str, count(1)))
        for row in rows:
            self._read(row)
        if not self._day.quotes.times:
            raise ValueError(f"{name}: its book never has both a bid and an offer, so there is no midpoint to go by")

    @property
    def assumptions(self) -> list[str]:
        tally = self._planner.tally
        return [
            f"LOBSTER does not say whose an order is. Each seed marks {self._marked_percent:g}% of the new orders as "
            "retail, at random, so they are priced and timed like everybody's. Real retail orders are not.",
            "The intervals cover the choice of marked orders. They say nothing of another day or another stock.",
            "A marked order that was cancelled within a second "
            + (
                "is kept until the second is up, in both runs. So the difference is the effect of priority alone, "
                "and the run with ELO off is not quite the recorded day."
                if self._keep_promise
                else "is cancelled when it was, and breaks its promise. So the run with ELO off is the recorded day, "
                "but no member could keep ELO with such flow."
            ),
            "A cancel is sent in both runs, and does nothing where its order has filled. An order that filled on the "
            "day has no cancel on record. If it is passed over, it "
            + (
                "stays until something trades with it, which is often when the price moves against it."
                if self._passed_over_stay
                else "stays while the day's quote is at or better than its price, and is then withdrawn."
            ),
            f"The file has {tally.rows:,} rows and {self._depth} price level{'s' * (self._depth != 1)}. For what "
            f"happened out of its sight, {tally.made_up:,} orders and {tally.trimmed:,} cancels were made up. Those "
            "orders are never marked, and are reported only for what they trade. Hidden executions are left out.",
            "Only orders entered within the file's levels are counted. One that was cancelled out of sight seems to "
            "rest until its price is seen again, and may be credited with another's fill. So times to fill are too "
            "long, and the differences are to be trusted more than the levels.",
            "Data: LOBSTER (Humboldt-Universität zu Berlin), reconstructed from Nasdaq's TotalView-ITCH.",
        ]

    def tape(self, seed: int) -> Tape:
        """The marking knows nothing of an order's future, so it cannot favour those that went on to fill."""
        random, port = Random(f"marking {seed}"), PORTS[Who.MARKED]
        free_at: dict[str, int] = {}
        commands: list[Timed] = []
        for time, command in self._day.commands:
            if isinstance(command, EnterOrder):
                if command.port == PORTS[Who.OTHERS] and 100 * random.random() < self._marked_percent:
                    free_at[command.token] = time + _PROMISE * self._keep_promise
                    command = replace(command, port=port, instructions=ELO)
            elif isinstance(command, CancelOrder) and command.token in free_at:
                time, command = max(time, free_at[command.token]), replace(command, port=port)
            commands.append((time, command))
        return Tape(sorted(commands, key=itemgetter(0)), self._day.quotes)

    def _read(self, row: Row) -> None:
        time, self._depth = MIDNIGHT + row.time, row.depth
        if row.kind is not Kind.EXECUTE:
            self._withdraw(time, row)
        # As a cross it is only reconciled. A hidden execution is inside the spread, where priority plays no part.
        step = self._planner.plan(replace(row, kind=Kind.CROSS) if row.kind is Kind.EXECUTE_HIDDEN else row)
        who = Who.OTHERS if row.kind is Kind.NEW else Who.MADE_UP
        for message in step.messages:
            if isinstance(message, ouch42.EnterOrder):
                self._enter(time, message, who)
                who = Who.MADE_UP  # The row's own order comes first.
            elif isinstance(message, ouch42.CancelOrder):
                self._cancel(time, message.token, message.shares)
        if row.kind is Kind.EXECUTE:
            self._withdraw(time, row)
        if row.bids and row.asks:
            self._day.quotes.add(time, row.bids[0][0], row.asks[0][0])

    def _enter(self, time: int, message: ouch42.EnterOrder, who: Who) -> None:
        takes = message.tif == ouch42.TIF_IOC
        port, side = PORTS[Who.TAKERS if takes else who], Side.BUY if message.side == "B" else Side.SELL
        order = EnterOrder(port, message.token, SYMBOL, side, message.shares, message.price, _IOC if takes else _PLAIN)
        self._day.commands.append((time, order))
        if not takes:
            self._ports[order.token] = port
            self._tokens[sign_of(order)].setdefault(sign_of(order) * message.price, []).append(order.token)

    def _cancel(self, time: int, token: str, shares: int = 0) -> None:
        if token in self._ports:
            port = self._ports[token] if shares else self._ports.pop(token)
            self._day.commands.append((time, CancelOrder(port, token, shares)))

    def _withdraw(self, time: int, row: Row) -> None:
        """Cancel the orders at prices that the day has left. On the day they filled, but in a run they may not have."""
        if self._passed_over_stay:
            return
        for sign, levels in ((1, row.bids), (-1, row.asks)):
            best, tokens = sign * levels[0][0] if levels else -FAR, self._tokens[sign]
            for price in [price for price in tokens if price > best]:
                for token in tokens.pop(price):
                    self._cancel(time, token)
