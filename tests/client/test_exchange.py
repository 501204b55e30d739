"""What a test can do with its exchange."""

import asyncio
import socket
from contextlib import closing
from decimal import Decimal

import pytest

from elox.client import ControlError, Exchange, FixClient, OuchClient
from elox.client.pool import Pool
from tests.support.spec import enter, login


@pytest.fixture(scope="module")
def pool():
    with closing(Pool()) as kept:
        yield kept


@pytest.fixture
def exchange(pool):
    return pool.clean(symbols=[{"name": "AAPL", "previous_close": "11.00"}])


@pytest.fixture
def client(exchange):
    with socket.create_connection(exchange.address("ouch42")) as connection:
        connection.sendall(login(b"MINE"))
        yield connection


def test_each_wait_returns_the_next_report_of_a_client(exchange, client):
    exchange.buy(100, "AAPL", "10.00")
    client.sendall(enter(b"A") + enter(b"B"))
    assert [exchange.wait_for_order(price=11).token for _ in range(2)] == ["A", "B"]
    exchange.sell(150, "AAPL", Decimal("11"))
    fill = exchange.wait_for_fill(token="B", port="MINE")
    assert (fill.symbol, fill.side, fill.shares, fill.price, fill.open_shares) == ("AAPL", "buy", 50, "11.00", 50)
    assert exchange.wait_for_fill().token == "A"
    assert exchange.wait_for_fill(port="CTRL").side == "sell"


def test_a_time_out_shows_what_came_instead(exchange, client):
    client.sendall(enter(b"A") + enter(b"A"))
    exchange.wait_for_order()
    with pytest.raises(TimeoutError) as caught:
        exchange.wait_for_order(shares=100, timeout=0.01)
    assert str(caught.value).splitlines() == [
        "no accepted report with shares=100 came in 0.01 s. What did come:",
        "  ouch42:MINE A accepted buy 100 AAPL at 11.00  [returned by an earlier wait]",
        "  refused: ouch42:MINE: Enter Order repeats token 'A'",
        "Connected: ouch42:MINE",
    ]


async def test_an_async_wait_lets_the_client_run_and_a_blocking_one_says_that_it_did_not(exchange):
    async with OuchClient(*exchange.address("ouch42"), "MINE") as client:
        asyncio.get_running_loop().call_soon(client.enter, "buy", 100, "AAPL", "11.00")
        with pytest.raises(TimeoutError, match="blocked the event loop"):
            exchange.wait_for_order(timeout=0.01)
        assert (await exchange.wait_for_order_async()).shares == 100


@pytest.mark.parametrize(
    ("event", "values", "words"),
    [
        ("cancelled", {}, "did you mean 'canceled'"),
        ("accepted", {"share": 1}, "'shares'"),
        ("held", {"price": "x"}, "dollars"),
    ],
)
def test_a_wait_that_could_never_end_is_refused(exchange, event, values, words):
    with pytest.raises(ValueError, match=words):
        exchange.wait_for(event, **values)


def test_its_own_orders_are_changed_or_loudly_refused(exchange):
    bid, ask = exchange.seed("AAPL", bids=[(100, 10.99)], asks=[(100, "11.01")])
    bid = exchange.replace(bid, 300, "11.00")
    assert (exchange.cancel(bid, 200).shares, exchange.cancel(ask).shares) == (100, 100)
    assert [(each["shares"], each["price"]) for each in exchange.book("AAPL")["bids"]] == [(200, "11.00")]
    with pytest.raises(ControlError, match="Limit Order Protection"):
        exchange.sell(100, "AAPL", "5.00")
    with pytest.raises(ControlError, match="no live order"):
        exchange.cancel(ask)


def test_a_halt_ends_in_its_cross_and_the_day_at_its_close(exchange, client):
    exchange.halt("AAPL")
    client.sendall(enter(b"A"))
    exchange.wait_for_order()
    exchange.sell(60, "AAPL", "11.00")
    exchange.resume("AAPL")
    exchange.advance(seconds=299, ms=999)
    assert exchange.reports("executed") == []
    exchange.advance_to("10:05")
    assert exchange.wait_for_fill(timeout=0).reason == "halt_cross"
    exchange.advance_to("2017-08-01T20:00:00")
    assert exchange.wait_for("canceled", timeout=0).shares == 40


async def test_a_clients_text_cannot_forge_a_line(exchange):
    async with FixClient(*exchange.address("fix"), "MINE") as client:
        client.enter("buy", 100, "AAPL", "11.00", tags={58: "a\nb\x1b[2J"})
        await client.receive()
    assert r"Text(58)=a\nb\x1b[2J" in exchange.transcript()


def test_attaching_takes_it_as_it_is_and_a_failure_carries_the_conversation(exchange, client):
    client.sendall(enter(b"OLD"))
    exchange.wait_for_order()

    def failing_test():
        with Exchange.attach(exchange.control.url) as attached:
            client.sendall(enter(b"NEW"))
            assert attached.wait_for_order().token == "OLD"

    with pytest.raises(AssertionError, match="-> EnterOrder token=NEW"):
        failing_test()
    assert len(exchange.book("AAPL")["bids"]) == 2


def test_the_demo_has_a_two_sided_book_after_every_reset(pool):
    for _ in range(2):
        assert all(pool.clean(demo=True).book("AAPL").values())
