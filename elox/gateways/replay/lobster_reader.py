"""LOBSTER's rows into a script."""

from collections.abc import Iterable, Iterator
from typing import Final

from elox.gateways.replay.lobster_plan import Planner, Resting
from elox.gateways.replay.script import FIRST_SPARE_REF, Book, Script, cross_at
from elox.protocols.formats.lobster import Kind, Row

_STATES: Final = {-1: "halted", 0: "quoting", 1: "trading"}  # By the price of a halt's row.


def read(script: Script, book: Book, rows: Iterable[Row]) -> Iterator[None]:
    planner = Planner(by_name=True)
    refs: dict[Resting, int] = {}
    for row in rows:
        script.at(row.time)
        if row.kind is Kind.EXECUTE_HIDDEN:
            script.trade(book, row.shares, row.price)
        elif row.kind is Kind.CROSS and min(row.shares, row.price) >= 0 and row.price < 1 << 31:
            script.cross(book, cross_at(row.time), row.shares, row.price)
        elif row.kind is Kind.HALT and row.price in _STATES:
            script.change_state(book, _STATES[row.price], "")
        elif row.kind >= Kind.CROSS:
            script.leave_out("crosses and halts that make no sense")
        for action, order, shares in planner.plan(row):
            if action == "add":
                given = order.order_id or 0
                refs[order] = given if given > 0 and given not in book.orders else FIRST_SPARE_REF + order.number
                script.add(book, refs[order], order.key > 0, shares, abs(order.key), "")
                continue
            if action == "cancel":
                script.cancel(book, refs[order], shares)
            else:
                script.execute(book, refs[order], shares, 0, True)
            if refs[order] not in book.orders:
                del refs[order]
        if planner.rows % 64 == 0:
            yield None
    script.summary.read = planner.rows
    script.unknown_orders = planner.unknown
