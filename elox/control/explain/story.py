"""Tells an order's story from its recorded reports."""

from bisect import bisect_left
from collections import deque
from typing import Final, Literal, NamedTuple

from msgspec import Struct

from elox.control.explain import words
from elox.control.explain.order_search import Found, Place
from elox.control.explain.words import CHANGE_RULE, ELO_RULE, MELO_RULE, PRIORITY_RULE, count
from elox.control.values import eastern
from elox.engine.model import events
from elox.engine.model.commands import EnterOrder
from elox.engine.model.events import Accepted, HoldState, Replaced, Repriced, Shown, ShownExecuted, ShownReplaced
from elox.engine.model.reasons import CancelReason, RejectReason, RepriceReason
from elox.engine.model.terms import Customer, Instructions, OrderType, Side
from elox.engine.model.units import MILLISECOND
from elox.engine.queries import Market
from elox.protocols.prices import format_price

Status = Literal["open", "filled", "cancelled", "rejected", "unknown"]

FIRST_STEPS: Final = 50
LAST_STEPS: Final = 150


class Step(Struct):
    time: str
    kind: str
    text: str
    rule: str | None


class Stay(NamedTuple):
    """A time at one place in a queue. It lasts until the next begins."""

    since: Place
    price: int  # 0: off the book.
    order_ref: int = 0
    displayed: bool = False
    elo: bool = False


class Story:
    """Give it the order's reports in turn, then `finish`, then the book's trades while it rested."""

    def __init__(self, market: Market, first: Found) -> None:
        self.port, self.token = first.report.port, first.report.token
        self.order_ref: int | None = None
        self.symbol = ""
        self.side: Side | None = None
        self.status: Status = "unknown"
        self.open = self.filled = self.left_out = 0
        self.stays: list[Stay] = []
        self._market = market
        self._first: list[tuple[Place, Step]] = []
        self._last: deque[tuple[Place, Step]] = deque(maxlen=LAST_STEPS)
        self._at = first
        self._given = Instructions()
        self._limit: int | None = None
        self._ranked: int | None = None
        self._shown: int | None = None
        self._elo = False
        self._hold: HoldState | None = None
        self._hold_begun = False
        self._placing: Found | None = None  # It has come to the book, and may yet trade or go before it rests.
        self._later: dict[int, bool] = {}  # Orders that joined its price after it, and whether they have ELO.
        self._later_than: Stay | None = None

    def steps(self) -> list[Step]:
        return [step for _, step in sorted([*self._first, *self._last], key=lambda told: told[0])]

    def hear(self, found: Found) -> None:
        if self._placing is not None and not _is_on_entry(self._placing, found):
            self._rest()
        self._at = found
        match event := found.event:
            case Accepted() | Replaced():
                self._enter(event)
            case events.Rejected():
                self._reject(event)
            case events.Modified():
                self._modify(event)
            case Repriced():
                self._reprice(event)
            case events.Executed():
                how, rule = words.FILLS.get(event.liquidity, ("as the resting order", ""))
                self.filled += event.shares
                traded = f"Traded {event.shares:,} at {format_price(event.price)} {how} (match {event.match})"
                self._say("executed", f"{traded}; {self._leave(event.open_shares, 'filled')}.", rule)
            case events.Canceled():
                self._cancel(event)
            case events.HoldChanged():
                self._follow_hold(event)
            case _:
                self._note(event)

    def finish(self) -> None:
        if self._placing is not None:
            self._rest()

    def watch(self, found: Found) -> None:
        """Hear the feed, for orders that came to its price later and traded first."""
        event = found.event
        index = bisect_left(self.stays, found.place, key=lambda stay: stay.since) - 1
        if index < 0 or not isinstance(event, (Shown, ShownReplaced, ShownExecuted)):
            return
        stay = self.stays[index]
        if stay.elo or (event.symbol, event.price) != (self.symbol, stay.price):
            return
        if stay is not self._later_than:
            self._later, self._later_than = {}, stay
        if isinstance(event, Shown):
            if event.is_buy == (self.side is Side.BUY) and (event.elo or not stay.displayed):
                self._later[event.order_ref] = event.elo
        elif isinstance(event, ShownReplaced):
            # The feed gives a replace no side or mark. Nothing but ELO takes it past a displayed order.
            if stay.displayed or self._is_same_side(event.new_order_ref, found):
                self._later[event.new_order_ref] = stay.displayed
        elif event.at_shown_price and event.order_ref in self._later and event.order_ref != stay.order_ref:
            self._at = found
            other = (
                f"order {event.order_ref} came to {format_price(event.price)} later and traded {event.shares:,} first"
            )
            if stay.displayed:
                self._say("passed_over", f"Passed over: ELO {other} (match {event.match}).", PRIORITY_RULE)
            else:
                why = "displayed shares rank ahead of non-displayed"
                self._say("passed_over", f"Passed over: {other} (match {event.match}); {why}.", PRIORITY_RULE)

    def _is_same_side(self, order_ref: int, found: Found) -> bool:
        return any(
            each.order_ref == order_ref and (each.side is Side.BUY) == (self.side is Side.BUY)
            for each in found.among
            if isinstance(each, (Replaced, events.Modified))
        )

    def _say(self, kind: str, text: str, rule: str = "") -> None:
        told = (self._at.place, Step(eastern(self._at.event.time), kind, text, rule or None))
        self.left_out += len(self._last) == LAST_STEPS
        (self._first if len(self._first) < FIRST_STEPS else self._last).append(told)

    def _leave(self, shares: int, ending: Status) -> str:
        self.open = shares
        self.status = "open" if shares else ending
        if not shares:
            self._lift()
        return f"{shares:,} left" if shares else "nothing left"

    def _lift(self) -> None:
        self._placing = None
        if self.stays and self.stays[-1].price:
            self.stays.append(Stay(self._at.place, 0))

    def _place(self, order_ref: int) -> None:
        self._lift()
        self.order_ref = order_ref
        self._hold = None
        if self.open and self._given.order_type is not OrderType.MIDPOINT_ELO:
            self._placing = self._at

    def _enter(self, event: Accepted | Replaced) -> None:
        shares = event.shares if isinstance(event, Accepted) else event.open_shares
        self.token, self.symbol, self.side = event.token, event.symbol, event.side
        self._given, self._limit, self._elo = event.instructions, event.limit, event.elo
        self._leave(shares, "cancelled")
        asked = words.terms(event.side, shares, event.symbol, event.limit, event.instructions, event.elo)
        if isinstance(event, Accepted):
            self._say("accepted", f"Accepted as order {event.order_ref}: {asked}.")
        else:
            renamed = f"Replaced ({event.previous_token!a} by {event.token!a})"
            if event.order_ref == self.order_ref:
                self._say("replaced", f"{renamed}: {asked}. It only shrank, so it keeps its place.", CHANGE_RULE)
                return
            lost = (
                " It has a new time priority." if self.order_ref else " Ask by the earlier token for what came first."
            )
            self._say("replaced", f"{renamed} as order {event.order_ref}: {asked}.{lost}", CHANGE_RULE)
        port = self._market.ports.get(self.port)
        by_port = port is not None and port.spec.elo and self._given.customer is not Customer.NOT_RETAIL
        if not event.elo and (self._given.customer is Customer.ELO or by_port):
            self._say("no_elo", f"No ELO priority: it was not enabled in {event.symbol}.", ELO_RULE)
        self._ranked, self._shown = event.price, event.shown_price
        self._place(event.order_ref)

    def _reject(self, event: events.Rejected) -> None:
        self.symbol, self.status = event.symbol, "rejected"
        if isinstance(sent := self._at.command, EnterOrder):
            self.side = sent.side
            elo = sent.instructions.customer is Customer.ELO
            asked = words.terms(sent.side, sent.shares, sent.symbol, sent.limit, sent.instructions, elo)
            self._say("received", f"Received: {asked}.")
        self._say("rejected", f"Rejected: {event.refusal.text}.", event.refusal.rule)

    def _modify(self, event: events.Modified) -> None:
        self.side = event.side
        self._leave(event.open_shares, "cancelled")
        text = f"Modified to {words.SIDES[event.side]} {event.open_shares:,}"
        if event.order_ref == self.order_ref:
            self._say("modified", f"{text}." + " It keeps its place." * bool(self.open), CHANGE_RULE)
        else:
            self._say("modified", f"{text} as order {event.order_ref}. It grew, so it lost its place.", CHANGE_RULE)
            self._place(event.order_ref)

    def _reprice(self, event: Repriced) -> None:
        why, rule = words.REPRICINGS.get(event.reason, (event.reason.replace("_", " "), ""))
        self._elo = self._elo and event.reason is not RepriceReason.ELO_WITHDRAWN
        moved = event.price and self._ranked and event.price != self._ranked
        prices = f" from {format_price(self._ranked or 0)} to {format_price(event.price or 0)}" if moved else ""
        self._say(
            "repriced", f"{'Repriced' if moved else 'Restamped'}{prices} as order {event.order_ref}: {why}.", rule
        )
        self._ranked, self._shown = event.price, event.shown_price
        self._place(event.order_ref)

    def _cancel(self, event: events.Canceled) -> None:
        why, rule = words.CANCELS.get(event.reason, (event.reason.replace("_", " "), ""))
        if event.reason is CancelReason.USER and event.detail:
            why = "a refused change takes the order with it"
        elif event.prevented is not None:
            why += f", {event.prevented.shares:,} at {format_price(event.prevented.price)}"
        elif event.detail:
            why += f" ({event.detail})"
        self._say(
            "cancelled", f"Cancelled {event.decrement:,}: {why}; {self._leave(event.open_shares, 'cancelled')}.", rule
        )

    def _follow_hold(self, event: events.HoldChanged) -> None:
        midpoint = "" if event.midpoint is None else format_price(event.midpoint)
        limit = "" if self._limit is None else format_price(self._limit)
        if event.state is HoldState.SERVED:
            kind, text = (
                "hold_served",
                "Holding Period served: it may trade with another M-ELO that has served its own.",
            )
        elif event.state is HoldState.RUNNING:
            kind = "hold_restarted" if self._hold_begun else "hold_started"
            within = f": the midpoint, {midpoint}, is within the limit of {limit}" if midpoint and limit else ""
            length = f"{(event.ends - event.time) // MILLISECOND:,} ms"
            text = f"Holding Period of {length} {'restarted from zero' if self._hold_begun else 'started'}{within}."
            self._hold_begun = True
        else:
            running = self._hold is HoldState.RUNNING
            if event.suspended:
                why = "M-ELOs wait for the open, or for a halt to end and a quote to follow"
            elif midpoint and limit:
                why = f"the midpoint, {midpoint}, {'left' if running else 'is beyond'} the limit of {limit}"
            else:
                why = "there is no midpoint, as the NBBO lacks a side"
            kind = "hold_stopped" if running else "hold_waiting"
            text = f"Holding Period {'stopped' if running else 'not started'}: {why}."
        self._hold = event.state
        self._say(kind, text, MELO_RULE)

    def _note(self, event: events.AnyEvent) -> None:
        match event:
            case events.Held():
                self._lift()
                self._say("held", f"Held off the book until {event.until}.")
            case events.Refreshed():
                if self.stays:
                    self.stays.append(self.stays[-1]._replace(since=self._at.place, order_ref=event.order_ref))
                text = f"Showed {event.shares:,} more from reserve at {format_price(event.price)}"
                self._say("refreshed", f"{text} as order {event.order_ref}, with a new time priority.", "4703(h)")
            case events.Routed():
                text = f"Routed {event.shares:,} to another market at {format_price(event.price)}"
                self._say("routed", f"{text}; {event.returned:,} came back.", "4758")
            case events.ChangeRefused():
                late = event.refusal.reason is RejectReason.UNKNOWN_ORDER and self.status in ("filled", "cancelled")
                why = f"the order was already {self.status}" if late else event.refusal.text
                request = f"{'Replace' if event.is_replace else 'Change'}{f' {event.request!a}' * bool(event.request)}"
                self._say("change_refused", f"{request} refused: {why}.", event.refusal.rule)
            case events.CancelPending():
                self._say("cancel_pending", "The cancel came after the cut-off, so it waits for the cross.")
            case events.TradeNowTaken():
                self._say("trade_now", "Trade Now: it was told to take any order that locks it.")
            case events.TradeBroken():
                self.filled -= event.shares
                trade = f"{count(event.shares, 'share')} at {format_price(event.price)}"
                self._say("broken", f"Match {event.match}, {trade}, was broken ({event.reason}).")

    def _rest(self) -> None:
        placing, self._placing = self._placing, None
        if placing is None or self._ranked is None or self.order_ref is None:
            return
        ranked, (shown, shown_shares) = self._ranked, _shown(placing, self.order_ref)
        if isinstance(placing.event, events.Modified) and shown and self._shown is None:
            ranked = self._ranked = shown  # Its report has no price.
        displayed = shown == ranked
        self.stays.append(Stay(self._at.place, ranked, self.order_ref, displayed, displayed and self._elo))
        kind = self._given.order_type
        price, rule = format_price(ranked), words.TYPES[kind][1]
        text = f"{self.open:,} rested at {price}"
        if self._given.display_size and 0 < shown_shares < self.open:
            text += f" ({shown_shares:,} shown, the rest in reserve)"
        if shown and not displayed:
            why = f"so as not to lock another market's {'offer' if self.side is Side.BUY else 'bid'}"
            self._say("rested", f"{text}, as non-displayed. It is shown at {format_price(shown)}, {why}.", rule)
        elif not displayed:
            self._say("rested", f"{text}, non-displayed: behind all displayed shares at that price.", PRIORITY_RULE)
        elif self._elo:
            self._say("rested", f"{text} with ELO priority: ahead of other displayed orders at that price.", ELO_RULE)
        else:
            self._say("rested", f"{text}, displayed: behind ELO orders and earlier displayed ones.", PRIORITY_RULE)
        pegged = self._given.peg or kind in (OrderType.MARKET_MAKER_PEG, OrderType.MIDPOINT_PEG_POST_ONLY)
        if self._limit is not None and self._limit != ranked and not pegged and (displayed or not shown):
            by_book = kind is OrderType.POST_ONLY or self._given.min_quantity
            why = f"{'an order on the book, ' if by_book else ''}another market's quote or a price restriction"
            self._say("held_back", f"It is held short of its limit of {format_price(self._limit)} by {why}.", rule)
        if self._elo and not displayed:
            away = f"it is ranked at {price}, away from its shown price of {format_price(shown)}"
            self._say("no_elo", f"No ELO priority: {away if shown else 'it is not displayed'}.", ELO_RULE)


def _is_on_entry(placing: Found, found: Found) -> bool:
    """Whether this report is part of the order's coming to the book, rather than of its time there."""
    event = found.event
    if found.place[:2] != placing.place[:2] or event.time != placing.event.time:
        return False
    if isinstance(event, events.Executed):
        return event.liquidity in words.FILLS
    return isinstance(event, (events.Canceled, events.Routed, events.Held))


def _shown(placing: Found, order_ref: int) -> tuple[int, int]:
    """The price and the shares on the feed; zeros if it never carried the order."""
    for event in placing.among:
        if isinstance(event, Shown) and event.order_ref == order_ref:
            return event.price, event.shares
        if isinstance(event, ShownReplaced) and event.new_order_ref == order_ref:
            return event.price, event.shares
    return 0, 0
