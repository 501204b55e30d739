"""Seeded random commands for one symbol, crowded into a few prices so that the rules meet each other.

    market = Market(ports=random_flow.PORTS, **random_flow.RULES)
    for now, command in random_flow.flow(Random(seed), 500, market.now):
        market.now = now
        market.apply(command)

The flow does not look at the engine, so a seed always gives the same commands. Some of them are refused.
"""

from elox.engine.model import commands
from elox.engine.model.terms import (
    Customer,
    Instructions,
    MinimumBy,
    OrderType,
    Peg,
    Route,
    SelfMatch,
    Side,
    Sweep,
    TimeInForce,
)

SYMBOL = "AAPL"
# Besides those that every `Market` has.
PORTS = [
    {"protocol": "ouch42", "user": "CANCEL", "member": "PROP", "password": "", "when_price_frees": "cancel"},
    {"protocol": "ouch42", "user": "AGAIN", "member": "INST", "password": "", "when_price_frees": "reenter"},
    {"protocol": "fix", "user": "STRICT", "member": "INST", "post_only_cancels": ["away", "book"]},
]
# Low enough to be reached, and to cut short two pegs that chase each other.
RULES = {"max_updates": 30, "max_peg_updates": 20}

NEAR_ELEVEN = list(range(109_500, 110_700, 100))
NEAR_A_DOLLAR = [*range(9_995, 10_000), *range(10_000, 10_700, 100)]

_MANAGED = ["fix:RETL", "fix:RETL", "fix:ALLELO", "fix:PROP", "fix:INST"]
_SIZES = [100, 100, 100, 200, 200, 300, 500, 1_000, 50, 150, 30, 270]
_STEPS_MS = [0, 0, 0, 0, 1, 50, 100, 250, 499, 500]


def flow(random, count, now, *, prices=NEAR_ELEVEN, everything=True):
    """Yields the time and the command. Without `everything`, only what the reference model knows."""
    maker = _Maker(random, prices, everything)
    for _ in range(count):
        now += random.choice(_STEPS_MS) * 1_000_000
        yield now, maker.command()


class _Maker:
    def __init__(self, random, prices, everything):
        self.pick = random.choice
        self.random = random
        self.prices = prices
        self.everything = everything
        self.orders = []
        self.halted = False

    def one_in(self, times):
        return self.random.randrange(times) == times - 1

    def command(self):
        makers = [self.enter] * 10 + [self.quote] * 4 + [commands.PassTime]
        if self.orders:
            makers += [self.cancel] * 3 + [self.replace] * 2 + [self.rarity] * self.everything
        return self.pick(makers)()

    def quote(self):
        last = len(self.prices) - 1
        low = self.random.randrange(2, last - 3)
        high = min(low + self.pick([1, 2, 2, 3, 4, 4, 5, 6, 6, 0, -1]), last)
        bid, ask = (None if self.one_in(15) else self.prices[index] for index in (low, high))
        return commands.SetAwayQuote(SYMBOL, bid, self.pick([100, 300]), ask, self.pick([100, 300]))

    def limit(self, side):
        if self.one_in(40):  # Around the threshold of Limit Order Protection and the collar.
            price = self.prices[-1]
            return price + self.pick([-1, 1]) * min(self.pick([5_000, 6_000, 10_500, 11_500]), price // 200 * 100)
        return self.pick(self.prices[:-3] if side is Side.BUY else self.prices[3:])

    def enter(self):
        side = self.pick([Side.BUY, Side.BUY, Side.BUY, Side.SELL, Side.SELL, Side.SHORT])
        managed = not self.one_in(5)
        ports = _MANAGED + ["fix:STRICT"] * self.everything
        if not managed:
            ports = ["ouch42:OUCH"] + ["ouch42:CANCEL", "ouch42:AGAIN"] * self.everything
        terms = self.terms(managed)
        if self.everything and self.one_in(2):
            terms = self.further_terms(terms, managed)
        may_omit_limit = "peg" in terms or terms.get("order_type") is OrderType.MIDPOINT_ELO
        limit = None if may_omit_limit and self.one_in(2) else self.limit(side)
        if managed and not terms and self.one_in(10):
            limit = None
        token = f"R{len(self.orders)}"
        self.orders.append(
            commands.EnterOrder(self.pick(ports), token, SYMBOL, side, self.pick(_SIZES), limit, Instructions(**terms))
        )
        return self.orders[-1]

    def terms(self, managed):
        kind = self.pick(["limit", "limit", "hidden", "midpoint", "melo", *["reserve", "peg", "peg"] * managed])
        if kind == "melo":
            minimum = {"min_quantity": self.pick([100, 200, 300]), "minimum_by": self.pick([None, *MinimumBy])}
            return {"order_type": OrderType.MIDPOINT_ELO} | (minimum if self.one_in(3) else {})
        terms = {"customer": Customer.ELO} if self.one_in(4) else {}
        if kind in ("hidden", "midpoint") or (kind == "peg" and self.one_in(3)):
            terms["order_type"] = OrderType.NON_DISPLAYED
        if kind == "midpoint":
            terms["peg"] = Peg.MIDPOINT
        elif kind == "peg":
            terms |= {"peg": self.pick([Peg.PRIMARY, Peg.MARKET]), "peg_offset": self.pick([0, 0, 0, -100, -300, 100])}
        if kind == "reserve" or (kind == "peg" and "order_type" not in terms and self.one_in(5)):
            terms |= {"display_size": self.pick([100, 100, 200, 250, 50]), "peg_offset": 0}
        return terms | ({"tif": TimeInForce.IOC} if self.one_in(8) else {})

    def further_terms(self, terms, managed):
        """Another order type in place of these terms, or another attribute on top of them."""
        types = [
            {"order_type": OrderType.PRICE_TO_DISPLAY},
            {"order_type": OrderType.POST_ONLY},
            {"order_type": OrderType.POST_ONLY, "attributable": self.one_in(2), "sweep": self.pick([None, Sweep.ISO])},
            {"order_type": OrderType.MIDPOINT_PEG_POST_ONLY},
            {"order_type": OrderType.NON_DISPLAYED, "min_quantity": 200, "minimum_by": self.pick(list(MinimumBy))},
        ]
        attributes = [
            {"sweep": Sweep.ISO},
            {"min_quantity": self.pick([100, 200, 300])},
            {"trade_now": True},
            {"attributable": True},
            {"self_match": self.pick(list(SelfMatch))},
            {"tif": TimeInForce.SHEX, "life_ns": 2_000_000_000},
        ]
        if managed:
            types.append({"order_type": OrderType.MARKET_MAKER_PEG, "peg_offset": self.pick([0, 0, -100])})
            attributes += [
                {"route": self.pick(list(Route))},
                {"discretion_offset": self.pick([100, 300])},
                {"discretion_peg": self.pick(list(Peg))},
                {"display_size": 200, "display_range": 100},
            ]
        terms = self.pick(types) if self.one_in(2) else terms | self.pick(attributes)
        return terms | (self.pick(attributes) if self.one_in(4) else {})

    def recent(self):
        return self.pick(self.orders[-self.pick([4, 12, 40]) :])

    def cancel(self):
        order = self.recent()
        return commands.CancelOrder(order.port, order.token, self.pick([0, 0, 0, 50, 100, 200]))

    def replace(self):
        old = self.recent()
        limit = old.limit if old.limit is None or self.one_in(2) else self.limit(old.side)
        fix, token, shares = old.port.startswith("fix"), f"R{len(self.orders)}", self.pick(_SIZES)
        terms = old.instructions
        if self.everything and limit is not None and self.one_in(4):
            terms = Instructions(**self.terms(fix))
        self.orders.append(commands.EnterOrder(old.port, token, SYMBOL, old.side, shares, limit, terms))
        return commands.ReplaceOrder(old.port, old.token, token, shares, limit, terms, fix, not fix)

    def rarity(self):
        order = self.recent()
        if self.halted or self.one_in(10):
            self.halted = not self.halted
            return commands.Halt(SYMBOL) if self.halted else commands.Resume(SYMBOL, cross=False)
        if self.one_in(10):
            return commands.MassCancel(order.port)
        if self.one_in(3):
            return commands.TradeNow(order.port, order.token)
        side = order.side if order.side is Side.BUY else self.pick([Side.SELL, Side.SHORT, Side.SHORT_EXEMPT])
        return commands.ModifyOrder(order.port, order.token, side, self.pick(_SIZES))
