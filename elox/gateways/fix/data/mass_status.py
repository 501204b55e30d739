"""An OrderMassStatusRequest (AF): a status report of each of the port's live orders that it selects."""

from typing import Final

from elox.engine.model.reasons import Refusal, RejectReason
from elox.gateways.fix import memo
from elox.gateways.fix.data import asking
from elox.gateways.fix.data.subscriber import Answer
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reporter import Reporter
from elox.gateways.fix.reports import Details
from elox.gateways.fix.terms import SIDES
from elox.gateways.saved import FixOrder

# MassStatusReqType (585).
_BY_SYMBOL: Final = "1"
_BY_SESSION: Final = "6"
_ALL_ORDERS: Final = "7"
_REPORT_ENTRIES: Final = 10  # A report is as much work as this many entries of market data.


def answer(port: FixPort, reporter: Reporter, fields: dict[int, str]) -> Answer:
    if fields[585] not in (_BY_SYMBOL, _BY_SESSION, _ALL_ORDERS):
        raise asking.RefusedError(
            f"MassStatusReqType (585) is {fields[585]}; expected 1 a symbol, or 6 or 7 all orders"
        )
    if fields[585] != _BY_SYMBOL:
        return _reports(port, reporter, fields, "")
    market = port.sequencer.engine.market
    if (symbol := asking.named(market, fields)) is None:
        raise asking.RefusedError(asking.not_listed(market, fields), reason=asking.UNKNOWN_SECURITY)
    return _reports(port, reporter, fields, symbol.name)


def _reports(port: FixPort, reporter: Reporter, fields: dict[int, str], symbol: str) -> Answer:
    orders = [order for order in reporter.orders.live.values() if _is_selected(order, symbol, fields)]
    yield len(reporter.orders.live)
    names = f"584={fields[584]}\x01911={len(orders)}\x01"
    if not orders:
        refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", "there are no such live orders")
        echoed: dict[int, str] = {tag: fields[tag] for tag in (1, 54, 55) if tag in fields}
        body = port.reports.rejection(echoed, refusal, "0", port.sequencer.engine.market.now, is_status=True)
        port.send("8", f"{body}{names}912=Y\x01")
        yield _REPORT_ENTRIES
    for order in orders:
        last = f"912={'Y' if order is orders[-1] else 'N'}\x01"
        reporter.status(order, Details("0", port.sequencer.engine.market.now), port, fields, names + last)
        yield _REPORT_ENTRIES


def _is_selected(order: FixOrder, symbol: str, fields: dict[int, str]) -> bool:
    """Side picks buys or sells, as in a mass cancel."""
    if symbol and order.symbol != symbol:
        return False
    if 54 in fields and (fields[54] not in SIDES or (fields[54] == "1") != (order.side == "1")):
        return False
    return 1 not in fields or memo.read(order.memo).get(1) == fields[1]
