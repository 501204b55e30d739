"""A new order: checked by each rule in turn, accepted, and then worked or held."""

from typing import Final

from msgspec.structs import astuple

from elox.engine.book.market import MARKET_HOURS, Market, Port
from elox.engine.book.order import Order
from elox.engine.book.profile import Profile
from elox.engine.book.programme import surveillance
from elox.engine.continuous import execution, pricing, repricing
from elox.engine.model.commands import EnterOrder
from elox.engine.model.events import Accepted, Modified, Rejected, Replaced
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.terms import Instructions, Peg
from elox.engine.model.units import FAR, unsigned
from elox.engine.rules import (
    attributes,
    collar,
    cross_orders,
    discretion,
    extended_life,
    firm,
    limit_order_protection,
    midpoint_elo,
    minimum_quantity,
    peg_wait,
    pegging,
    size_and_tick,
    time_in_force,
)

_MOST_PROFILES: Final = 1024
# Compiled code reads a struct's fields by name, so all at once is several times as quick.
_fields: Final = astuple


def enter(market: Market, command: EnterOrder) -> None:
    port_name, token, symbol_name, side, shares, limit, instructions, memo = _fields(command)
    port = market.port(port_name)
    symbol = market.symbols.get(symbol_name)
    if symbol is None:
        _reject(market, command, Refusal(RejectReason.SYMBOL, "", f"symbol {command.symbol[:40]!a} is not listed"))
        return
    if len(port.orders) >= market.max_open_orders:
        text = f"the port already has {len(port.orders)} open orders (rules.max_open_orders)"
        _reject(market, command, Refusal(RejectReason.TOO_MANY_ORDERS, "", text))
        return
    profile = profile_of(port, instructions, limit is not None)
    order = Order(port, token, symbol, side, shares, limit, profile)
    refusal = check_token(port, token) or check(market, order, shares)
    if refusal is not None:
        _reject(market, command, refusal)
        return
    order.ref = market.new_ref()
    report = Accepted(
        market.now,
        port.name,
        token,
        order.ref,
        symbol.name,
        side,
        shares,
        limit,
        limit if order.price == order.limit else unsigned(order.price),
        profile.accepted,
        profile.firm,
        order.elo,
        memo,
    )
    market.events.append(report)
    admit(market, order, report)
    if symbol.is_followed:
        repricing.settle(market, symbol)


def profile_of(port: Port, instructions: Instructions, has_limit: bool) -> Profile:
    profile = port.last_profile
    if has_limit and profile is not None and instructions is port.last_instructions:
        return profile
    profile = port.profiles.get(instructions) if has_limit else None
    if profile is None:
        profile = Profile(instructions, port.spec, has_limit)
        profile.refusal = firm.check(profile, port) or attributes.check(profile, port, has_limit)
        if len(port.profiles) >= _MOST_PROFILES:
            port.forget_profiles()
        if has_limit:
            port.profiles[instructions] = profile
    if has_limit:
        port.last_instructions, port.last_profile = instructions, profile
    return profile


def check_token(port: Port, token: str) -> Refusal | None:
    return Refusal(RejectReason.DUPLICATE, "", f"{token!a} names a live order") if token in port.orders else None


def check(market: Market, order: Order, chain_shares: int) -> Refusal | None:
    """Why the order is refused. If it is not, it now has its price and attributes. Nothing else changes."""
    profile = order.profile
    refusal = (
        profile.refusal or size_and_tick.check_size(market, chain_shares) or size_and_tick.check_limit(market, order)
    )
    if refusal is None and not (profile.plain and market.phase == MARKET_HOURS and order.symbol.trading):
        refusal = (
            time_in_force.check(market, order)
            or cross_orders.check(market, order)
            or midpoint_elo.check(market, order)
            or minimum_quantity.check(order, chain_shares)
            or discretion.check(market, order)
            or pegging.check(market, order)
        )
        order.sweeping = profile.sweep and order.symbol.trading and not order.held  # ISO-1: now or never.
    if refusal is None and profile.asks_elo:
        refusal = extended_life.check(order)
    refusal = refusal or limit_order_protection.check(market, order)
    if refusal is None and (profile.pegged or market.restricts_prices) and not (order.held or profile.melo):
        order.price = pricing.working_price(market, order)
        if order.price == -FAR:
            if profile.midpoint or not peg_wait.applies(market, order):
                return pegging.refuse_unpriced(market, order)
            order.price = order.limit
        collar.fix(market, order)
    return refusal


def admit(market: Market, order: Order, report: Accepted | Replaced | Modified) -> None:
    order.port.orders[order.token] = order
    if order.elo:
        surveillance.on_order_accepted(market, order)
    if order.profile.plain and market.phase == MARKET_HOURS and order.symbol.trading:
        execution.work(market, order, report, False)
    elif time_in_force.admit(market, order):
        if order.profile.melo:
            midpoint_elo.admit(market, order)
        elif order.profile.given.peg is Peg.MARKET:
            execution.work_market_peg(market, order, report)
        else:
            execution.work(market, order, report, True)


def _reject(market: Market, command: EnterOrder, refusal: Refusal) -> None:
    market.events.append(Rejected(market.now, command.port, command.token, command.symbol, refusal, command.memo))
