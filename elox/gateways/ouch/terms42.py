"""Between the order fields of OUCH 4.2 and the engine's instructions."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Final, final

from msgspec.structs import replace

from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import Capacity, Instructions, OrderType, Peg, Sweep, TimeInForce
from elox.engine.model.units import SECOND
from elox.gateways.kept import keep
from elox.gateways.ouch.account import CAPACITIES, CROSSES, CUSTOMERS
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols import ouch42

_DISPLAYS: Final = {
    "Y": Instructions(),
    "A": Instructions(order_type=OrderType.PRICE_TO_DISPLAY),
    "N": Instructions(order_type=OrderType.NON_DISPLAYED),
    "P": Instructions(order_type=OrderType.POST_ONLY),
    "L": Instructions(order_type=OrderType.POST_ONLY, attributable=True),
    "M": Instructions(order_type=OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT),
    "W": Instructions(order_type=OrderType.MIDPOINT_PEG_POST_ONLY),
    "I": Instructions(imbalance_only=True),
    "m": Instructions(order_type=OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT, trade_now=True),
    "n": Instructions(order_type=OrderType.NON_DISPLAYED, trade_now=True),
}
_MIDPOINT_ELOS: Final = {
    "M": Instructions(order_type=OrderType.MIDPOINT_ELO),
    "B": Instructions(order_type=OrderType.MIDPOINT_ELO, melo_takes_book=True),
}
_SWEEPS: Final = {"N": None, "Y": Sweep.ISO, "y": Sweep.TRADE_AT_ISO}
_TIMES_IN_FORCE: Final = {
    ouch42.TIF_IOC: TimeInForce.IOC,
    ouch42.TIF_MARKET_HOURS: TimeInForce.GTMC,
    ouch42.TIF_SYSTEM_HOURS: TimeInForce.SDAY,
}
_TIF_EXTENDED_CLOSE: Final = 99_996
# Enough of an Enter Order to stand before its instructions.
_HEAD: Final = b"O".ljust(32)

REJECT_LETTERS: Final = {
    RejectReason.SYMBOL: "S",
    RejectReason.TOO_LARGE: "Z",
    RejectReason.PRICE: "X",
    RejectReason.LIMIT_ORDER_PROTECTION: "X",
    RejectReason.DISPLAY: "D",
    RejectReason.ORDER_TYPE: "D",
    RejectReason.MINIMUM_QUANTITY: "N",
    RejectReason.MIDPOINT_POST_ONLY_PRICE: "W",
    RejectReason.PEGGING_NOT_ALLOWED: "C",
    RejectReason.CROSS: "R",
    RejectReason.CUT_OFF: "R",
    RejectReason.NO_CLOSING_REFERENCE: "o",
    RejectReason.LATE_LIMIT: "u",
    RejectReason.CROSSED_MARKET: "q",
    RejectReason.FIRM: "L",
    RejectReason.CLOSED: "C",
    RejectReason.HALTED: "H",
    RejectReason.ELO_NOT_ELIGIBLE: "V",
}


_ENTERED: Final[dict[bytes, Instructions]] = {}


def entered(tail: bytes) -> Instructions:
    """From an Enter Order's bytes after the price. A client repeats a few of these, so they are kept."""
    kept = _ENTERED.get(tail)
    return keep(_ENTERED, tail, _entered(tail)) if kept is None else kept


def _entered(tail: bytes) -> Instructions:
    message = ouch42.INBOUND.decode(_HEAD + tail.ljust(17))
    assert isinstance(message, ouch42.EnterOrder)
    if message.cross_type == "E" and message.display not in _MIDPOINT_ELOS:
        raise UntranslatableError(RejectReason.DISPLAY, f"display is {message.display!a}; expected M with cross type E")
    base = Instructions(
        order_type=OrderType.MIDPOINT_ELO if message.cross_type == "E" else OrderType.PRICE_TO_COMPLY,
        firm=message.firm.upper(),
        capacity=CAPACITIES.get(message.capacity, Capacity.OTHER),
        customer=look_up(CUSTOMERS, message.customer_type, "customer type", RejectReason.OTHER),
        cross=look_up(CROSSES, message.cross_type, "cross type", RejectReason.CROSS),
    )
    return replaced(base, message.tif, message.display, message.iso, message.min_qty)


@lru_cache(maxsize=1024)
def replaced(old: Instructions, tif: int, display: str, iso: str, min_qty: int) -> Instructions:
    if old.order_type is OrderType.MIDPOINT_ELO:
        kind = look_up(_MIDPOINT_ELOS, display, "display of an M-ELO", RejectReason.DISPLAY)
    else:
        kind = look_up(_DISPLAYS, display, "display", RejectReason.DISPLAY)
    if tif == _TIF_EXTENDED_CLOSE:
        text = f"time in force is {tif}, the Extended Trading Close, which is not offered"
        raise UntranslatableError(RejectReason.TIME_IN_FORCE, text)
    timed = 0 < tif < ouch42.TIF_MARKET_HOURS
    return replace(
        kind,
        tif=TimeInForce.SHEX if timed else _TIMES_IN_FORCE.get(tif, TimeInForce.SDAY),
        life_ns=tif * SECOND if timed else 0,
        sweep=look_up(_SWEEPS, iso, "intermarket sweep", RejectReason.SWEEP),
        min_quantity=min_qty,
        firm=old.firm,
        capacity=old.capacity,
        customer=old.customer,
        cross=old.cross,
    )


@final
class Echo:
    """An order's instructions as Accepted and Replaced give them."""

    def __init__(self, given: Instructions) -> None:
        kind = Instructions(
            order_type=given.order_type,
            attributable=given.attributable,
            peg=given.peg,
            trade_now=given.trade_now,
            imbalance_only=given.imbalance_only,
            melo_takes_book=given.melo_takes_book,
        )
        tifs = {value: key for key, value in _TIMES_IN_FORCE.items()}
        self.tif: Final = tifs.get(given.tif, given.life_ns // SECOND)
        self.display: Final = _code(_DISPLAYS | _MIDPOINT_ELOS, kind, "N")
        self.capacity: Final = _code(CAPACITIES, given.capacity, "O")
        self.iso: Final = _code(_SWEEPS, given.sweep, "N")
        self.min_qty: Final = given.min_quantity
        self.cross: Final = "E" if given.order_type is OrderType.MIDPOINT_ELO else _code(CROSSES, given.cross, "N")


_ECHOES: Final[dict[Instructions, Echo]] = {}


def echo(given: Instructions) -> Echo:
    return _ECHOES.get(given) or keep(_ECHOES, given, Echo(given))


def _code(table: Mapping[str, object], value: object, default: str) -> str:
    return next((code for code, meaning in table.items() if meaning == value), default)
