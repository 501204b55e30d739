"""An OrderMassStatusRequest (AF): a status report of each of the port's live or held orders that it selects."""

# Not compiled: it runs seldom.

from collections.abc import Mapping
from typing import Final

from elox.engine.model.reasons import Refusal, RejectReason
from elox.gateways.fix import instrument, memo
from elox.gateways.fix.data import asking
from elox.gateways.fix.data.subscriber import Answer
from elox.gateways.fix.holding import Holding, tags_of
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reporter import Reporter
from elox.gateways.fix.reports import Details
from elox.gateways.fix.terms import SIDES
from elox.protocols.fix.session import reverse_route

# MassStatusReqType (585).
_BY_SYMBOL: Final = "1"
_BY_SESSION: Final = "6"
_ALL_ORDERS: Final = "7"
_REPORT_ENTRIES: Final = 10  # A report is as much work as this many entries of market data.


def answer(port: FixPort, reporter: Reporter, holding: Holding, fields: dict[int, str]) -> Answer:
    if fields[585] not in (_BY_SYMBOL, _BY_SESSION, _ALL_ORDERS):
        raise asking.RefusedError(
            f"MassStatusReqType (585) is {fields[585]}; expected 1 a symbol, or 6 or 7 all orders"
        )
    if fields[585] != _BY_SYMBOL:
        return _reports(port, reporter, holding, fields, "")
    market = port.sequencer.engine.market
    if (symbol := asking.named(market, fields)) is None:
        raise asking.RefusedError(asking.not_listed(market, fields), reason=asking.UNKNOWN_SECURITY)
    return _reports(port, reporter, holding, fields, symbol.name)


def _reports(port: FixPort, reporter: Reporter, holding: Holding, fields: dict[int, str], symbol: str) -> Answer:
    live, listed = reporter.orders.live.values(), port.sequencer.engine.market.symbols
    orders = [each for each in live if _is_selected(each.symbol, each.side, memo.read(each.memo), symbol, fields)]
    waiting = [tags_of(held) for held in holding.held_orders()]
    held = [each for each in waiting if _is_selected(instrument.symbol(each, listed), each[54], each, symbol, fields)]
    yield len(live) + len(waiting) * _REPORT_ENTRIES
    total = len(orders) + len(held)

    def ending(number: int) -> str:
        return f"584={fields[584]}\x01911={total}\x01912={'Y' if number == total else 'N'}\x01"

    if not total:
        _deny(
            port,
            {tag: fields[tag] for tag in (1, 54, 55) if tag in fields},
            "there are no such live orders",
            fields,
            ending(0),
        )
        yield _REPORT_ENTRIES
    for number, order in enumerate(orders, 1):
        reporter.status(order, Details("0", port.sequencer.engine.market.now), port, fields, ending(number))
        yield _REPORT_ENTRIES
    for number, sent in enumerate(held, len(orders) + 1):
        # A long answer takes time, in which the order may have been released.
        if (placed := reporter.orders.find(sent[11])) is not None:
            reporter.status(placed, Details("0", port.sequencer.engine.market.now), port, fields, ending(number))
        elif not holding.status(sent[11], fields, ending(number)):
            _deny(port, sent, "it has been rejected", fields, ending(number))
        yield _REPORT_ENTRIES


def _deny(port: FixPort, echoed: dict[int, str], why: str, asked: dict[int, str], ending: str) -> None:
    refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", why)
    body = port.reports.rejection(echoed, refusal, "0", port.sequencer.engine.market.now, is_status=True)
    port.send("8", body + ending, reverse_route(asked))


def _is_selected(name: str, side: str, tags: Mapping[int, str], symbol: str, asked: dict[int, str]) -> bool:
    """Side picks buys or sells, as in a mass cancel."""
    if symbol and name != symbol:
        return False
    if 54 in asked and (asked[54] not in SIDES or (asked[54] == "1") != (side == "1")):
        return False
    return 1 not in asked or tags.get(1) == asked[1]
