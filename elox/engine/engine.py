"""The engine's one entrance."""

from elox.engine import changes, commands, entry, venue
from elox.engine.commands import AnyCommand
from elox.engine.events import AnyEvent, Rejected
from elox.engine.market import Market
from elox.engine.units import NEVER


class Engine:
    def __init__(self) -> None:
        self.market = Market()  # Others may read it. Only `apply` changes it.

    @property
    def next_deadline(self) -> int:
        """When the engine next has something to do unasked."""
        return NEVER

    def apply(self, command: AnyCommand, now: int) -> list[AnyEvent]:
        if isinstance(command, commands.Start):
            self.market = Market()
        market = self.market
        market.now = max(market.now, now)
        market.events = []
        match command:
            case commands.EnterOrder():
                entry.enter(market, command)
            case commands.CancelOrder():
                changes.cancel(market, command)
            case commands.ReplaceOrder():
                changes.replace(market, command)
            case commands.ModifyOrder():
                changes.modify(market, command)
            case commands.MassCancel():
                changes.mass_cancel(market, command)
            case commands.RefuseOrder(port, token, symbol, refusal, memo):
                market.events.append(Rejected(market.now, port, token, symbol, refusal, memo))
            case commands.RefuseChange():
                changes.refuse(market, command)
            case commands.Start():
                venue.start(market, command.venue, command.run)
            case commands.Configure():
                venue.configure(market, command.venue)
            case commands.ListSymbol():
                venue.list_symbol(market, command.symbol)
            case commands.OpenPort():
                venue.admit(market, command.member)
                venue.open_port(market, command.port)
            case commands.Attest():
                venue.attest(market, command.member)
        return market.events
