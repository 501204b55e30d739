"""CMP-8: watches for the misuses that the filing and its approval order name. An alert brings no penalty.

Nasdaq published no method, so the tests and their thresholds are elox's own.
"""

from typing import Final

from elox.engine.book import timers
from elox.engine.book.levels import Slice
from elox.engine.book.market import Market, Member
from elox.engine.book.order import Order
from elox.engine.book.status import Conduct, Probe
from elox.engine.model.events import Alert, Pattern
from elox.engine.model.reasons import LifeEnd
from elox.engine.model.terms import Capacity
from elox.engine.model.units import FAR, MILLISECOND, SECOND, WHOLE, margin

_EXAMPLES: Final = 10
_MOST_PROBES: Final = 64
_MOST_ALERTS: Final = 100
_PRINCIPAL: Final = Capacity.PRINCIPAL
_PADDING: Final = Pattern.PADDING
_ADVERSE_TIMING: Final = Pattern.ADVERSE_TIMING
_ALGORITHMIC_FLOW: Final = Pattern.ALGORITHMIC_FLOW
_EXECUTED: Final = LifeEnd.EXECUTED
_CANCELLED: Final = LifeEnd.CANCELLED
_REPLACED: Final = LifeEnd.REPLACED


def on_order_accepted(market: Market, order: Order) -> None:
    """A Designated Retail Order is an agency or riskless principal order (SR-NASDAQ-2016-161, footnote 16)."""
    if order.profile.given.capacity is _PRINCIPAL:
        member = order.port.member
        _note(member.standing.conduct, Pattern.PRINCIPAL_CAPACITY, order.ref)
        _alert(market, member, Pattern.PRINCIPAL_CAPACITY, {"shares": order.open})


def on_life_begun(market: Market, member: Member, part: Slice) -> None:
    conduct = member.standing.conduct
    conduct.born += 1
    if part.distance > 0 and _is_far(market, part):
        conduct.far += 1
        _check_padding(market, member)
    # Only new orders set the pace: not reprices, and not a night's orders joining the book together.
    if part.order.updates or part.ref != market.last_ref or _ALGORITHMIC_FLOW in conduct.alerted:
        return
    second = market.now // SECOND
    conduct.born_this_second = conduct.born_this_second + 1 if second == conduct.second else 1
    conduct.second = second
    if conduct.born_this_second >= market.rules.alert_lives_a_second:
        _note(conduct, _ALGORITHMIC_FLOW, part.ref)
        _alert(market, member, _ALGORITHMIC_FLOW, {"lives_in_one_second": conduct.born_this_second})


def on_life_ended(market: Market, member: Member, part: Slice, cause: LifeEnd, is_short: bool) -> None:
    conduct = member.standing.conduct
    chosen = cause is _CANCELLED or cause is _REPLACED
    if part.distance > 0:
        if (is_short or cause is _EXECUTED) and part.born >= market.period_start and _is_far(market, part):
            conduct.far -= 1
    elif is_short:
        conduct.short_at_inside += 1
        _note(conduct, _PADDING, part.ref)
        _check_padding(market, member)
    if chosen and is_short and _ADVERSE_TIMING not in conduct.alerted:
        _probe(market, member, part)
    if chosen and _ALGORITHMIC_FLOW not in conduct.alerted:
        _check_timing(market, member, part)


def on_probe_due(market: Market, member: Member) -> None:
    """Adverse timing: four in five of its short lives ended just before the midpoint moved against them."""
    standing = member.standing
    conduct = standing.conduct
    while standing.probes and standing.probes[0].due <= market.now:
        probe = standing.probes.pop(0)
        symbol = market.symbols[probe.symbol]
        midpoint = (symbol.bids if probe.sign > 0 else symbol.asks).midpoint()
        conduct.probed += 1
        if -FAR < midpoint < probe.midpoint:
            conduct.adverse += 1
            _note(conduct, _ADVERSE_TIMING, probe.order_ref)
    adverse, probed = conduct.adverse, conduct.probed
    beyond_chance = (2 * adverse - probed) ** 2 >= 9 * probed  # Three standard deviations from the toss of a coin.
    if adverse >= market.rules.alert_min_lives and 5 * adverse >= 4 * probed and beyond_chance:
        figures = {"short_lives_checked": probed, "before_adverse_move": adverse}
        _alert(market, member, _ADVERSE_TIMING, figures)


def _probe(market: Market, member: Member, part: Slice) -> None:
    probes, side = member.standing.probes, part.order.book
    if len(probes) < _MOST_PROBES and side.midpoint() != -FAR:
        due = market.now + market.rules.alert_adverse_ms * MILLISECOND
        probes.append(Probe(due, part.order.symbol.name, side.sign, side.midpoint(), part.ref))
        market.timers.add(due, timers.PROBE, 0, member.mpid)


def _is_far(market: Market, part: Slice) -> bool:
    return part.distance >= margin(part.shown, market.rules.alert_far_percent, 1)


def _check_padding(market: Market, member: Member) -> None:
    """Half its lives were far from the market, most short ones were at the inside, and without the far it fails."""
    conduct, rules = member.standing.conduct, market.rules
    short, near = member.standing.short_lives, conduct.born - conduct.far
    if conduct.far < near or conduct.short_at_inside < rules.alert_min_lives or 5 * conduct.short_at_inside < 4 * short:
        return
    if (near - short) * WHOLE < near * rules.elo_compliance_percent:
        figures = {"lives": conduct.born, "far_from_market": conduct.far, "short_lives": short}
        _alert(market, member, _PADDING, figures | {"short_at_inside": conduct.short_at_inside})


def _check_timing(market: Market, member: Member, part: Slice) -> None:
    """People do not cancel half of their orders within a quarter second of the moment that it becomes free."""
    conduct = member.standing.conduct
    conduct.cancelled += 1
    if 0 <= market.now - part.born - market.elo_life < SECOND // 4:
        conduct.cancelled_on_the_second += 1
        _note(conduct, _ALGORITHMIC_FLOW, part.ref)
        timed = conduct.cancelled_on_the_second
        if timed >= 4 * market.rules.alert_min_lives and 2 * timed >= conduct.cancelled:
            _alert(market, member, _ALGORITHMIC_FLOW, {"cancelled": conduct.cancelled, "just_after_the_second": timed})


def _note(conduct: Conduct, pattern: Pattern, order_ref: int) -> None:
    examples = conduct.examples.setdefault(pattern, [])
    examples.append(order_ref)
    if len(examples) > _EXAMPLES:
        examples.pop(0)


def _alert(market: Market, member: Member, pattern: Pattern, figures: dict[str, int]) -> None:
    """Once a period for each pattern."""
    standing = member.standing
    if pattern not in standing.conduct.alerted:
        standing.conduct.alerted.append(pattern)
        alert = Alert(
            market.now, member.mpid, market.period, pattern, figures, list(standing.conduct.examples[pattern])
        )
        standing.alerts = [*standing.alerts[1 - _MOST_ALERTS :], alert]
        market.events.append(alert)
