"""Which attributes each order type and each kind of port may have (Rules 4702(b) and 4703)."""

from elox.engine.book.market import Port
from elox.engine.book.profile import Profile
from elox.engine.model.reasons import Refusal
from elox.engine.model.reasons import RejectReason as Why
from elox.engine.model.terms import Cross, OrderType, Peg, TimeInForce
from elox.engine.model.units import CENT


def check(profile: Profile, port: Port, has_limit: bool) -> Refusal | None:
    given = profile.given
    extras = profile.reserve or profile.discretion or profile.routes
    minimum = given.min_quantity > 0
    for_makers = profile.maker_peg or given.order_type is OrderType.PRICE_TO_DISPLAY
    forbidden: list[tuple[object, Why, str, str]] = [
        (for_makers and not port.member.spec.market_maker, Why.DISPLAY, "4702(b)(2)", "it is for market makers only"),
        (
            not profile.managed and (extras or profile.collared or profile.maker_peg),
            Why.UNSUPPORTED,
            "4703",
            "reserve, discretion, routing and pegs other than the midpoint need a managed port",
        ),
        (
            profile.post_only and (extras or minimum or profile.pegged or not has_limit),
            Why.ORDER_TYPE,
            "4702(b)(4)",
            "Post-Only needs a limit, and takes no reserve, peg, discretion, minimum quantity or routing",
        ),
        (
            profile.post_only and profile.ioc and profile.managed and not profile.cross,
            Why.TIME_IN_FORCE,
            "4702(b)(4)",
            "Post-Only cannot be IOC on this kind of port",
        ),
        (
            profile.midpoint_post_only and (extras or given.peg not in (None, Peg.MIDPOINT)),
            Why.ORDER_TYPE,
            "4702(b)(5)",
            "Midpoint Peg Post-Only takes no reserve, other peg, discretion or routing",
        ),
        (
            profile.maker_peg and (extras or minimum or profile.ioc or given.peg or not has_limit),
            Why.ORDER_TYPE,
            "4702(b)(7)",
            "a Market Maker Peg needs a limit, and takes no IOC, reserve, discretion, minimum quantity or routing",
        ),
        (
            profile.maker_peg and (profile.offset > 0 or profile.offset % CENT),
            Why.PEG,
            "4702(b)(7)",
            "a Market Maker Peg's offset is passive, in whole cents",
        ),
        (given.melo_takes_book and not profile.melo, Why.ORDER_TYPE, "4702(b)(15)", "M-ELO+CB is a kind of M-ELO"),
        (
            profile.melo and (extras or given.peg or profile.cross or profile.sweep),
            Why.ORDER_TYPE,
            "4702(b)(14)",
            "an M-ELO takes no reserve, peg, discretion, routing, sweep or cross",
        ),
        (
            profile.offset and not (profile.collared or profile.maker_peg),
            Why.PEG,
            "4703(d)",
            "only a primary or market peg takes an offset",
        ),
        (
            profile.reserve and not (profile.displayed or profile.ioc),
            Why.RESERVE,
            "4703(h)",
            "a non-displayed order has no display size",
        ),
        (
            given.display_range and given.display_range >= given.display_size,
            Why.RESERVE,
            "4703(h)",
            "the display range must be less than the display size",
        ),
        (
            profile.sweep and (profile.routes or profile.pegged),
            Why.SWEEP,
            "4703(j)",
            "an intermarket sweep needs a limit, and is neither routed nor pegged",
        ),
        (minimum and profile.routes, Why.ROUTING, "4703(e)", "a minimum quantity is not routed"),
        (
            profile.cross and (minimum or profile.pegged or profile.sweep or (profile.post_only and profile.managed)),
            Why.CROSS,
            "4702(b)(8)",
            "a cross order takes no minimum quantity, peg, sweep or Post-Only",
        ),
        (
            given.imbalance_only and (profile.cross not in (Cross.OPENING, Cross.CLOSING) or not has_limit),
            Why.CROSS,
            "4702(b)(10)",
            "an imbalance-only order needs a limit, and is for the opening or closing cross",
        ),
        (
            profile.cross is Cross.HALT and has_limit,
            Why.PRICE,
            "4753",
            "an order for the halt cross alone has the market price; a limit order joins it from the book",
        ),
        (
            profile.tif is TimeInForce.SHEX and not (given.life_ns or given.expire_time),
            Why.TIME_IN_FORCE,
            "4703(a)",
            "a timed order needs its time",
        ),
    ]
    return next((Refusal(reason, rule, text) for applies, reason, rule, text in forbidden if applies), None)
