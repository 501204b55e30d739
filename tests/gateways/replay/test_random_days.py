"""Random recorded flow among random users' orders, through an open, halts and a close."""

import os
from datetime import datetime
from random import Random

import pytest
from msgspec import msgpack

from elox.engine.engine import Engine
from elox.engine.model import events
from elox.engine.model.commands import CancelOrder, EnterOrder, SetAwayQuote, Start, StartReplay
from elox.engine.model.eastern import to_time
from elox.engine.model.recording import ReplaySpec
from elox.engine.model.settings import MemberSpec, PortSpec, Rules, VenueSpec
from elox.engine.model.terms import Cross, Customer, Instructions, OrderType, Peg, Side, TimeInForce
from elox.engine.snapshot import capture
from elox.engine.snapshot.format import SavedMarket
from elox.gateways.replay import reading

MIDNIGHT, MINUTE = to_time(datetime(2017, 8, 1)), 60 * 10**9
KINDS = [
    Instructions(),
    Instructions(customer=Customer.ELO),
    Instructions(tif=TimeInForce.IOC),
    Instructions(tif=TimeInForce.MDAY),
    Instructions(display_size=100, customer=Customer.ELO),
    Instructions(order_type=OrderType.NON_DISPLAYED, min_quantity=200),
    Instructions(order_type=OrderType.POST_ONLY),
    Instructions(order_type=OrderType.MIDPOINT_ELO),
    Instructions(order_type=OrderType.MIDPOINT_PEG_POST_ONLY),
    Instructions(discretion_offset=200),
    Instructions(trade_now=True),
    *(Instructions(peg=peg) for peg in Peg),
    *(Instructions(cross=cross, tif=tif) for cross in Cross for tif in (TimeInForce.IOC, TimeInForce.SDAY)),
]


def recorded_day(random):
    played = []
    script = reading.new_script("day", [], -1, played.extend)
    book = script.book("AAPL")
    for ref in range(1, 450):
        script.at((540 + ref) * MINUTE + 1)
        draw, named, price = random.random(), random.choice([0, *book.orders]), 10_0000 + 100 * random.randint(-4, 4)
        if ref in (30, 420):
            script.cross(book, Cross.OPENING if ref == 30 else Cross.CLOSING, 700, price)
        elif draw < 0.4:
            script.add(book, ref, price <= 10_0000, random.randint(1, 400), price, random.choice(["", "GSCO"]))
        elif draw < 0.65:
            script.execute(book, named, random.randint(1, 300), 0, draw > 0.43)
        elif draw < 0.75:
            script.cancel(book, named, random.choice([0, 50]))
        elif draw < 0.85 and named:
            script.replace(book, named, ref, 200, book.orders[named].price)
        elif draw < 0.95:
            script.trade(book, 150, price + 50)
        else:
            script.change_state(book, "paused" if draw < 0.96 else "trading", "")
    script.finish()
    return script.summary, played


@pytest.mark.parametrize("seed", range(int(os.environ.get("ELOX_REPLAY_SEEDS", "6"))))
def test_the_feed_describes_the_book_and_no_recorded_order_moves(seed):
    random, engine, shown = Random(seed), Engine(), {}
    summary, played = recorded_day(random)
    port = PortSpec(protocol=random.choice(["fix", "ouch42"]), user="U", member="U")
    venue = VenueSpec(rules=Rules(hours="nasdaq"), members=(MemberSpec(mpid="U", elo_attested=True),), ports=(port,))
    spec = ReplaySpec(summary=summary, symbols={"AAPL": 100}, script="", entry="", start=0, end=0, origin=0, speed=1)
    engine.apply(Start(venue, "TEST"), MIDNIGHT)
    engine.apply(StartReplay(spec), MIDNIGHT)
    for step, (time, command) in enumerate(played):
        price, side = 10_0000 + 100 * random.randint(-4, 4), random.choice([Side.BUY, Side.SELL])
        own = random.choice(
            [
                EnterOrder(port.name, str(step), "AAPL", side, 100 * random.randint(1, 4), price, random.choice(KINDS)),
                CancelOrder(port.name, random.choice(["", *engine.market.ports[port.name].orders])),
                SetAwayQuote("AAPL", price - 300, 100, price + 300, 100),
            ]
        )
        for event in engine.apply(own, MIDNIGHT + time - 1) + engine.apply(command, MIDNIGHT + time):
            if isinstance(event, events.Shown):
                shown[event.order_ref] = event.shares
            elif isinstance(event, events.ShownReplaced):
                shown[event.order_ref], shown[event.new_order_ref] = 0, event.shares
            elif isinstance(event, events.ShownDeleted):
                shown[event.order_ref] = 0
            elif isinstance(event, (events.ShownExecuted, events.ShownReduced)):
                shown[event.order_ref] -= getattr(event, "shares", 0) or event.decrement
            assert not (isinstance(event, events.Repriced) and event.port == "replay:1")
        symbol = engine.market.symbols["AAPL"]
        parts = [part for each in (symbol.bids, symbol.asks) for part in each.ranked()]
        assert {part.ref: part.shares for part in parts if part.shown} == {ref: n for ref, n in shown.items() if n}
        assert all(part.order.open == sum(each.shares for each in part.order.slices) for part in parts)
        if step % 100 == 50:
            engine.market = capture.load(msgpack.decode(msgpack.encode(capture.save(engine.market)), type=SavedMarket))
