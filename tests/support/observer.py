"""One symbol as its members and a feed handler know it, from the events alone. It uses none of the engine's rules.

Prices are unsigned, None is no price, and `way` is 1 for a buy and -1 for a sell.
"""

from collections import Counter
from itertools import accumulate, count

from elox.engine.model import commands, events

LOT = 100


def best(way, *prices):
    return max((price for price in prices if price is not None), key=lambda price: way * price, default=None)


class Told:
    """An order as its reports describe it."""

    def __init__(self, report, shares, total):
        terms = self.terms = report.instructions
        self.token, self.managed = report.token, not report.port.startswith("ouch42")
        self.side, self.way = report.side, 1 if report.side == "buy" else -1
        self.open, self.limit, self.kind = shares, report.limit, terms.order_type
        unpriced = report.limit is None and not terms.cross and self.kind != "midpoint_elo"
        self.peg = "midpoint" if self.kind == "midpoint_peg_post_only" else terms.peg or (unpriced and "market")
        self.minimum = terms.min_quantity if terms.min_quantity == total else terms.min_quantity // LOT * LOT
        self.held = self.served = self.priced_by_away = False
        self.ref = self.ranked = self.collar = self.time = None

    @property
    def needs(self):
        return min(self.minimum, self.open)


class Observer:
    def __init__(self, odd_lots_add_up=False):
        self.odd_lots_add_up = odd_lots_add_up
        self.orders, self.shown = {}, {}  # By token; by reference, as way, price and shares.
        self.depth = {1: Counter(), -1: Counter()}
        self.away, self.away_size = {1: None, -1: None}, {}
        self.hours = self.state = ""
        self.short_sales_restricted = self.awaits_quote = False
        self._times = count()

    @property
    def in_market_hours(self):
        return self.hours == "start_of_market_hours"

    def best_shown(self, way, shares=1):
        if self.odd_lots_add_up:  # NOW-15
            prices = sorted(self.depth[way], reverse=way > 0)
            totals = accumulate(self.depth[way][price] for price in prices)
            return next((price for price, total in zip(prices, totals, strict=True) if total >= shares), None)
        return best(way, *[price for price, shown in self.depth[way].items() if shown >= shares])

    def national(self, way):
        return best(way, self.best_shown(way, LOT), self.away[way])

    def protected(self):
        """NMS-1: the other markets count in Market Hours only."""
        return [self.national(way) if self.in_market_hours else self.best_shown(way, LOT) for way in (1, -1)]

    def is_crossed(self):
        bid, ask = self.protected()
        return None not in (bid, ask) and bid > ask

    def note(self, command):
        if isinstance(command, commands.SetAwayQuote):
            self.away, self.away_size = {1: command.bid, -1: command.ask}, {1: command.bid_size, -1: command.ask_size}
            self.awaits_quote &= self.state != "trading"

    def hear(self, event):
        match event:
            case _ if isinstance(event, events.Report):
                self._on_report(event)
            case events.SystemEvent():
                self.hours = event.code
            case events.TradingAction(symbol="AAPL"):
                self.state = event.state
                self.awaits_quote |= event.state != "trading"
            case events.ShortSaleState(symbol="AAPL"):
                self.short_sales_restricted = event.state != 0
            case events.Shown():
                self._show(event.order_ref, 1 if event.is_buy else -1, event)
            case events.ShownReplaced():
                self._show(event.new_order_ref, self._unshow(event.order_ref, None), event)
            case events.ShownDeleted() | events.ShownReduced() | events.ShownExecuted():
                self._unshow(event.order_ref, getattr(event, "decrement", getattr(event, "shares", None)))

    def _show(self, ref, way, event):
        self.shown[ref] = way, event.price, event.shares
        self.depth[way][event.price] += event.shares

    def _unshow(self, ref, shares):
        way, price, had = self.shown[ref]
        self.shown[ref] = way, price, had - (shares or had)
        self.depth[way] -= Counter({price: shares or had})
        return way

    def _on_report(self, event):
        order = self.orders.get(getattr(event, "previous_token", event.token))
        match event:
            case events.Accepted():
                order = self.orders[event.token] = Told(event, event.shares, event.shares)
            case events.Replaced():
                del self.orders[event.previous_token]
                if order.ref != event.order_ref:
                    order = Told(event, event.open_shares, None)
                order.token, order.open, self.orders[event.token] = event.token, event.open_shares, order
            case events.Modified():
                order.side, order.open = event.side, event.open_shares
            case events.Executed() | events.Canceled():
                order.open = event.open_shares
            case events.Routed():
                self.away_size[-order.way] -= event.shares - event.returned
                self.away[-order.way] = self.away[-order.way] if self.away_size[-order.way] else None
            case events.Held():
                order.held, order.collar = True, None
            case events.HoldChanged():
                order.served = event.state == "served"
        if hasattr(event, "shown_price") and (event.order_ref != order.ref or hasattr(event, "reason")):
            self._place(order, event)
        if order is not None and not order.open:
            del self.orders[order.token]

    def _place(self, order, report):
        way, away = order.way, self.away[-order.way]
        if order.peg in ("primary", "market") and (order.held or not isinstance(report, events.Repriced)):
            arrival = self.national(-way) or self.best_shown(-way)
            order.collar = arrival and arrival + way * max(2_500, arrival // 20)
        order.ref, order.ranked, order.time, order.held = report.order_ref, report.price, next(self._times), False
        locked = away is not None and order.limit is not None and way * order.limit >= way * away
        order.priced_by_away = locked and self.in_market_hours
