"""Control calls about members and the ELO programme."""

from itertools import islice
from typing import Annotated, Final

from msgspec import Meta, Struct

from elox.control.context import Context, call
from elox.control.pacing import walks
from elox.control.values import eastern
from elox.engine import queries
from elox.engine.model.commands import Attest
from elox.engine.model.events import Alert, Pattern
from elox.engine.model.reasons import LifeEnd
from elox.engine.queries import Member, complies
from elox.protocols.prices import format_price

_PATTERNS: Final = {
    Pattern.PADDING: "Orders far from the market pad its ratio, while its short lives are at the inside.",
    Pattern.ADVERSE_TIMING: "Its short lives end just before the market moves against them.",
    Pattern.ALGORITHMIC_FLOW: "Its flow is timed like a machine's, not like retail customers'.",
    Pattern.PRINCIPAL_CAPACITY: "It asked for ELO on a principal order, which cannot be a retail order.",
}


class Standing(Struct):
    member: str
    eligible: bool
    standing: str
    failures: int
    period: str
    lives: int
    short_lives: int
    ratio: float | None
    allowance: int | None


class Period(Struct):
    member: str
    period: str
    lives: int
    short_lives: int
    ratio: float | None
    allowance: int | None
    verdict: str
    standing: str


class ShortLife(Struct):
    member: str
    period: str
    ended: str
    port: str
    token: str
    symbol: str
    order_ref: int
    price: str
    duration_ms: float
    cause: LifeEnd


class AlertView(Struct):
    time: str
    member: str
    period: str
    pattern: Pattern
    text: str
    figures: dict[str, int]
    order_refs: list[int]


def _size(context: Context, mpid: str = "") -> int:
    """A member's lives that have lasted are counted from its orders."""
    members = [context.member(mpid)] if mpid else context.market.members.values()
    walked = [port for member in members if member.standing.resting_lives for port in member.ports.values()]
    return sum(len(port.orders) for port in walked) + sum(1 + len(member.standing.reviews) for member in members)


@call("GET", "/v1/members")
@walks(_size)
def members(context: Context) -> list[Standing]:
    """Every member's standing in the ELO programme."""
    return [standing(context, mpid) for mpid in context.market.members]


@call("GET", "/v1/members/{mpid}/elo")
@walks(_size)
def standing(context: Context, mpid: str) -> Standing:
    """A member's standing, its lives of this period, and how many more short ones it can afford."""
    market, member = context.market, context.member(mpid)
    record = member.standing
    elo = queries.elo_record(market, member, max(market.now, context.clock.now()))
    figures = (elo.lives, elo.short_lives, _ratio(elo.lives, elo.short_lives), elo.allowance)
    return Standing(member.mpid, record.eligible, _describe(member), record.failures, market.period, *figures)


@call("POST", "/v1/members/{mpid}/attest")
def attest(context: Context, mpid: str) -> Standing:
    """File the member's ELO attestation. In a suspension, it takes effect when that ends."""
    context.hub.sequencer.submit(Attest(context.member(mpid).mpid))
    return standing(context, mpid)


@call("GET", "/v1/compliance")
@walks(_size)
def compliance(context: Context) -> list[Period]:
    """Each member's reviewed periods, and the one under way."""
    periods = []
    for member in context.market.members.values():
        for past in member.standing.reviews:
            verdict = "complied" if past.complied else f"failure {past.failures}"
            figures = (past.lives, past.short_lives, _ratio(past.lives, past.short_lives), None)
            periods.append(
                Period(past.member, past.period, *figures, verdict, "eligible" if past.eligible else "ineligible")
            )
        now = standing(context, member.mpid)
        verdict = "complying" if complies(context.market.rules, now.lives, now.short_lives) else "failing"
        periods.append(
            Period(now.member, now.period, now.lives, now.short_lives, now.ratio, now.allowance, verdict, now.standing)
        )
    return periods


@call("GET", "/v1/members/{mpid}/short-lives")
def short_lives(context: Context, mpid: str, period: str = "", skip: Annotated[int, Meta(ge=0)] = 0) -> list[ShortLife]:
    """Up to 1,000 of a period's short lives, oldest first. With no period, the one under way."""
    found = context.short_lives.read(context.member(mpid).mpid, period or context.market.period, skip)
    return [
        ShortLife(
            life.member,
            life.period,
            eastern(life.time),
            life.port,
            life.token,
            life.symbol,
            life.order_ref,
            format_price(life.price),
            life.duration_ns / 1e6,
            life.cause,
        )
        for life in islice(found, 1000)
    ]


@call("GET", "/v1/alerts")
@walks(lambda context: sum(len(member.standing.alerts) for member in context.market.members.values()))
def alerts(context: Context) -> list[AlertView]:
    """Surveillance alerts with their evidence, oldest first."""
    found: list[Alert] = [alert for member in context.market.members.values() for alert in member.standing.alerts]
    return [
        AlertView(
            eastern(each.time),
            each.member,
            each.period,
            each.pattern,
            _PATTERNS[each.pattern],
            each.figures,
            each.order_refs,
        )
        for each in sorted(found, key=lambda alert: alert.time)
    ]


def _ratio(total: int, short: int) -> float | None:
    return (total - short) / total if total else None


def _describe(member: Member) -> str:
    record = member.standing
    if record.suspended_periods < 0:
        return "barred"
    if record.suspended_periods:
        return "suspended, attested" if record.attested else "suspended"
    return "eligible" if record.attested else "not attested"
