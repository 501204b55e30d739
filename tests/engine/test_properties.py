"""What the filings and Regulation NMS require, checked after every command of random days of every order type.

The checks see only commands and events. ELOX_SEEDS=1000 makes it a long run.
"""

import os
from collections import Counter
from contextlib import suppress
from itertools import product
from random import Random

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from elox.engine.engine import Engine
from elox.engine.model import commands, events
from elox.engine.model.reasons import CommandError
from elox.engine.model.terms import MinimumBy, TimeInForce
from elox.engine.snapshot import capture
from elox.engine.snapshot.format import SavedMarket
from tests.support import random_days, random_flow
from tests.support.market import Market
from tests.support.observer import Observer, best

FIRST = int(os.environ.get("ELOX_FIRST_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ELOX_SEEDS", "10")))
WIDER_THAN_A_COLLAR = list(range(104_000, 116_000, 1_000))
CENT = 100


class Properties(Observer):
    def __init__(self, has_bands, odd_lots_add_up=False):
        super().__init__(odd_lots_add_up)
        self.has_bands = has_bands  # No event gives them, so what depends on them is then left out.
        self.seen = Counter()
        self.opened = {1: None, -1: None}
        self.quote, self.quote_changes, self.born = None, 0, {}

    def follow(self, command, said):
        before = dict(self.away)
        self.note(command)
        self.opened = {way: price if before[-way] == self.away[-way] else None for way, price in self.opened.items()}
        terms = getattr(command, "instructions", None)
        sweeper = getattr(command, "new_token", command.token) if terms and terms.sweep else None
        was_crossed, new_refs, unchecked = self.is_crossed(), set(), []
        self.count_quote_change()
        for event in said:
            # A replace on the feed takes the place of its delete, ahead of the reports of any routing in between.
            while unchecked and not isinstance(event, events.Report | events.ShortLife | events.Alert):
                self.check_newly_shown(unchecked.pop(), sweeper)
            order = self.orders.get(getattr(event, "token", None))
            if isinstance(event, events.Executed):
                self.check_fill(order, event, was_crossed or order.token == sweeper)
            elif isinstance(event, events.ShortLife):
                self.check_short_life(command, event, said, new_refs)
            self.hear(event)
            was_crossed |= self.is_crossed()
            self.count_quote_change()
            if isinstance(event, events.Shown | events.ShownReplaced):
                ref = getattr(event, "new_order_ref", event.order_ref)
                self.born[ref] = self.quote_changes
                new_refs.add((ref, event.time))
                unchecked.append(ref)
        for ref in unchecked:
            self.check_newly_shown(ref, sweeper)
        if self.state == "trading":
            self.check_none_could_trade()

    def count_quote_change(self):
        quote = [(self.away[way], self.best_shown(way), self.national(way)) for way in (1, -1)]
        self.quote_changes += (quote, self.short_sales_restricted, self.hours) != self.quote
        self.quote = quote, self.short_sales_restricted, self.hours

    def check_fill(self, order, fill, may_trade_through):
        way, terms = order.way, order.terms
        if order.collar:
            self.seen["collared fill"] += 1
            assert way * fill.price <= way * order.collar, "PEG-8: beyond its collar"
        if order.limit and not terms.discretion_peg:
            assert way * (fill.price - order.limit) <= terms.discretion_offset, "beyond its limit"
        if fill.liquidity.startswith("removed") and self.in_market_hours and not may_trade_through:
            assert (self.away[1] or 0) <= fill.price <= (self.away[-1] or fill.price), "NMS-1"

    def check_newly_shown(self, ref, sweeper):
        """Rule 610(d), ISO-2."""
        way, price, _ = self.shown[ref]
        away = self.away[-way]
        if self.state != "trading" or not self.in_market_hours or away is None or way * price < way * away:
            return
        self.seen["swept"] += 1
        if sweeper in self.orders and self.orders[sweeper].ref == ref:
            self.opened[way] = best(way, self.opened[way], price)
        assert best(way, self.opened[way], price) == self.opened[way], f"{ref} locks or crosses the away quote"

    def check_short_life(self, command, life, said, new_refs):
        """SR-NASDAQ-2016-161, footnote 19: only a full cancel or a new time stamp ends a life."""
        self.seen[f"short life, {life.cause}"] += 1
        if life.cause == "repriced":
            assert self.has_bands or self.born[life.order_ref] != self.quote_changes, "repriced with the quote still"
        elif life.cause in ("cancelled", "system_cancel"):
            assert life.token not in self.orders, "a reduction cut a life short"
        else:
            assert isinstance(command, commands.ReplaceOrder | commands.ModifyOrder)
        assert (life.order_ref, life.time) not in new_refs, "the exchange showed shares only to take them away"

    def check_none_could_trade(self):
        resting = [order for order in self.orders.values() if not order.held]
        for is_melo, could_trade in ((False, self.could_trade), (True, self.melos_could_trade)):
            among = [order for order in resting if (order.kind == "midpoint_elo") == is_melo]
            quote = self.protected()
            for buy, sell in product(*([order for order in among if order.way == way] for way in (1, -1))):
                if buy.open >= sell.needs and sell.open >= buy.needs:
                    assert not could_trade(buy, sell, *quote), f"{buy.token} and {sell.token} could trade"
                elif not is_melo and buy.ranked >= sell.ranked:
                    self.seen["kept apart by a minimum"] += 1

    def could_trade(self, buy, sell, bid, ask):
        crossed = None not in (bid, ask) and bid > ask
        highest, lowest = (order.ranked if crossed else self.willing(order) for order in (buy, sell))
        if highest < lowest:
            return False
        earlier, later = sorted([buy, sell], key=lambda order: order.time)
        if not crossed:
            highest, lowest = best(-1, highest, ask), best(1, lowest, bid)
            self.seen["kept apart by a quote"] += highest < lowest
        for order in (earlier, later):
            if order is later or self.willing(order) != order.ranked:
                price = self.takes_up_to(order)
                highest, lowest = (min(highest, price), lowest) if order is buy else (highest, max(lowest, price))
        return highest >= lowest and not self.is_refused(earlier, later)

    def willing(self, order):
        """Its limit, unless a rule lets it rest short of that. Then where it is ranked."""
        restricted = self.has_bands or (self.short_sales_restricted and order.side == "short")
        stops_at_small_orders = order.minimum and order.terms.minimum_by == "one"  # MQ-4
        priced_once = not order.managed and (order.priced_by_away or order.kind == "post_only")  # PTC-4, PO-7
        if order.peg or order.kind == "market_maker_peg" or restricted or stops_at_small_orders or priced_once:
            return order.ranked
        away = self.away[-order.way] if self.in_market_hours else None
        if away and (order.terms.attributable or order.kind == "price_to_display"):  # PTD-2
            return best(order.way, order.ranked, best(-order.way, order.limit, away - order.way * CENT))
        return order.limit

    def takes_up_to(self, order):
        if order.kind == "post_only":  # PO-3. Below a dollar, 0.3% is under a cent.
            return order.limit - order.way * CENT
        return order.ranked - order.way * CENT // 2 if order.kind == "midpoint_peg_post_only" else self.willing(order)

    def is_refused(self, earlier, later):
        """MPPO-3."""
        return (earlier.kind, earlier.ranked) == ("midpoint_peg_post_only", later.ranked) and any(
            (other.way, other.ranked, other.held) == (later.way, later.ranked, False) and other.time < earlier.time
            for other in self.orders.values()
        )

    def melos_could_trade(self, buy, sell, bid, ask):
        if not (buy.served and sell.served and self.in_market_hours and bid and ask) or self.awaits_quote or bid > ask:
            return False
        restricted = self.has_bands or (self.short_sales_restricted and sell.side == "short")
        midpoint = (bid + ask) // 2
        return midpoint > 10_000 and (sell.limit or 0) <= midpoint <= (buy.limit or midpoint) and not restricted


def shares_filled(saved, now, order):
    engine = Engine()
    engine.market = capture.load(msgpack.decode(saved, type=SavedMarket))
    said = engine.apply(order, now)
    if isinstance(said[0], events.Rejected):
        return None
    return sum(event.shares for event in said if isinstance(event, events.Executed) and event.token == order.token)


def check_fill_or_kill(market, order, seen):
    """TIF-3: on two copies of the market, this order as an IOC and as a fill-or-kill."""
    saved = msgpack.encode(capture.save(market.engine.market))
    ioc = replace(order.instructions, tif=TimeInForce.IOC, min_quantity=0, cross=None, route=None)
    fok = replace(ioc, min_quantity=order.shares, minimum_by=MinimumBy.SEVERAL)
    some, whole = (shares_filled(saved, market.now, replace(order, instructions=terms)) for terms in (ioc, fok))
    if None not in (some, whole):
        assert whole == (some if some == order.shares else 0), "a fill-or-kill differs from its IOC"
        seen["killed" if some and not whole else "filled whole" if whole else "found nothing"] += 1


def in_odd_lots(random, flow):
    """Odd lots make no quote, so the away quote can pass them without crossing the NBBO, and keep orders apart."""
    for now, command in flow:
        is_small = isinstance(command, commands.EnterOrder) and not command.instructions.min_quantity
        if is_small and command.instructions.order_type != "midpoint_elo":
            yield now, replace(command, shares=random.choice([5, 10, 20, 30]))
        else:
            yield now, command


def run(seed):
    random = Random(seed)
    prices = random.choice([random_flow.NEAR_ELEVEN] * 2 + [random_flow.NEAR_A_DOLLAR, WIDER_THAN_A_COLLAR])
    rules = random_flow.RULES | {
        "luld": seed % 5 == 4,
        "short_sale_restriction": seed % 3 == 2,
        "short_sale_percent": "0.3",
        "late_limit_on_close": True,
        "edition": ["2017", "2026"][seed % 2],
        "halt_quoting_seconds": random.choice([0, 3, 300]),
    }
    close = f"{prices[6] / 10_000:.2f}"
    market = Market("2017-08-30T00:00:00", ports=random_flow.PORTS, previous_close=close, **rules)
    properties = Properties(rules["luld"], market.config.rules.odd_lots_add_up)
    properties.follow(commands.PassTime(), market.events)
    flow = random_days.flow(random, "2017-08-30", 2, 25, prices=prices)
    for market.now, command in in_odd_lots(random, flow) if seed % 2 else flow:
        try:
            properties.follow(commands.PassTime(), market.engine.apply(commands.PassTime(), market.now))
            if isinstance(command, commands.EnterOrder) and random.randrange(8) == 0:
                at_market = replace(command, limit=None, port="fix:INST") if random.randrange(2) else command
                check_fill_or_kill(market, at_market, properties.seen)
            with suppress(CommandError):
                properties.follow(command, market.engine.apply(command, market.now))
        except Exception as error:
            error.add_note(f"seed {seed}, {command}")
            raise
    return properties.seen


@pytest.mark.timeout(24 * len(SEEDS))
def test_the_filings_hold_across_opens_halts_and_closes():
    seen = +sum((run(seed) for seed in SEEDS), Counter())
    wanted = {"collared fill", "swept", "kept apart by a quote", "kept apart by a minimum", "killed", "filled whole"}
    assert wanted | {"short life, cancelled", "short life, repriced"} <= set(seen)
