"""The real sequencer, journal and gateways with no sockets, for tests that must decide every byte's fate."""

import asyncio
from datetime import datetime

import msgspec

from elox.engine.snapshot import capture
from elox.server.config.loading import make_config
from elox.server.core import Core

REAL_TIME = 1_800_000_000.0


def configured(**tables):
    clock = {"mode": "manual", "start": datetime(2017, 8, 1, 10)}
    return make_config({"clock": clock, "symbols": [{"name": "AAPL", "previous_close": 11}]} | tables)


class Offline:
    """Needs a running event loop."""

    def __init__(self, config, data_dir=None, prepare=lambda sequencer: None):
        self.failures = []
        self.core = Core(config, data_dir, self.failures.append, lambda: REAL_TIME)
        self.sequencer = self.core.sequencer
        self.sequencer.stopwatch = lambda: 0.0  # No turn runs out, however slow the machine.
        prepare(self.sequencer)
        try:
            self.core.recover()
            self.core.begin()
            self.sequencer.commit()
        except BaseException:
            self.core.close()
            raise

    @property
    def market(self):
        return self.sequencer.engine.market

    def connect(self, listener):
        return Wire(self.core.connection(listener))


class Wire(asyncio.Transport):
    def __init__(self, connection):
        super().__init__({"peername": ("offline", 0)})
        self.connection = connection
        self.output = b""
        self.closed = False
        connection.connection_made(self)

    def feed(self, data):
        if data and not self.closed:
            self.connection.data_received(data)

    def take(self):
        output, self.output = self.output, b""
        return output

    def write(self, data):
        self.output += data

    def is_closing(self):
        return self.closed

    def close(self):
        if not self.closed:
            self.closed = True
            asyncio.get_running_loop().call_soon(self.connection.connection_lost, None)

    abort = close

    def pause_reading(self):
        pass

    resume_reading = pause_reading


def whole_state(market):
    """All that the engine holds, in a form that compares."""
    saved = capture.save(market)
    plain = msgspec.to_builtins(saved)
    for order in plain["orders"]:
        order[2] = plain["profiles"][order[2]]
    timers = {
        (*timer[:3], timer[3] if isinstance(timer[3], str) else saved.orders[timer[3]].ref) for timer in saved.timers
    }
    queues = {
        name: [[(part.ref, part.shares, part.tier) for part in side.ranked()] for side in (symbol.bids, symbol.asks)]
        for name, symbol in market.symbols.items()
    }
    broken = sorted(plain["broken_matches"])
    return plain | {"profiles": None, "timers": timers, "queues": queues, "broken_matches": broken}
