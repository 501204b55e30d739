"""NOW-25: UserRefIdx, the channels of an OUCH 5.0 port."""

import shutil

import pytest

from elox.client import Ouch50Client
from elox.protocols import ouch50
from tests.support.spec import enter50, login, packets, soup, tag, u
from tests.support.venue import HOST


def on(channel):
    return u(3, 2) + tag(28, u(channel, 1))


def brief(data):
    """Each answer's type, UserRefNum and last three bytes."""
    return [(packet[1:2], int.from_bytes(packet[10:14]), packet[-3:]) for packet in packets(data)]


async def test_now25_each_channel_has_its_own_numbers_and_every_answer_names_it(venue):
    raw, one, two = venue.raw("ouch50"), on(1)[2:], on(2)[2:]
    await raw.ask(login() + enter50(9, price=100000))
    for request, answers in [
        (enter50(5, qty=500, tags=one), [(b"A", 5, one)]),
        (enter50(5, tags=one) + enter50(4, tags=one), []),
        (enter50(5, b"S", tags=two), [(b"A", 5, two), (b"E", 5, one), (b"E", 5, two)]),
        (enter50(6, symbol=b"NONE", tags=two), [(b"J", 6, two)]),
        (soup(b"U", b"X" + u(5, 4) + u(0, 4)) + soup(b"U", b"X" + u(9, 4) + u(0, 4) + on(1)), []),
        (soup(b"U", b"X" + u(5, 4) + u(400, 4) + on(1)), [(b"C", 5, one)]),
        (soup(b"U", b"M" + u(5, 4) + b"B" + u(300, 4) + on(1)), [(b"M", 5, one)]),
        (
            soup(b"U", b"U" + u(5, 4) + u(6, 4) + u(300, 4) + u(110000, 8) + b"0YN" + b" " * 14 + on(1)),
            [(b"U", 5, one)],
        ),
        (soup(b"U", b"D" + u(1, 4) + b"    " + on(3)), [(b"G", 1, on(3)[2:])]),
        (soup(b"U", b"Q" + on(1)) + soup(b"U", b"Q" + on(255)), [(b"Q", 7, one), (b"Q", 1, on(255)[2:])]),
        (soup(b"U", b"Q"), [(b"Q", 10, u(10, 3))]),
    ]:
        assert brief(await raw.ask(request)) == answers
    await venue.post("/v1/trades/1/break")
    assert [packet[23:] for packet in packets(await raw.ask())] == [b"MINE".ljust(14) + on(each) for each in (1, 2)]


@pytest.mark.parametrize("killed", [False, True])
async def test_now25_channels_survive_a_restart_and_the_client_finds_its_place(venues, tmp_path, killed):
    first = await venues.start(tmp_path / "first")
    async with Ouch50Client(HOST, first.ports["ouch50"], "OUCH") as client:
        refs = [client.enter("buy", 100 * channel, "AAPL", "11.00", channel=channel) for channel in (1, 2, 2)]
        await client.expect(ouch50.Accepted, 2, channel=2)
    if not killed:
        await first.stop()
    venue = await venues.start(shutil.copytree(tmp_path / "first", tmp_path / "second"))
    client = await venue.join(Ouch50Client(HOST, venue.ports["ouch50"], "OUCH"))

    assert (refs, await client.open_channel(2), client.next_ref) == ([1, 1, 2], 3, 1)
    client.cancel(1, channel=2)
    assert (await client.expect(ouch50.Canceled, 1, channel=2)).decrement == 200
    assert client.enter("sell", 100, "AAPL", "11.00", channel=2, self_match="W") == 3
    assert (await client.expect(ouch50.AiqCanceled, 3)).appendage == {28: 2}
