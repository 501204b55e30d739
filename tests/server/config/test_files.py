"""Quote files and symbol lists, as people save them."""

import gzip
from datetime import datetime

import pytest

from elox.server.config.loading import load_config, make_config
from elox.server.errors import ServerError
from elox.server.quotes import read_quotes
from tests.support.offline import configured

TEN = 1_501_596_000 * 10**9
CLEAN = "time,symbol,bid,bid_size,ask,ask_size\n10:00:00.25,AAPL,11.00,1200,1072.50,100\n"


def quotes(tmp_path, data, **away):
    (tmp_path / "quotes.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    found = read_quotes(configured(away=[{"file": str(tmp_path / "quotes.csv"), **away}]), TEN)
    return [(time - TEN, each.symbol, each.bid, each.bid_size, each.ask, each.ask_size) for time, each in found]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.partition("\n")[2],
        "Quotes for Tuesday,,,,,\n,,,,,\n\n" + CLEAN + ",,,,,\n\n",
        "# from the desk\nsep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace("AAPL", " aapl "),
        CLEAN.replace("11.00", "11").replace("1200", "1200.0"),
        CLEAN.replace("11.00", '"$11.0"').replace("1200", '"1,200"').replace("1072.50", '"1,072.50"'),
        CLEAN.replace("11.00", "1.1E+01").replace("1072.50", '"1.072,50"'),
        CLEAN.replace("10:00:00.25", "2017-08-01T14:00:00.250Z"),
        CLEAN.replace("10:00:00.25", "36000.25"),
        "Ticker,Offer,Bid,Bid Size,Note,Time\nAAPL,1072.5,11,1200,x,10:00:00.25 AM\n",
    ],
)
def test_a_quote_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    assert quotes(tmp_path, saved) == [(250_000_000, "AAPL", 110_000, 1200, 10_725_000, 100)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1072.50", '"1,072"', "line 2: ask is '1,072', whose comma may mark thousands or decimals"),
        ("1200", "1.200", "line 2: bid_size is '1.200'; expected a whole number"),
        ("10:00:00.25", "01/02/2017 10:00", "line 2: time is '01/02/2017 10:00'; expected US Eastern time"),
        ("10:00:00.25", "0217-08-01 10:00", "line 2: time is '0217-08-01 10:00'"),
        ("10:00:00.25", "#DIV/0!", "line 2: time is '#DIV/0!'"),
        ("11.00", "11.005", "line 2: bid is '11.005'; expected .* whole cents"),
        ("11.00", "11,00", "line 2: 7 cells came; expected at most 6"),
        ("AAPL", "MSFT", "line 2: symbol is 'MSFT', which is not in"),
        ("symbol,", "venue,", "line 1: the header has no symbol column"),
    ],
)
def test_an_ambiguous_quote_file_is_refused_with_its_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(ServerError, match=message):
        quotes(tmp_path, CLEAN.replace(old, new))


async def test_quotes_are_played_against_the_clock_through_a_restart_and_a_reset(venues, tmp_path):
    (tmp_path / "q.csv").write_text("time,bid,ask\n09:00,10,12\n09:59,11.00,11.06\n10:01,11.01,\n10:02,11.02,11.08\n")
    tables = {"away": [{"file": str(tmp_path / "q.csv"), "symbol": "aapl"}]}

    async def quote():
        answer = await venue.get("/v1/away/AAPL")
        return answer["bid"], answer["ask"]

    venue = await venues.start(tmp_path / "data", **tables)
    assert await quote() == ("11.00", "11.06")
    await venue.post("/v1/clock", {"to": datetime(2017, 8, 1, 10, 1).isoformat()})
    assert await quote() == ("11.01", None)
    await venue.away("10.50", "11.50")
    await venue.stop()
    venue = await venues.start(tmp_path / "data", **tables)
    assert await quote() == ("10.50", "11.50")
    await venue.post("/v1/clock", {"advance_ms": 60_000})
    assert await quote() == ("11.02", "11.08")
    await venue.post("/v1/reset")
    assert await quote() == ("11.00", "11.06")


@pytest.mark.parametrize(
    "saved",
    ["aapl,11\r\nNA\r\n", "My list\n\nTicker;Close\nAAPL;11,0\nna;\n", '\ufeffsymbol,close\n"AAPL","11.00"\nNA,\n'],
)
def test_a_symbol_list_is_found_beside_its_configuration(tmp_path, saved):
    (tmp_path / "list.csv").write_text(saved)
    (tmp_path / "venue.toml").write_text('symbols_file = "list.csv"')
    symbols = load_config(tmp_path / "venue.toml").symbols
    assert [(symbol.name, symbol.previous_close) for symbol in symbols] == [("AAPL", 110_000), ("NA", None)]


def test_a_symbol_listed_twice_with_other_values_is_refused(tmp_path):
    (tmp_path / "list.csv").write_text("AAPL,11\naapl,12\n")
    with pytest.raises(ServerError, match="line 2: AAPL is listed twice"):
        make_config({"symbols_file": "list.csv"}, tmp_path)
