"""CMP-4 to CMP-7: the verdict on each period, and the ladder of penalties."""

# Not compiled: it runs seldom.

from elox.engine.book import resting
from elox.engine.book.levels import ELO
from elox.engine.book.market import Market, Member
from elox.engine.book.order import Order, by_time
from elox.engine.book.programme import lives
from elox.engine.book.status import Conduct
from elox.engine.continuous import execution, repricing
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import Reviewed
from elox.engine.model.reasons import LifeEnd, RepriceReason
from elox.engine.model.settings import Rules
from elox.engine.model.units import WHOLE


def period_of(rules: Rules, time: int) -> str:
    moment = to_eastern(time)
    return f"{moment:%Y-%m}" if rules.elo_review == "month" else f"{moment.year}-Q{(moment.month + 2) // 3}"


def complies(rules: Rules, total: int, short: int) -> bool:
    return (total - short) * WHOLE >= total * rules.elo_compliance_percent


def allowance(rules: Rules, total: int, short: int) -> int | None:
    """How many more short lives the member can afford, with no more good ones. None: any number."""
    if not rules.elo_compliance_percent:
        return None
    return max(0, (total - short) * WHOLE // rules.elo_compliance_percent - total)


def on_midnight(market: Market) -> None:
    period = period_of(market.rules, market.now)
    if period == period_of(market.rules, market.now - 1):
        return
    for member in market.members.values():
        _review(market, member)
    market.period, market.period_start = period, market.now
    orders = [
        order for port in market.ports.values() if not port.member.standing.eligible for order in port.orders.values()
    ]
    withdraw_priority(market, orders)


def withdraw_priority(market: Market, orders: list[Order]) -> None:
    """They are restamped as ordinary orders."""
    marked = sorted([order for order in orders if order.elo], key=by_time)
    for order in marked:
        order.elo = False
        if any(part.tier == ELO for part in order.slices):
            resting.lift(market, order, LifeEnd.WITHDRAWN)
            order.late = not order.symbol.trading
            execution.reenter(market, order, RepriceReason.ELO_WITHDRAWN)
    for name in sorted({order.symbol.name for order in marked}):
        repricing.settle(market, market.symbols[name])


def _review(market: Market, member: Member) -> None:
    standing = member.standing
    total, short = lives.count(market, member, market.now - 1), standing.short_lives
    complied = complies(market.rules, total, short)
    suspended = standing.suspended_periods != 0
    standing.judge(complied, market.rules.elo_suspensions)
    standing.lives = standing.short_lives = 0
    standing.conduct = Conduct()
    if total or suspended:
        verdict = Reviewed(
            market.now, member.mpid, market.period, total, short, complied, standing.failures, standing.eligible
        )
        standing.reviews.append(verdict)
        market.events.append(verdict)
