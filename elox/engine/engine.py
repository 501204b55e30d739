"""The engine's one entrance."""

from typing import Final, cast, final, get_args

from elox.engine import operations
from elox.engine.book import resting, timers
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.book.programme import surveillance
from elox.engine.book.symbol import Symbol
from elox.engine.continuous import changes, entry, repricing
from elox.engine.day import circuit_breaker, halts, ipo, schedule
from elox.engine.model import commands
from elox.engine.model.commands import AnyCommand, CancelOrder, EnterOrder, SetAwayQuote
from elox.engine.model.events import AnyEvent, Rejected
from elox.engine.model.reasons import CancelReason
from elox.engine.replay import flow, recordings
from elox.engine.rules import midpoint_elo, pegging

# Compiled code finds a constant sooner than an imported class.
_ENTER_ORDER: Final = EnterOrder
_CANCEL_ORDER: Final = CancelOrder
_RECORDED: Final = frozenset(get_args(commands.AnyRecorded))


@final
class Engine:
    def __init__(self) -> None:
        self.market = Market()  # Others may read it. Only `apply` changes it.

    @property
    def next_deadline(self) -> int:
        """When the engine next has something to do unasked."""
        return self.market.timers.next

    def apply(self, command: AnyCommand, now: int) -> list[AnyEvent]:
        """Fire the deadlines up to `now`, each at its own time, and then carry out the command.

        An operator's command may raise CommandError, so let the time pass with a command of its own first.
        """
        market = self.market
        market.events = []
        market.stamp_before_command = market.last_stamp
        if market.timers.next <= now and not isinstance(command, commands.Start):
            _fire_deadlines(market, now)
        if now > market.now:
            market.now = now
        if type(command) is _ENTER_ORDER:
            entry.enter(market, command)
        elif type(command) is _CANCEL_ORDER:
            changes.cancel(market, command)
        elif type(command) is SetAwayQuote:
            operations.set_away_quote(market, command)
        elif type(command) in _RECORDED:
            flow.apply(market, cast(commands.Recorded, command))
        elif isinstance(command, commands.Start):
            market = self.market = Market()
            market.now = now
            operations.start(market, command.venue, command.run)
        else:
            _carry_out(market, command)
        if market.timers.next <= market.now:  # A hold or quoting period of no length.
            _fire_deadlines(market, market.now)
        return market.events


def _carry_out(market: Market, command: AnyCommand) -> None:
    match command:
        case commands.ReplaceOrder():
            changes.replace(market, command)
        case commands.ModifyOrder():
            changes.modify(market, command)
        case commands.TradeNow():
            changes.trade_now(market, command)
        case commands.MassCancel():
            changes.mass_cancel(market, command)
        case commands.RefuseOrder():
            market.events.append(
                Rejected(market.now, command.port, command.token, command.symbol, command.refusal, command.memo)
            )
        case commands.RefuseChange():
            changes.refuse(market, command)
        case commands.Configure():
            operations.configure(market, command.venue)
        case commands.ListSymbol():
            operations.list_symbol(market, command.symbol)
        case commands.OpenPort():
            operations.admit(market, command.member)
            operations.open_port(market, command.port)
        case commands.Attest():
            operations.attest(market, command.member)
        case commands.Halt():
            halts.halt(market, operations.find_symbol(market, command.symbol), command.reason, command.operational)
        case commands.Resume():
            halts.resume(market, operations.find_symbol(market, command.symbol), command.cross)
        case commands.TripCircuitBreaker():
            circuit_breaker.trip(market, command.level)
        case commands.AnnounceIpo():
            operations.announce_ipo(market, command)
        case commands.PostponeIpo():
            ipo.postpone(market, operations.find_symbol(market, command.symbol))
        case commands.Publish():
            operations.publish(market, command)
        case commands.CancelByExchange():
            operations.cancel_order(market, command)
        case commands.StartReplay():
            recordings.start(market, command.spec)
        case commands.StopReplay():
            recordings.stop(market, command.number)
        case commands.BreakTrade():
            operations.break_trade(market, command)


def _fire_deadlines(market: Market, until: int) -> None:
    while market.timers.next <= until:
        market.now = max(market.now, market.timers.next)
        # All that is due at one instant happens before the books settle, so holds that end together meet as equals.
        touched: dict[Symbol, None] = {}
        while market.timers.next <= market.now:
            timer = market.timers.pop()
            if not timers.is_stale(timer) and (symbol := _fire(market, timer[1], timer[3])) is not None:
                touched[symbol] = None
        for symbol in touched:
            repricing.settle(market, symbol)


def _fire(market: Market, kind: int, subject: Order | str) -> Symbol | None:
    if isinstance(subject, Order):
        if kind == timers.EXPIRY:
            resting.cancel_rest(market, subject, CancelReason.EXPIRED)
        elif subject.profile.melo:
            midpoint_elo.on_hold_served(market, subject)
        elif subject.held:
            pegging.cancel_unpriced(market, subject)
        return subject.symbol
    if kind == timers.DAY:
        schedule.step(market)
    elif kind == timers.PROBE:
        surveillance.on_probe_due(market, market.members[subject])
    elif kind == timers.HALT:
        halts.on_halt_due(market, market.symbols[subject])
    else:
        halts.on_bands_due(market, market.symbols[subject])
        return market.symbols[subject]
    return None
