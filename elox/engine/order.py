"""A live order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from elox.engine.terms import Instructions, Side

if TYPE_CHECKING:
    from elox.engine.book import Slice
    from elox.engine.market import Port, Symbol


class Order:
    __slots__ = (
        "elo",
        "instructions",
        "limit",
        "open",
        "port",
        "ref",
        "retail",
        "side",
        "sign",
        "slices",
        "spent",
        "symbol",
        "token",
    )

    def __init__(
        self, port: Port, token: str, symbol: Symbol, side: Side, shares: int, limit: int, instructions: Instructions
    ) -> None:
        self.port = port
        self.token = token
        self.symbol = symbol
        self.side = side
        self.sign = 1 if side == "buy" else -1
        self.open = shares
        self.spent = 0  # Filled, over the whole chain.
        self.limit = limit
        self.instructions = instructions
        self.ref = 0
        self.retail = False
        self.elo = False
        self.slices: list[Slice] = []

    @property
    def firm(self) -> str:
        return self.instructions.firm or self.port.member.mpid
