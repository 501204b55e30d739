"""CMP-1 to CMP-3: counts each member's lives, a life being one slice's time with ELO priority."""

from typing import Final

from elox.engine.book.levels import ELO, Slice
from elox.engine.book.market import Market, Member
from elox.engine.book.programme import surveillance
from elox.engine.model.events import ShortLife
from elox.engine.model.reasons import LifeEnd

_EXECUTED: Final = LifeEnd.EXECUTED
_WITHDRAWN: Final = LifeEnd.WITHDRAWN


def begin(market: Market, part: Slice) -> None:
    part.born = market.now
    part.distance = part.order.book.national() - part.shown
    member = part.order.port.member
    member.standing.resting_lives += 1
    surveillance.on_life_begun(market, member, part)


def end(market: Market, part: Slice, cause: LifeEnd) -> None:
    order = part.order
    member = order.port.member
    standing = member.standing
    standing.resting_lives -= 1
    age = market.now - part.born
    young = age < market.elo_life
    if not _is_of_this_period(market, part) or (young and cause is _WITHDRAWN):
        return
    if not age and part.stamp > market.stamp_before_command and cause in (LifeEnd.REPRICED, LifeEnd.SYSTEM_CANCEL):
        return  # CMP-1: the exchange took it away again before anyone could see it rest.
    if cause is _EXECUTED and not market.rules.elo_counts_executed_lives:
        return
    is_short = young and cause is not _EXECUTED
    standing.lives += 1
    if is_short:
        standing.short_lives += 1
        market.events.append(
            ShortLife(
                market.now,
                member.mpid,
                market.period,
                order.port.name,
                order.token,
                order.symbol.name,
                part.ref,
                abs(part.shown),
                age,
                cause,
            )
        )
    surveillance.on_life_ended(market, member, part, cause, is_short)


def count(market: Market, member: Member, now: int) -> int:
    """This period's lives whose outcome is known by `now`: those that ended, and those that rest and have lasted."""
    if not member.standing.resting_lives:
        return member.standing.lives
    lasted = [
        part
        for port in member.ports.values()
        for order in port.orders.values()
        if order.elo
        for part in order.slices
        if part.tier == ELO and part.born + market.elo_life <= now and _is_of_this_period(market, part)
    ]
    return member.standing.lives + len(lasted)


def _is_of_this_period(market: Market, part: Slice) -> bool:
    """CMP-5: one that had lasted before the period began was counted then."""
    return part.born + market.elo_life >= market.period_start
