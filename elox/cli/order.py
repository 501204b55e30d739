"""`elox order`: one order, cancel or replace over OUCH 4.2."""

from collections.abc import Callable
from typing import Annotated

import typer

from elox.cli.common import Password, Running, Url, User, fail, printable, run
from elox.client import OuchClient
from elox.client.control import DEFAULT_URL
from elox.client.terms import Side
from elox.protocols import ouch42
from elox.protocols.prices import format_price

app = typer.Typer(no_args_is_help=True, help="Enter, cancel or replace an order on a running exchange.")

Shares = Annotated[int, typer.Argument(min=0, max=2**32 - 1)]
Price = Annotated[str, typer.Argument(help="The limit in dollars, such as 10.00.")]
Token = Annotated[str, typer.Argument(help="As printed when the order was entered.")]
Placed = ouch42.Accepted | ouch42.Replaced

_CANCELS = {"U": "as asked", "I": "immediate or cancel"}


def _entering(side: Side) -> Callable[..., None]:
    def enter(
        shares: Shares,
        symbol: str,
        price: Price,
        elo: Annotated[bool, typer.Option("--elo", help="Ask for Extended Life Priority.")] = False,
        hidden: Annotated[bool, typer.Option("--hidden", help="Do not display it.")] = False,
        ioc: Annotated[bool, typer.Option("--ioc", help="Cancel what does not trade at once.")] = False,
        url: Url = DEFAULT_URL,
        user: User = "CLI",
        password: Password = "",
    ) -> None:
        def send(client: OuchClient, token: str, _: dict[str, Placed]) -> None:
            tif, display = ouch42.TIF_IOC if ioc else ouch42.TIF_SYSTEM_HOURS, "N" if hidden else "Y"
            client.enter(side, shares, symbol.upper(), price, elo=elo, token=token, tif=tif, display=display)

        run(_converse(url, user, password, send))

    return enter


app.command("buy", help="Enter a limit order to buy.")(_entering("buy"))
app.command("sell", help="Enter a limit order to sell.")(_entering("sell"))


@app.command()
def cancel(token: Token, url: Url = DEFAULT_URL, user: User = "CLI", password: Password = "") -> None:
    """Cancel an order."""
    run(_converse(url, user, password, lambda client, _, live: client.cancel(_live(live, token).token)))


@app.command()
def replace(
    token: Token, shares: Shares, price: Price, url: Url = DEFAULT_URL, user: User = "CLI", password: Password = ""
) -> None:
    """Replace an order, which sends it to the back of its queue. SHARES counts earlier fills."""

    def send(client: OuchClient, new_token: str, live: dict[str, Placed]) -> None:
        old = _live(live, token)
        client.replace(
            old.token, shares, price, new_token=new_token, tif=old.tif, display=old.display.replace("Z", "Y")
        )

    run(_converse(url, user, password, send))


def _live(live: dict[str, Placed], token: str) -> Placed:
    return (
        live.get(token)
        or live.get(token.upper())
        or fail(f"{token} is no live order; live: {' '.join(live) or 'none'}")
    )


async def _converse(
    url: str, user: str, password: str, send: Callable[[OuchClient, str, dict[str, Placed]], None]
) -> None:
    exchange = Running(url)
    address = exchange.address("ouch42")
    async with OuchClient(*address, user, password) as client:
        count = client.next_sequence - 1
    async with OuchClient(*address, user, password, sequence=1) as client:
        live: dict[str, Placed] = {}
        for _ in range(count):
            _follow(live, await client.receive())
        earlier = _refusals(exchange, user)
        send(client, f"T{count}", live)
        await client.close()  # The answers come before the logout takes effect.
        answers = client.received()
    # OUCH has one letter for many causes, and answers a refused replace with a cancel or not at all.
    refusals = _refusals(exchange, user)
    why = printable(refusals[-1].partition("': ")[2] or refusals[-1]) if refusals else ""
    for answer in answers:
        if isinstance(answer, ouch42.Rejected):
            fail(f"rejected ({answer.reason}): {why or 'the log of the exchange says why'}")
        typer.echo(_describe(answer))
        _follow(live, answer)
    if refusals and refusals != earlier:
        fail(f"refused: {why}")
    if placed := live.get(f"T{count}"):
        typer.echo(_queue(exchange, placed, {order.order_ref: token for token, order in live.items()}))


def _refusals(exchange: Running, user: str) -> list[str]:
    port = f"ouch42:{user.upper()}"
    return [each["reason"] for each in exchange.control.get("/v1/refusals") if each["client"] == port]


def _follow(live: dict[str, Placed], message: ouch42.Outbound) -> None:
    """Keep `live` to the open orders, with their open shares."""
    if isinstance(message, ouch42.Accepted | ouch42.Replaced):
        live.pop(getattr(message, "previous_token", ""), None)
        live[message.token] = message
    elif isinstance(message, ouch42.Executed):
        live[message.token].shares -= message.shares
    elif isinstance(message, ouch42.Canceled | ouch42.AiqCanceled):
        live[message.token].shares -= message.decrement
    elif isinstance(message, ouch42.Modified):
        live[message.token].shares = message.shares
    else:
        return
    if not live[message.token].shares:
        del live[message.token]


def _describe(message: ouch42.Outbound) -> str:
    match message:
        case ouch42.Accepted() | ouch42.Replaced():
            verb = "accepted" if isinstance(message, ouch42.Accepted) else f"replaces {message.previous_token}"
            order = f"{'buy' if message.side == 'B' else 'sell'} {message.shares} {message.stock}"
            return f"{message.token} {verb}: {order} at {format_price(message.price)} (order_ref {message.order_ref})"
        case ouch42.Executed():
            note = " (resting retail order)" if message.liquidity == "e" else ""
            return f"{message.token} filled: {message.shares} at {format_price(message.price)}{note}"
        case ouch42.Canceled():
            return f"{message.token} cancelled: {message.decrement} ({_CANCELS.get(message.reason, message.reason)})"
    return str(message)


def _queue(exchange: Running, order: Placed, mine: dict[int, str]) -> str:
    price = format_price(order.price)
    side = exchange.control.get(f"/v1/books/{order.stock}")["bids" if order.side == "B" else "asks"]
    places = [
        " ".join(filter(None, (mine.get(entry["order_ref"]), str(entry["shares"]), _mark(entry))))
        for entry in side
        if entry["price"] == price
    ]
    more = f" and {len(places) - 12} more" if len(places) > 12 else ""
    return f"queue at {price}: {' '.join(f'[{place}]' for place in places[:12])}{more}"


def _mark(entry: dict[str, object]) -> str:
    return "ELO" if entry["elo"] else "" if entry["displayed"] else "hidden"
