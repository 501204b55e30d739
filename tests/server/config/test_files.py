"""Quote files and symbol lists, as people save them."""

import gzip
import logging
from datetime import datetime

import pytest
from structlog.testing import capture_logs

from elox.server.config.loading import load_config, make_config
from elox.server.errors import ServerError
from elox.server.logs import configure_logging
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


def symbols(tmp_path, data, **columns):
    (tmp_path / "list.txt").write_bytes(data if isinstance(data, bytes) else data.encode())
    found = make_config({"symbols_file": "list.txt", "symbols_columns": columns}, tmp_path).symbols
    return [(each.name, each.previous_close, each.round_lot or 100, each.nasdaq_listed) for each in found]


DAY = 86_400 * 10**9
WRDS = """DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,QU_SEQNUM,NATBBO_IND,QU_CANCEL,QU_SOURCE,SYM_ROOT,SYM_SUFFIX
20170801,10:00:00.000000001,K,11,2,11.06,3,R,86,O,,N,AAPL,
20170801,10:00:00.000000002,K,72,2,72.06,3,R,87,O,,N,MSFT,
20170801,10:00:00.000000003,K,5,2,6,3,R,88,O,,N,AAPL,WS
20170801,10:00:00.000000004,P,11,5,11.07,1,R,89,O,,N,AAPL,
20170801,10:00:00.000000005,K,0,0,0,0,R,90,O,,N,AAPL,
"""
NYSE = """Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|Sequence_Number
100000000000001|K|AAPL|11|2|11.06|3|R|86
100000000000002|K|BRK B|172|2|172.06|3|R|87
100000000000004|P|AAPL|11|5|11.07|1|R|89
100000000000005|K|AAPL|0|0|0|0|R|90
END|20170801|4||||||
"""


@pytest.mark.parametrize("away", [{}, {"symbol": "AAPL"}])
@pytest.mark.parametrize("saved", [WRDS, NYSE], ids=["wrds", "nyse"])
def test_daily_taq_gives_the_best_of_its_exchanges_in_shares(tmp_path, saved, away):
    assert quotes(tmp_path, saved, **away) == [
        (1, "AAPL", 110_000, 200, 110_600, 300),
        (4, "AAPL", 110_000, 700, 110_600, 300),
        (5, "AAPL", 110_000, 500, 110_700, 100),
    ]


@pytest.mark.parametrize(
    ("saved", "away", "time", "size"),
    [
        ("date,time,bid,ask\n2017-08-02,10:00,11,12", {}, DAY, 100),
        ("date,time,bid,ask\n02AUG2017,36000,11,12", {}, DAY, 100),
        ("date,time,bid,ask\n42949,10:00,11,12", {}, DAY, 100),
        ("date,time,bid,ask\n08/01/2017,10:00,11,12", {}, 0, 100),
        ("date,time,bid,ask\n14/08/2017,10:00,11,12", {}, 13 * DAY, 100),
        ("time,bid,ask\n42949.4166666667,11,12", {"time_unit": "days"}, DAY, 100),
        ("time,bid,ask\n42948.5,11,12", {"time_unit": "seconds"}, 6_948_500_000_000, 100),
        ("10:00,AAPL,11,12", {"columns": {"time": 1, "bid": 3, "ask": 4}}, 0, 100),
        (
            "T,B,A,Depth\n10:00,11,12,7",
            {"columns": {"time": "T", "bid": "B", "ask": 3, "bid_size": "Depth", "ask_size": ""}},
            0,
            7,
        ),
        ("time,bid,ask,depth\n10:00,11,12,7", {"columns": {"bid_size": "", "ask_size": ""}}, 0, 100),
        ("time,bid,bidsiz,ask\n10:00,11,7,12", {"size_unit": "shares"}, 0, 7),
        ('seq,time,bid,ask,note\n1,10:00,11,12,"two\nlines"\nTotal,,11,12', {}, 0, 100),
    ],
)
def test_other_layouts_of_quotes(tmp_path, saved, away, time, size):
    assert quotes(tmp_path, saved, symbol="AAPL", **away) == [(time, "AAPL", 110_000, size, 120_000, 100)]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("time,bid,ask\n42948.41667,11,12", "date number or seconds since midnight; set time_unit"),
        ("10:00:00,AAPL,149.00,150.00", "'150.00' may be bid_size or ask"),
        ("10:00:00,AAPL,149.00,150.00,300,400", "'150.00' may be bid_size or ask"),
        ("time,bid,ask,instr\n10:00,11,12,AAPL", "no symbol column, and 'instr' might hold it"),
        ("time,bid,ask,BidVol\n10:00,11,12,", "no bid_size column, and 'BidVol' might hold it"),
        ("time,bid,bid_size,ask,depth\n10:00,11,1,12,7", "no ask_size column, and 'depth' might hold it"),
        ("when,time,bid,ask\n2017-08-02,10:00,11,12", "no date column, and 'when' might hold it"),
        ("date,time,bid,ask\n02/03/2017,10:00,11,12", "month may be first or second"),
        ("time,tz,bid,ask\n14:00,UTC,11,12", "zone is 'UTC'"),
    ],
)
def test_quotes_that_could_be_read_in_two_ways_are_refused(tmp_path, saved, message):
    with pytest.raises(ServerError, match=message):
        quotes(tmp_path, saved, symbol="AAPL")


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        (
            "Symbol|Security Name|Market Category|Test Issue|Financial Status|Round Lot Size|ETF|NextShares\r\n"
            'AAPL|"Big; Apple, Inc.|Q|N|N|40|N|N\r\nFile Creation Time: 0801201721:32|||||||\r\n',
            [("AAPL", None, 40, True)],
        ),
        (
            "ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol\n"
            "BRK.A|Berkshire|N|BRK.A|N|1|N|BRK.A\nBAC$B|Bank|N|BACpB|N|100|N|BAC-B\nFile Creation Time: 0801|||||||",
            [("BRK.A", None, 1, False), ("BAC$B", None, 100, False)],
        ),
        ("Symbol,Name,Close\nAAPL,Apple,11\nTOTAL,,11", [("AAPL", 110_000, 100, True)]),
        ("Name,Symbol,Volume\nTotal SA,TOT,5", [("TOT", None, 100, True)]),
        ("Symbol;Name;Close\nNSRGY;Nestlé;1\xa0011,50".encode("cp1252"), [("NSRGY", 10_115_000, 100, True)]),
        ("SYM\nSUM\nTotal", [("SYM", None, 100, True), ("SUM", None, 100, True)]),
        ("A,1\nB,2\nSUM,3", [("A", 10_000, 100, True), ("B", 20_000, 100, True)]),
    ],
)
def test_ordinary_symbol_lists_load(tmp_path, saved, expected):
    assert symbols(tmp_path, saved) == expected


@pytest.mark.parametrize(
    ("title", "column"),
    [
        ("previous_clsoe", "previous_close"),
        ("Last Sale", "previous_close"),
        ("x", "previous_close"),
        ("close,Lots", "round_lot"),
    ],
)
def test_a_default_is_refused_while_an_unknown_column_might_hold_the_value(tmp_path, title, column):
    saved, unknown = f"symbol,{title}\nAAPL" + ",10" * (1 + title.count(",")), title.split(",")[-1]
    with pytest.raises(ServerError, match=f"no {column} column, and '{unknown}' might hold it"):
        symbols(tmp_path, saved)
    assert symbols(tmp_path, saved, **{column: unknown}) != symbols(tmp_path, saved, **{column: ""})


def test_the_start_says_which_column_was_read_as_what(tmp_path):
    configure_logging()
    with capture_logs() as said:
        symbols(tmp_path, "Ticker,Name,Close\nAAPL,Apple,11\nTOTAL,,11")
    configure_logging(logging.WARNING)
    assert [said[0][key] for key in ("read", "left_out", "notes")] == [
        "'Ticker' as symbol, 'Close' as previous_close",
        "'Name'",
        "line 3 ('TOTAL') left out",
    ]


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("list.csv", lambda: gzip.compress(b"A" * 2**20) * 1500, "list.csv, line 1: the line is longer than"),
        ("list.csv", lambda: b"symbol\n" + b"A" * 5 * 2**20, "list.csv, line 2: the line is longer than"),
        ("list.csv", lambda: b"symbol\n" + b"A" * 50_000, "line 2: symbol has 50,000 characters"),
        ("list.csv", lambda: b"A," + b"9" * 5000, "line 1: previous_close has 5,000 characters"),
        ("list.csv", lambda: b'A,"open\nB', "line 1: a quotation mark opens a cell"),
        ("venue.toml", lambda: b"a = " + b"[" * 2000 + b"]" * 2000, "line 1: lists or tables are nested beyond"),
        ("venue.toml", lambda: b"a = " + b"{a=" * 2000 + b"1" + b"}" * 2000, "line 1: lists or tables are nested"),
        ("venue.toml", lambda: b"[" + b"a." * 2000 + b"a]", "line 1: a key is nested beyond"),
        ("venue.toml", lambda: b"[rules]\nmax_shares = " + b"9" * 5000, "line 2: max_shares has a number"),
        ("venue.toml", lambda: b"[feed]\ndestinations = [':" + b"9" * 5000 + b"']", "destinations has a number"),
        ("venue.toml", lambda: b"[[symbols]]\nname = '" + b"A" * 50_000 + b"'", r"symbols\[0\].name: 'AAA"),
        ("venue.toml", lambda: gzip.compress(b"#" * 999 + b"\n") * 9000, "larger than the limit of 8 MB"),
    ],
)
def test_a_file_past_a_limit_gets_one_short_line(tmp_path, name, make, message):
    (tmp_path / "venue.toml").write_text('symbols_file = "list.csv"')
    (tmp_path / name).write_bytes(make())
    with pytest.raises(ServerError, match=message) as refusal:
        load_config(tmp_path / "venue.toml")
    assert (len(str(refusal.value)) < 500, "\n" in str(refusal.value)) == (True, False)


def test_toml_in_a_windows_code_page_loads_whatever_its_strings_and_comments_hold(tmp_path):
    (tmp_path / "venue.toml").write_bytes(f'# {"[." * 99}\n[feed]\nrecord = """é{"[." * 99}"""'.encode("cp1252"))
    assert load_config(tmp_path / "venue.toml").feed.record.endswith("é" + "[." * 99)
