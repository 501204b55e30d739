"""A slow, obvious model of the rulebook for one symbol in Market Hours: plain lists, all searched afresh each time.

It takes the engine's commands and shares none of its logic. It knows limit, hidden, reserve, ELO and pegged orders, and
M-ELOs. Prices are unsigned, None is no price, and `way` is 1 for a buy and -1 for a sell.
"""

from dataclasses import dataclass
from itertools import count

from elox.engine.model import commands

LOT = 100
HOLD = 500_000_000
ATTESTED = ("fix:RETL", "fix:ALLELO", "ouch42:OUCH")


def boldest(way, *prices):
    return max((price for price in prices if price is not None), key=lambda price: way * price, default=None)


def meekest(way, *prices):
    return boldest(-way, *prices)


def beyond(way, price, bound):
    return bound is not None and way * price > way * bound


def round_back(way, price):
    while price >= 10_000 and price % 100:
        price -= way
    return price


class Order:
    def __init__(self, port, token, way, shares, limit, terms):
        self.port, self.token, self.way, self.open, self.limit = port, token, way, shares, limit
        self.terms = terms
        self.melo = terms.order_type == "midpoint_elo"
        self.peg = terms.peg or ("market" if limit is None and not self.melo else None)
        self.at_market = self.peg == "market" and terms.peg_offset >= 0
        self.kept_back = False
        self.ioc = terms.tif == "ioc"
        offset_primary = self.peg == "primary" and terms.peg_offset
        self.displayed = terms.order_type == "price_to_comply" and not offset_primary and not self.ioc
        self.managed = port.startswith("fix")
        self.elo = terms.customer == "elo" or port == "fix:ALLELO"
        self.filled = self.updates = self.minimum = 0
        self.price = limit
        self.ref = self.stamp = self.ranked = self.shown = self.collar = self.hold_ends = None
        self.served = False


@dataclass(eq=False)
class Piece:
    order: Order
    ref: int
    shares: int
    shown: int | None
    stamp: int

    @property
    def displayed(self):
        return self.shown == self.order.ranked

    def rank(self):
        order = self.order
        return -order.way * order.ranked, not self.displayed, not (self.displayed and order.elo), self.stamp


class Reference:
    def __init__(self, max_updates, max_peg_updates):
        self.max_updates, self.max_peg_updates = max_updates, max_peg_updates
        self.orders, self.book = [], []
        self.away = {1: None, -1: None}
        self.refs, self.stamps, self.matches = count(1), count(1), count(1)

    def apply(self, command, now):
        """The reports, and the feed."""
        self.reports, self.feed = [], []
        while due := [o.hold_ends for o in self.orders if o.hold_ends and not o.served and o.hold_ends <= now]:
            self.now = min(due)
            for order in self.by_time():
                if order.hold_ends == self.now and not order.served:
                    order.served = True
                    self.report("hold", order, "served", order.hold_ends)
            self.settle()
        self.now = now
        if isinstance(command, commands.SetAwayQuote):
            self.away = {1: command.bid, -1: command.ask}
        elif isinstance(command, commands.EnterOrder):
            self.enter(command)
        elif not isinstance(command, commands.PassTime):
            self.change(command)
        self.settle()
        return self.reports, self.feed

    def report(self, what, order, *details):
        self.reports.append([what, self.now, order.token, *details])
        return self.reports[-1]

    def by_time(self):
        return sorted(self.orders, key=lambda order: order.stamp)

    # Quotes and prices.

    def national(self, way):
        shown = {}
        for piece in self.book:
            if piece.shown and piece.order.way == way:
                shown[piece.shown] = shown.get(piece.shown, 0) + piece.shares
        return boldest(way, self.away[way], *[price for price, shares in shown.items() if shares >= LOT])

    def best_shown(self, way):
        return boldest(way, *[piece.shown for piece in self.book if piece.order.way == way])

    def look(self):
        """Called before each decision that depends on the NBBO."""
        bid, ask = self.best = self.national(1), self.national(-1)
        self.nbbo = {1: bid, -1: ask}
        self.crossed = None not in self.best and bid > ask

    def midpoint(self, way):
        return None if None in self.best else (sum(self.best) + (way < 0)) // 2

    def followed(self, order):
        if order.peg == "primary":
            return self.away[order.way] if order.displayed else self.nbbo[order.way]
        return self.nbbo[-order.way] if order.peg == "market" else self.midpoint(order.way)

    def price(self, order):
        if order.peg is None:
            return order.limit
        price = self.followed(order)
        if price is None and order.limit is None and order.at_market and not self.pieces(order):
            price = self.best_shown(-order.way)
        if price is None:
            return order.limit if order.peg == "market" or (order.peg == "primary" and not order.displayed) else None
        if order.peg != "midpoint":
            price = round_back(order.way, price + order.way * order.terms.peg_offset)
        price = meekest(order.way, price, order.limit)
        return price if price > 0 else None

    def clear_of_away(self, order):
        way, away = order.way, self.away[-order.way]
        if not order.displayed:
            return (order.price if order.peg == "midpoint" else meekest(way, order.price, away)), None
        if away is None or beyond(way, away, order.price):
            return order.price, order.price
        return away, round_back(way, away - way)

    def place(self, order):
        way = order.way
        ranked, shown = self.clear_of_away(order)
        obstacle = self.best_shown(-way)
        if shown and obstacle and not beyond(way, obstacle, ranked):
            ranked = shown = meekest(way, shown, round_back(way, obstacle - way))
        return ranked, shown

    # Entry and changes.

    def refusal(self, order, total):
        self.look()
        way, asked, contra = order.way, order.terms.min_quantity, self.nbbo[-order.way]
        if order.melo:
            if order.ioc or order.open < LOT:
                return "quantity"
            if order.limit is not None and order.limit <= 10_000:
                return "price"
            if asked > total and not order.filled:
                return "minimum_quantity"
            order.minimum = asked
        if order.elo and order.port not in ATTESTED:
            return "elo_not_eligible"
        if order.peg in ("primary", "market"):
            contra = contra or self.best_shown(-way)
            order.collar = contra and contra + way * max(2_500, contra // 20)
        elif contra and order.limit and way * (order.limit - contra) > max(5_000, contra / 10):
            return "limit_order_protection"
        order.price = self.price(order)
        if order.peg and order.price is None:
            return "no_quote" if self.followed(order) is None else "price"
        return None

    def enter(self, command):
        way = 1 if command.side == "buy" else -1
        order = Order(command.port, command.token, way, command.shares, command.limit, command.instructions)
        if why := self.refusal(order, command.shares):
            self.report("rejected", order, why)
        else:
            order.ref = next(self.refs)
            self.admit(order, self.report("accepted", order, order.ref, order.open, order.price, None))

    def admit(self, order, report):
        self.orders.append(order)
        if order.melo:
            self.restart_hold(order)
        else:
            self.work(order, report)

    def change(self, command):
        order = next((order for order in self.orders if order.token == command.token), None)
        if order is None:
            self.reports.append(["refused", self.now, command.token, "unknown_order"])
        elif isinstance(command, commands.ReplaceOrder):
            self.replace(order, command)
        elif (left := max(0, command.shares - order.filled)) < order.open:
            self.cancel(order, "user", order.open - left)
            self.reduced(order)

    def replace(self, old, command):
        shares = max(0, command.shares - old.filled)
        if old.managed and command.limit == old.limit and shares <= old.open:
            old.token = command.new_token
            self.report("replaced", old, old.ref, shares, old.ranked or old.price, self.shown_apart(old))
            self.remove(old, old.open - shares)
            self.reduced(old)
            return
        new = Order(old.port, command.new_token, old.way, shares, command.limit, old.terms)
        new.filled, new.updates = old.filled, old.updates + 1
        if why := self.refusal(new, command.shares):
            self.report("refused", old, why)
            if why == "limit_order_protection" or not old.managed:
                self.cancel(old, "user")
        elif self.worn_out(old):
            self.report("refused", old, "other")
            self.cancel(old, "too_many_updates")
        else:
            new.ref = next(self.refs)
            report = self.report("replaced", new, new.ref, shares, new.price, None)
            self.remove(old, old.open)
            if shares:
                self.admit(new, report)

    def reduced(self, order):
        if order.melo and 0 < order.open < LOT:
            self.cancel(order, "odd_lot")
        elif order.melo and order.open:
            self.restart_hold(order)

    def worn_out(self, order):
        return order.updates >= (self.max_peg_updates if order.peg == "primary" else self.max_updates)

    def count_update(self, order):
        if self.worn_out(order):
            self.cancel(order, "too_many_updates")
        order.updates += 1
        return order.open > 0

    def cancel(self, order, why, shares=None):
        shares = shares or order.open
        self.report("canceled", order, shares, order.open - shares, why)
        self.remove(order, shares)

    def remove(self, order, shares):
        self.unshow(order, shares)
        self.shrink(order, shares)

    def shrink(self, order, shares):
        order.open -= shares
        if not order.open:
            self.orders.remove(order)

    def unshow(self, order, shares):
        """The reserve goes first, and then what was shown last."""
        for piece in sorted(self.pieces(order), key=lambda piece: (piece.shown is not None, -piece.stamp)):
            taken = min(shares, piece.shares)
            shares -= taken
            self.cut(piece, taken)
            if piece.shown and taken:
                self.feed.append(["reduce", piece.ref, taken] if piece.shares else ["delete", piece.ref])

    # The book.

    def pieces(self, order):
        return [piece for piece in self.book if piece.order is order]

    def cut(self, piece, shares):
        piece.shares -= shares
        if not piece.shares:
            self.book.remove(piece)

    def add(self, order, ref, shares, shown):
        piece = Piece(order, ref, shares, shown, next(self.stamps))
        self.book.append(piece)
        if shown:
            self.feed.append(["add", ref, order.way > 0, shares, shown, order.elo and piece.displayed])

    def shown_apart(self, order):
        return None if order.shown == order.ranked else order.shown

    def work(self, order, report):
        order.stamp = next(self.stamps)
        in_one_pass = order.at_market and order.ioc
        furthest = meekest(order.way, order.limit, self.away[-order.way])
        self.take(order, (furthest and boldest(order.way, order.price, furthest)) if in_one_pass else order.price)
        while order.open and order.peg == "market" and not in_one_pass:
            self.look()
            price = self.price(order)
            if price is None:
                self.take(order, order.limit)
                if order.open and not order.ioc:
                    self.cancel(order, "no_peg_reference")
            if price is None or not beyond(order.way, price, order.price):
                break
            order.price = price
            self.take(order, price)
        if order.open and order.ioc:
            self.cancel(order, "ioc")
        if order.open:
            order.ranked, order.shown = self.place(order)
            order.kept_back = order.ranked != self.clear_of_away(order)[0]
            report[-2:] = order.ranked, self.shown_apart(order)
            showing = min(order.terms.display_size // LOT * LOT or order.open, order.open)
            self.add(order, order.ref, showing, order.shown)
            if showing < order.open:
                self.add(order, order.ref, order.open - showing, None)

    def within_reach(self, order, limit):
        """The other side's pieces in rank order, each with the price at which it would trade."""
        self.look()
        way = order.way
        best, worst = (None, limit) if self.crossed else (self.nbbo[way], meekest(way, limit, self.away[-way]))
        queue = sorted([piece for piece in self.book if piece.order.way != way], key=Piece.rank)
        priced = [(piece, boldest(way, piece.order.ranked, best)) for piece in queue]
        return [(piece, price) for piece, price in priced if not beyond(way, price, worst)]

    def take(self, order, limit):
        hit = []
        for piece, price in self.within_reach(order, limit):
            if order.open and piece.order.open:
                self.meet(order, piece, price)
                hit.append(piece.order)
        for other in dict.fromkeys(hit):
            self.refresh(other)

    def meet(self, order, piece, price):
        if beyond(order.way, price, order.collar):
            self.cancel(order, "collar")
        elif beyond(-order.way, price, piece.order.collar):
            self.cancel(piece.order, "collar")
        else:
            self.trade(order, piece, price)

    def trade(self, order, piece, price):
        other, shares, match = piece.order, min(order.open, piece.shares), next(self.matches)
        self.feed.append(["execute", piece.ref if piece.shown else None, shares, price, match])
        self.cut(piece, shares)
        self.unshow(order, shares)
        self.look()
        if piece.displayed:
            added = "added_retail" if other.elo else "added"
        else:
            added = "added_midpoint" if other.peg == "midpoint" else "added_hidden"
        at_midpoint = other.peg == "midpoint" or (order.peg == "midpoint" and price == self.midpoint(order.way))
        self.fill(other, shares, price, added, match)
        self.fill(order, shares, price, "removed_midpoint" if at_midpoint else "removed", match)

    def fill(self, order, shares, price, liquidity, match):
        order.filled += shares
        self.shrink(order, shares)
        self.report("executed", order, shares, price, liquidity, match, order.open)

    def drained(self, order):
        reserve = [piece for piece in self.pieces(order) if order.displayed and not piece.shown]
        return [piece for piece in reserve if order.open - piece.shares < LOT]

    def refresh(self, order):
        reserve, away = self.drained(order), self.away[-order.way]
        if reserve and (away is None or beyond(order.way, away, order.shown)) and self.count_update(order):
            ref, shares = next(self.refs), min(order.terms.display_size // LOT * LOT, reserve[0].shares)
            self.report("refreshed", order, ref, shares, order.shown)
            self.cut(reserve[0], shares)
            self.add(order, ref, shares, order.shown)

    # Settling.

    def verdict(self, order):
        """What becomes of a resting order: None, "moves", or why it is cancelled."""
        way = order.way
        price = self.price(order)
        freed = order.displayed and (
            beyond(way, self.place(order)[1], order.shown) or self.within_reach(order, order.price)
        )
        if order.kept_back and freed and price is not None:
            return "moves"
        if not order.managed:
            if order.peg:
                midpoint = self.midpoint(way)
                return "midpoint_moved" if midpoint is None or beyond(way, order.price, midpoint) else None
            return "regulatory" if not order.displayed and beyond(way, order.ranked, self.away[-way]) else None
        if price != order.price or self.drained(order):
            return "no_peg_reference" if price is None else "moves"
        ranked, shown = self.clear_of_away(order)
        if not order.displayed:
            return None if ranked == order.ranked else "moves"
        return "moves" if freed and beyond(way, shown, order.shown) else None

    def trade_one_overlap(self):
        """The later of the best two resting orders that can trade takes the earlier. Returns whether there were two."""
        bids, asks = (sorted([each for each in self.book if each.order.way == way], key=Piece.rank) for way in (1, -1))
        for bid in bids:
            for ask in [ask for ask in asks if ask.order.ranked <= bid.order.ranked]:
                maker, taker = sorted([bid, ask], key=lambda piece: piece.order.stamp)
                if price := dict(self.within_reach(taker.order, taker.order.ranked)).get(maker):
                    self.meet(taker.order, maker, price)
                    self.refresh(maker.order)
                    return True
        return False

    def settle(self):
        lifted = []
        while True:
            if not any(order.displayed for order in lifted):
                self.look()
                resting = [order for order in self.by_time() if not order.melo and order not in lifted]
                verdicts = [(order, verdict) for order in resting if (verdict := self.verdict(order))]
                for order, verdict in verdicts:
                    if verdict == "moves":
                        self.unshow(order, order.open)
                        lifted.append(order)
                    else:
                        self.cancel(order, verdict)
                if verdicts:
                    continue
            if not lifted:
                if self.trade_one_overlap():
                    continue
                break
            lifted.sort(key=lambda order: (not order.displayed, order.stamp))
            self.reenter(lifted.pop(0))
        for order in self.by_time():
            if order.melo:
                self.follow_midpoint(order)
        while self.match_melos():
            pass

    def reenter(self, order):
        if not self.count_update(order):
            return
        self.look()
        order.price = self.price(order)
        if order.price is None:
            self.cancel(order, "no_peg_reference")
        else:
            order.ref = next(self.refs)
            self.work(order, self.report("repriced", order, order.ref, order.price, None))

    # M-ELO.

    def is_within_limit(self, order):
        midpoint = self.midpoint(1)
        return order.limit is None or (midpoint is not None and not beyond(order.way, midpoint, order.limit))

    def restart_hold(self, order):
        order.stamp, order.hold_ends, order.served = next(self.stamps), None, False
        self.look()
        self.follow_midpoint(order)
        if order.hold_ends is None:
            self.report("hold", order, "waiting", 0)

    def follow_midpoint(self, order):
        if not order.served and self.is_within_limit(order) != (order.hold_ends is not None):
            order.hold_ends = None if order.hold_ends else self.now + HOLD
            self.report("hold", order, "running" if order.hold_ends else "waiting", order.hold_ends or 0)

    def match_melos(self):
        midpoint = self.midpoint(1)
        if midpoint is None or midpoint <= 10_000 or self.crossed:
            return False
        eligible = [order for order in self.by_time() if order.served and self.is_within_limit(order)]
        eligible.sort(key=lambda order: order.hold_ends)
        traded = False
        for order in eligible:
            while found := dict(self.partners(order, eligible)):
                ahead = eligible[: eligible.index(list(found)[-1])]
                passed = [other for other in ahead if other.way != order.way and other not in found]
                several = [other for other in passed if other.minimum and other.terms.minimum_by == "several"]
                taker = next((other for other in several if self.partners(other, eligible)), order)
                partners = self.partners(taker, eligible)
                for other, shares in partners:
                    traded, match = True, next(self.matches)
                    self.feed.append(["execute", None, shares, midpoint, match])
                    for party in sorted([taker, other], key=eligible.index):
                        self.fill(party, shares, midpoint, "midpoint_elo", match)
                for party in [*(other for other, _ in partners), taker]:
                    if 0 < party.open < LOT:
                        self.cancel(party, "odd_lot")
        return traded

    def partners(self, order, eligible):
        left, needed, found = order.open, min(order.minimum, order.open), []
        for other in [other for other in eligible if other.way != order.way and other.open]:
            if not left or (left < LOT and order.open - left >= needed):
                break
            shares = min(left, other.open)
            too_small = order.terms.minimum_by != "several" and shares < min(order.minimum, left)
            if not too_small and shares >= min(other.minimum, other.open):
                found.append((other, shares))
                left -= shares
        return found if order.open - left >= needed else []
