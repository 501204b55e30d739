"""With a data directory, a restart resumes."""

from elox.protocols import ouch42
from tests.support.spec import enter, login, packets, soup


async def test_books_streams_tokens_clock_and_fix_numbers_are_as_they_were(venues, tmp_path):
    before = await venues.start(tmp_path)
    fix = await before.fix()
    resting = fix.enter("buy", 300, "AAPL", "11.00")
    await fix.expect({39: 0})
    await fix.close()
    await before.post("/v1/clock", {"advance_ms": 1500})
    orders = enter(b"A", tail=b"YAN\0\0\0\0NE") + enter(b"B", b"S", 150) + enter(b"C", tail=b"YAN\0\0\0\0NE")
    stream = await before.raw("ouch42").ask(login() + orders + soup(b"O"))
    book, feed = await before.get("/v1/books/AAPL"), await before.published()
    await before.stop()

    after = await venues.start(tmp_path)
    assert await after.get("/v1/books/AAPL") == book
    assert (await after.get("/v1/clock"))["now"] == "2017-08-01T10:00:01.500000"
    assert packets(await after.raw("ouch42").ask(login() + orders)) == packets(stream)
    await after.pass_real_time(1)
    assert await after.published() == feed

    fix = await after.fix(resume=(fix.next_out, fix.next_in))
    assert (await fix.expect({11: resting, 32: 50}))[43] == "Y"
    other = await after.ouch()
    other.enter("sell", 350, "AAPL", "11.00")
    assert (await other.expect(ouch42.Executed)).match == 3
    assert (await fix.expect({39: 2}))[14] == "300"
