"""What the demo traders of one symbol send.

They never look at the book or at their fills, so a seed gives the same commands whatever the rules. The study relies
on that. Prices here are rungs: the valid prices, numbered from 0.0001 up.
"""

from heapq import heappop, heappush
from random import Random
from typing import Final

from elox.engine.model.commands import CancelOrder, EnterOrder, SetAwayQuote
from elox.engine.model.settings import port_name
from elox.engine.model.terms import Customer, Instructions, OrderType, Side, Sweep, TimeInForce
from elox.engine.model.units import CENT, DOLLAR, MILLISECOND, SECOND

Sent = EnterOrder | CancelOrder | SetAwayQuote
Quote = tuple[int | None, int | None]

STEP: Final = 100 * MILLISECOND
PROTOCOL: Final = "demo"
MAKERS: Final = ("DMM1", "DMM2", "DMM3")
RETAIL: Final = "DRTL"
FUNDS: Final = {1: "DFN1", -1: "DFN2"}  # One buys and one sells, so that neither trades with itself.
TAKER: Final = "DTKR"
ARBITRAGEUR: Final = "DARB"
MEMBERS: Final = (*MAKERS, RETAIL, *FUNDS.values(), TAKER, ARBITRAGEUR)
# Never varied: after a restart they are how the demo knows its own away quote.
AWAY_SIZES: Final = (4_700, 5_300)
LEVELS: Final = 4
_DEPTHS: Final = range(1, 11)  # Ticks behind the quote, where the institutions rest limit orders.
_LOWEST: Final = LEVELS + 1  # The midpoint leaves room for every level of bids.

# Chances in one step.
_MOVE: Final = 0.02
_TAKE: Final = 0.15
_RETAIL: Final = 0.05
_FUND: Final = 0.03
_DEEP: Final = 0.06

_TAKER_IS_RIGHT: Final = 0.65  # About the direction of the next move.
_MAKER_ESCAPES: Final = 0.6  # Cancels a stale quote before the arbitrageur arrives.

_PLAIN: Final = Instructions()
_ELO: Final = Instructions(customer=Customer.ELO)
_MELO: Final = Instructions(order_type=OrderType.MIDPOINT_ELO)
_HIDDEN: Final = Instructions(order_type=OrderType.NON_DISPLAYED)
_IOC: Final = Instructions(tif=TimeInForce.IOC)
_SWEEP: Final = Instructions(tif=TimeInForce.IOC, sweep=Sweep.ISO)


def rung_of(price: int) -> int:
    return price if price <= DOLLAR else DOLLAR + (price - DOLLAR) // CENT


def price_of(rung: int) -> int:
    return rung if rung <= DOLLAR else DOLLAR + (rung - DOLLAR) * CENT


class Flow:
    def __init__(self, symbol: str, price: int, round_lot: int, seed: int, token_prefix: str = "") -> None:
        self._symbol = symbol
        self._lot = round_lot
        self._deep_kinds = (_PLAIN, _PLAIN, _HIDDEN, Instructions(display_size=round_lot))
        self._random = Random(f"{seed} {symbol}")
        self._prefix = f"{token_prefix}{symbol}-"
        self._count = 0
        self._home = self._middle = max(rung_of(price), _LOWEST)
        self._next_move = self._draw_move()
        self._best: dict[int, int] = {}  # By sign: 1 is the bid.
        self._quotes: dict[tuple[str, int, int], tuple[int, CancelOrder]] = {}  # By maker, sign and rung.
        self._cancels: list[tuple[int, int, CancelOrder]] = []
        self._sent: list[Sent] = []

    @property
    def away(self) -> SetAwayQuote:
        return SetAwayQuote(
            self._symbol, price_of(self._best[1]), AWAY_SIZES[0], price_of(self._best[-1]), AWAY_SIZES[1]
        )

    def step(self, now: int, given: Quote | None = None) -> list[Sent]:
        """`given` is someone else's away quote, to trade around. With none, the flow sets its own."""
        sent = self._sent = []
        random, first = self._random, not self._best
        if not first and random.random() < _MOVE:
            self._middle += self._next_move
            self._next_move = self._draw_move()
        best = self._around(*(given or (None, None)))
        if best != self._best:
            self._move_to(best)
            if given is None:
                sent.append(self.away)
        while self._cancels and self._cancels[0][0] <= now:
            sent.append(heappop(self._cancels)[2])
        self._make_markets(now)
        for sign in (1, -1):
            if first or random.random() < _RETAIL / 2:
                rung = best[sign] + sign * (0 if first else random.choice((1, 0, 0, 0, 0, 0, -1, -1)))
                self._cancel_at(now + self._seconds(3, 30), self._enter(RETAIL, sign, rung, random.randint(1, 2), _ELO))
            if first or random.random() < _FUND / 2:
                rung = best[-sign] + sign * random.randint(0, 3)
                order = self._enter(FUNDS[sign], sign, rung, random.randint(2, 10), _MELO)
                self._cancel_at(now + self._seconds(5, 30), order)
            for depth in _DEPTHS if first else [random.choice(_DEPTHS)] * (random.random() < _DEEP / 2):
                kind = random.choice(self._deep_kinds)
                order = self._enter(FUNDS[sign], sign, best[sign] - sign * depth, random.randint(2, 8), kind)
                self._cancel_at(now + self._seconds(20, 80), order)
        if not first and random.random() < _TAKE:
            sign = self._next_move if random.random() < _TAKER_IS_RIGHT else -self._next_move
            self._enter(TAKER, sign, best[-sign], random.randint(1, 4), _IOC)
        return sent

    def _draw_move(self) -> int:
        """The price wanders, but stays within 1% or a few ticks of where it began."""
        reach = max(1, min(self._home - _LOWEST, max(3, self._home - rung_of(price_of(self._home) * 99 // 100))))
        up = self._random.random() < 0.5 - (self._middle - self._home) / (2 * reach)
        return 1 if up or self._middle <= _LOWEST else -1

    def _around(self, bid: int | None, ask: int | None) -> dict[int, int]:
        if bid is None:
            low = self._middle - 1 if ask is None else rung_of(ask) - 2
        else:
            low = rung_of(bid) if ask is None else min(rung_of(bid), rung_of(ask) - 1)
        high = low + 2 if bid is None or ask is None else max(rung_of(ask), rung_of(bid) + 1)
        return {1: low, -1: high}

    def _move_to(self, best: dict[int, int]) -> None:
        """The level that the price leaves behind is taken out, so the book never stays crossed with the away quote."""
        before, self._best = self._best, best
        late: list[Sent] = []
        for key in list(self._quotes):
            _, sign, rung = key
            depth = sign * (best[sign] - rung)
            if not 0 <= depth < LEVELS:
                _, cancel = self._quotes.pop(key)
                caught = depth == -1 and self._random.random() >= _MAKER_ESCAPES
                (late if caught else self._sent).append(cancel)
        for sign, was in before.items():
            if sign * (was - best[sign]) > 0:
                self._enter(ARBITRAGEUR, -sign, best[sign] + sign, 200, _SWEEP)
        self._sent += late

    def _make_markets(self, now: int) -> None:
        wanted = [
            (maker, sign, rung)
            for sign, best in self._best.items()
            for rung in range(best, best - sign * LEVELS, -sign)
            for maker in MAKERS
            if self._quotes.get((maker, sign, rung), (0,))[0] <= now
        ]
        self._random.shuffle(wanted)
        for key in wanted:
            if key in self._quotes:
                self._sent.append(self._quotes[key][1])
            self._quotes[key] = now + self._seconds(1, 12), self._enter(*key, self._random.randint(1, 3), _PLAIN)

    def _seconds(self, least: int, most: int) -> int:
        return self._random.randint(least * SECOND, most * SECOND)

    def _enter(self, member: str, sign: int, rung: int, lots: int, instructions: Instructions) -> CancelOrder:
        """Returns the command that would cancel it."""
        self._count += 1
        port, token = port_name(PROTOCOL, member), f"{self._prefix}{self._count}"
        if rung > 0:
            side = Side.BUY if sign > 0 else Side.SELL
            self._sent.append(
                EnterOrder(port, token, self._symbol, side, lots * self._lot, price_of(rung), instructions)
            )
        return CancelOrder(port, token)

    def _cancel_at(self, time: int, cancel: CancelOrder) -> None:
        heappush(self._cancels, (time, self._count, cancel))
