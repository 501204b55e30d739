"""Drives the engine alone, in dollars and milliseconds."""

from datetime import datetime
from itertools import count

from elox.engine.book.levels import ELO
from elox.engine.engine import Engine
from elox.engine.model import commands, events
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.terms import Customer, Instructions, OrderType, Side, TimeInForce
from elox.protocols.prices import format_price, parse_price
from elox.server.config.loading import make_config

MEMBERS = [{"mpid": "RETL", "elo_attested": True}, {"mpid": "PROP"}, {"mpid": "INST"}]
PORTS = [
    {"protocol": "fix", "user": "RETL", "member": "RETL"},
    {"protocol": "fix", "user": "RETL2", "member": "RETL"},
    {"protocol": "fix", "user": "ALLELO", "member": "RETL", "elo": True},
    {"protocol": "fix", "user": "PROP", "member": "PROP"},
    {"protocol": "fix", "user": "PROPELO", "member": "PROP", "elo": True},
    {"protocol": "fix", "user": "INST", "member": "INST"},
    {"protocol": "ouch42", "user": "OUCH", "member": "RETL", "password": ""},
]


def cents(text):
    return None if text is None else parse_price(text)


class Market:
    def __init__(self, start="2017-08-01T10:00:00", symbols=None, ports=(), previous_close="11.00", **rules):
        self.config = make_config(
            {
                "clock": {"mode": "manual", "start": datetime.fromisoformat(start)},
                "rules": rules,
                "symbols": symbols
                or [{"name": "AAPL", "previous_close": previous_close}, {"name": "NOEL", "elo": False}],
                "members": MEMBERS,
                "ports": [*PORTS, *ports],
            }
        )
        self.port_names = {port.user: port.spec.name for port in self.config.ports}
        self.engine = Engine()
        self.now = to_time(self.config.clock.start)
        self.events = []
        self.last = []
        self.entered = {}
        self._numbers = count(1)
        self.apply(commands.Start(self.config.venue, "TEST"))

    def apply(self, command):
        self.last = list(self.engine.apply(command, self.now))
        self.events += self.last
        return self.last

    def buy(self, shares, at=None, **terms):
        return self.enter(Side.BUY, shares, at, **terms)

    def sell(self, shares, at=None, **terms):
        return self.enter(Side.SELL, shares, at, **terms)

    def enter(self, side, shares, at, *, port="RETL", symbol="AAPL", **terms):
        token = f"T{next(self._numbers)}"
        command = commands.EnterOrder(
            self.port_names[port], token, symbol, side, shares, cents(at), instructions(**terms)
        )
        self.entered[token] = command
        self.apply(command)
        return token

    def away(self, bid, ask, size=100, symbol="AAPL"):
        return self.apply(commands.SetAwayQuote(symbol, cents(bid), size, cents(ask), size))

    def cancel(self, token, to=0):
        return self.apply(commands.CancelOrder(self.entered[token].port, token, to))

    def replace(self, token, shares, at, *, fix=False, **terms):
        old = self.entered[token]
        new = f"T{next(self._numbers)}"
        self.entered[new] = old
        given = instructions(**terms) if terms else old.instructions
        self.apply(commands.ReplaceOrder(old.port, token, new, shares, cents(at), given, fix, not fix))
        return new

    def modify(self, token, side, shares):
        return self.apply(commands.ModifyOrder(self.entered[token].port, token, side, shares))

    def advance(self, ms=0, ns=0):
        self.now += round(ms * 1_000_000) + ns
        return self.apply(commands.PassTime())

    def go_to(self, moment):
        """A time alone is on the day that the clock shows."""
        if "T" not in moment:
            moment = f"{to_eastern(self.now):%Y-%m-%d}T{moment}"
        self.now = to_time(datetime.fromisoformat(moment))
        return self.apply(commands.PassTime())

    def of(self, kind, token=None):
        return [event for event in self.events if type(event) is kind and token in (None, getattr(event, "token", 0))]

    def fills(self, *tokens):
        """Of these orders, in the order in which they happened."""
        found = [event for event in self.of(events.Executed) if event.token in tokens]
        return [(event.token, event.shares, format_price(event.price)) for event in found]

    def cancels(self, token):
        return [(event.decrement, event.reason) for event in self.of(events.Canceled, token)]

    def flags(self, token):
        return [event.liquidity for event in self.of(events.Executed, token)]

    def rejection(self, token):
        found = self.of(events.Rejected, token)
        return found[0].refusal.reason if found else None

    def parts(self, side, symbol="AAPL"):
        return list(getattr(self.engine.market.symbols[symbol], side).ranked())

    def bids(self, symbol="AAPL"):
        return [describe(part) for part in self.parts("bids", symbol)]

    def asks(self, symbol="AAPL"):
        return [describe(part) for part in self.parts("asks", symbol)]

    def feed(self):
        """What the last command published."""
        kinds = (events.Shown, events.ShownExecuted, events.ShownReduced, events.ShownDeleted, events.ShownReplaced)
        return [event for event in self.last if isinstance(event, (*kinds, events.HiddenTrade))]


def quoted(bid="11.00", ask="11.06", **options):
    """A market in which the other markets quote."""
    market = Market(**options)
    market.away(bid, ask)
    return market


def port(protocol, **terms):
    """Settings for a further port, named OWN."""
    return {"protocol": protocol, "user": "OWN", "member": "RETL", "password": "", **terms}


def describe(part):
    """Token, shares, ranked price, and how it is shown."""
    if part.shown == part.level.price:
        how = "elo" if part.tier == ELO else "shown"
    else:
        how = f"shown at {format_price(abs(part.shown))}" if part.shown else "hidden"
    return part.order.token, part.shares, format_price(abs(part.level.price)), how


def instructions(elo=False, hidden=False, ioc=False, **terms):
    if elo:
        terms["customer"] = Customer.ELO
    if hidden:
        terms["order_type"] = OrderType.NON_DISPLAYED
    if ioc:
        terms["tif"] = TimeInForce.IOC
    return Instructions(
        **{key: cents(value) if type(value) is str and key != "firm" else value for key, value in terms.items()}
    )
