"""One target a parser. Each takes any bytes, and raises only if the parser is at fault.

The property tests feed them mutated samples; `python -m tests.fuzz NAME` feeds them with atheris.
"""

import asyncio
import gzip
import io
import tempfile
from contextlib import suppress
from datetime import date
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from elox.engine.engine import Engine
from elox.engine.model.commands import Start, StartReplay
from elox.engine.model.recording import ReplaySpec
from elox.engine.model.settings import VenueSpec
from elox.gateways.replay import reading
from elox.protocols import itch, mold, ouch42, ouch50, soup
from elox.protocols.fix import dictionary, framing, validation
from elox.protocols.formats import binaryfile, lobster
from elox.protocols.formats.text import FileError
from elox.protocols.layout import ProtocolError
from elox.protocols.prices import format_price, parse_price
from elox.server.config.loading import load_config
from elox.server.config.symbol_list import read_symbols
from elox.server.errors import ServerError
from elox.server.journal import records
from elox.server.quotes import read_quotes
from elox.tools.scenario.file import read_scenario
from tests.support import recorded, spec
from tests.support.offline import REAL_TIME, Offline, configured

TARGETS = {}


def target(*samples):
    def register(function):
        TARGETS[function.__name__] = function, list(samples)
        return function

    return register


def round_trip(codec, data):
    try:
        message = codec.decode(data)
    except ProtocolError:
        return
    assert codec.decode(codec.encode(message)) == message


OUCH42 = [
    spec.enter(b"A")[3:],
    spec.enter(b"B", b"S", 200, tail=b"MAN\0\0\0\x64EE")[3:],
    spec.enter(b"C", b"T", tif=5, tail=b"IPY\0\0\0\0C ")[3:],
    spec.replace(b"A", b"D", 300, 110100)[3:],
    spec.cancel(b"D", 100)[3:],
    b"M" + b"B".ljust(14) + b"E" + spec.u(100, 4),
    b"N" + b"D".ljust(14),
]
OUCH50 = [
    ouch50.INBOUND.encode(message)
    for message in (
        ouch50.EnterOrder(1, "B", 500, "AAPL", 110000, appendage={4: "E", 5: 200, 13: 100, 9: 110200, 14: "SCAN"}),
        ouch50.EnterOrder(2, "S", 100, "AAPL", 110000, "6", "N", appendage={2: "ABCD", 3: 100, 6: "R", 7: -100, 15: 9}),
        ouch50.ReplaceOrder(1, 3, 600, 110100, appendage={16: "Y", 29: "D"}),
        ouch50.ModifyOrder(3, "B", 200),
        ouch50.CancelOrder(3, 100),
        ouch50.AccountQuery(),
        ouch50.MassCancel(4, symbol="AAPL"),
        ouch50.DisableEntry(5),
    )
]
NOW = spec.utc(REAL_TIME)
FIX_BODIES = [
    f"D|11=A|21=1|38=500|40=2|44=11.00|54=1|55=AAPL|60={NOW}|111=200|388=0|389=0.02|20006=E|",
    f"D|11=B|21=1|38=100|40=P|18=R|211=-0.01|54=5|114=N|55=AAPL|59=6|126=20170801-15:00:00|60={NOW}|78=1|79=X|80=1|",
    "V|262=M|263=1|264=2|265=1|266=N|267=3|269=0|269=1|269=2|146=1|55=AAPL|",
    "V|262=N|263=1|264=0|265=0|267=2|269=0|269=2|146=2|55=AAPL|167=CS|55=AAPL|48=AAPL|22=8|",
    "x|320=L|559=4|263=1|",
    "c|320=K|321=3|55=AAPL|",
    "e|324=S|55=AAPL|263=1|",
    "g|335=T|336=1|263=1|",
    "AF|584=U|585=1|55=AAPL|54=1|",
    f"G|11=C|41=A|21=1|38=600|40=2|44=11.01|54=1|55=AAPL|60={NOW}|",
    f"F|11=D|41=C|54=1|55=AAPL|60={NOW}|354=3|355=a|b|",
    "H|11=A|54=1|55=AAPL|",
    f"q|11=Q|530=7|60={NOW}|",
    "2|7=1|16=0|",
    "V|262=N|263=2|264=0|267=1|269=0|146=1|55=AAPL|",
    "4|36=20|123=Y|",
    "1|112=X|",
]


@target(spec.login() + spec.enter(b"A") + spec.soup(b"R"))
def soup_framing(data):
    whole, parts = soup.Framer(100), soup.Framer(100)
    packets = whole.feed(data)
    pieces = parts.feed(data[: len(data) // 3])
    assert packets == (pieces if parts.fault else pieces + parts.feed(data[len(data) // 3 :]))
    assert data.startswith(b"".join(spec.soup(packet[:1], packet[1:]) for packet in packets))
    for packet in packets:
        for kind in (soup.LoginRequest, soup.LoginAccepted):
            with suppress(ProtocolError):
                assert kind.decode(packet[1:]).sequence >= 0


@target(b"SESSION   " + spec.u(1, 8) + spec.u(2, 2) + b"\0\1a\0\2bc", b"SESSION   " + spec.u(1, 8) + b"\xff\xff")
def mold_packets(data):
    with suppress(ProtocolError):
        packet = mold.decode_packet(data)
        assert b"".join(map(binaryfile.record, packet.messages)) == data[20:]
        request = mold.decode_request(data)
        assert mold.header(request.session, request.sequence, request.count) == data


@target(*(binaryfile.record(kind + bytes(size - 1)) for kind, size in ((b"A", 36), (b"R", 39), (b"I", 50), (b"U", 35))))
def itch_file(data):
    with suppress(ProtocolError):
        for message in binaryfile.messages(data):
            assert itch.CODEC.encode(itch.CODEC.decode(message)) == message


@target(*OUCH42, *OUCH50)
def ouch_messages(data):
    for codec in (ouch42.INBOUND, ouch42.OUTBOUND, ouch50.INBOUND, ouch50.OUTBOUND):
        round_trip(codec, data)


@target(*(spec.fix(body[0], 2, body[2:], now=REAL_TIME) * 2 for body in FIX_BODIES))
def fix_framing(data):
    def messages(found):
        return [(each.tags, each.values) for each in found if isinstance(each, framing.FixMessage)]

    found = list(framing.Framer(1 << 60).feed(data))
    split = framing.Framer(1 << 60)
    assert messages(found) == messages([*split.feed(data[: len(data) // 2]), *split.feed(data[len(data) // 2 :])])
    for message in found:
        if isinstance(message, framing.FixMessage):
            assert message.tags[:3] == (8, 9, 35)
            for version in dictionary.VERSIONS:
                validation.validate(dictionary.standard(version), message)


@cache
def loop():
    return asyncio.new_event_loop()


@cache
def venue(dialect):
    ports = [{"protocol": kind, "user": "RAW", "password": "", "member": "RAW"} for kind in ("ouch42", "ouch50")]
    ports += [{"protocol": "fix", "user": "RAW", "member": "RAW", "dialect": dialect}]
    ports += [{"protocol": "fix", "user": "COPY", "member": "RAW", "drop_copy": True}]
    return configured(members=[{"mpid": "RAW", "elo_attested": True}], ports=ports)


def converse(listener, data, dialect="standard"):
    """Whatever a client sends, the exchange stays up, and can record it and read the record back."""

    async def run():
        server = Offline(venue(dialect))
        try:
            wire = server.connect(listener)
            wire.feed(data)
            server.core.move_clock(server.market.day.closes)
            server.sequencer.commit()
            if server.failures:
                raise server.failures[0]
            assert [entries async for _, entries in server.core.store.entries()]
            return wire.take()
        finally:
            server.core.close()

    return loop().run_until_complete(run())


def soup_session(listener, codec, data):
    requests = b"".join(spec.soup(b"U", message[:2000]) for message in data.split(b"\n\n"))
    for packet in spec.packets(converse(listener, spec.login() + requests)):
        if packet[:1] == b"S":
            codec.decode(packet[1:])


@target(b"\n\n".join(OUCH42))
def ouch42_gateway(data):
    soup_session("ouch42", ouch42.OUTBOUND, data)


@target(b"\n\n".join(OUCH50))
def ouch50_gateway(data):
    soup_session("ouch50", ouch50.OUTBOUND, data)


@target(*("\n".join([mode, *FIX_BODIES]).encode() for mode in "012345"))
def fix_gateway(data):
    """A line is a type and a body, which is framed soundly so that it gets past the checksum."""
    mode, *lines = data.decode("latin-1").split("\n")
    choice = sum(mode.encode("latin-1"))
    version, dialect = dictionary.VERSIONS[choice % 3], ("standard", "inet")[choice // 3 % 2]
    stream = b"".join(
        spec.fix(line.partition("|")[0], number, line.partition("|")[2], version, now=REAL_TIME)
        for number, line in enumerate(["A|98=0|108=30|" + "1137=9|" * (version == dictionary.FIXT), *lines], 1)
    )
    answers = list(framing.Framer(1 << 20).feed(converse("fix", stream, dialect)))
    assert answers
    assert all(isinstance(answer, framing.FixMessage) and all(answer.values) for answer in answers)


@target(b"11.05", b"-.5000000", b"199999")
def prices(data):
    try:
        price = parse_price(data.decode("latin-1"))
    except ValueError:
        return
    assert parse_price(format_price(price)) == price == round(float(data) * 10_000) or abs(price) > 10**14


@target(b"34200.1,1,7,100,100000,1\n34201,4,7,40,100000,1\n#100200,50,100000,100\n100200,50,-9999999999,0\n")
def lobster_files(data):
    messages, _, book = data.partition(b"#")
    with suppress(FileError):
        times = [row.time for row in lobster.read(io.BytesIO(messages), "m", io.BytesIO(book), "b")]
        assert times == sorted(times) != []


RECORDED = [
    recorded.state("04:00", b"H", b"T1"),
    recorded.add("09:00", 1, b"B", 300, 10_0000, b"GSCO"),
    recorded.add("09:00", 2, b"S", 300, 10_0100),
    recorded.imbalance("09:29"),
    recorded.executed_at("09:30", 1, 100, 10_0000, b"N"),
    recorded.cross("09:30", 100, 10_0000, b"O"),
    recorded.state("09:30", b"T"),
    recorded.replace("09:31", 1, 3, 200, 9_9900),
    recorded.executed("09:32", 2, 50),
    recorded.hidden("09:33", 5, 10_0050),
    recorded.cancel("09:34", 3, 10),
    recorded.delete("09:35", 2),
]
PACKETS = [recorded.mold(1, RECORDED[:4]), recorded.mold(9, RECORDED[8:]), recorded.mold(3, RECORDED[2:8])]
MBO_COLUMNS = ["ts_recv", "ts_event", "action", "side", "price", "size", "order_id", "flags", "sequence", "symbol"]
MBO = [
    ["2025-07-17T13:30:00.000000001Z"] * 2 + f"{row},ARL".split(",")
    for row in (
        "A,B,10.00,100,1,128,1",
        "T,A,10.00,10,0,0,2",
        "F,B,10.00,10,1,0,2",
        "C,B,10.00,10,1,0,2",
        "C,B,10.00,90,1,0,3",
        "A,B,10.01,90,2,0,3",
        "M,B,10.02,50,2,0,4",
        "T,N,10.025,5,0,0,5",
        "R,N,,0,0,8,6",
    )
]


def replay_of(data):
    """Whatever is read must also play, and leave the book that the file has."""
    played = []
    script = reading.new_script("day", [], -1, played.extend)
    with suppress(FileError):
        list(reading.read(script, reading.Opened("day", io.BytesIO(data))))
        engine, symbols = Engine(), dict.fromkeys(script.books, 100)
        engine.apply(Start(VenueSpec(), "FUZZ"), 10**18)
        times = {"start": 0, "end": 0, "origin": 0, "speed": 1.0}
        engine.apply(StartReplay(ReplaySpec(summary=script.summary, symbols=symbols, script="", entry="", **times)), 0)
        for _, command in played:
            engine.apply(command, 0)
        live = [order.shares for book in script.books.values() for order in book.orders.values()]
        assert sorted(order.open for order in engine.market.ports["replay:1"].orders.values()) == sorted(live)


@target(b"".join(RECORDED), gzip.compress(b"".join(RECORDED), mtime=0))
def itch_replay(data):
    replay_of(data)


@target(recorded.pcap(PACKETS), recorded.pcapng(PACKETS))
def capture_file(data):
    replay_of(data)


@target("\n".join(map(",".join, [MBO_COLUMNS, *MBO])).encode())
def databento_csv(data):
    replay_of(data)


if find_spec("databento_dbn"):

    @target(recorded.dbn([dict(zip(MBO_COLUMNS, row, strict=True)) for row in MBO], date(2025, 7, 17), "ARL", 5))
    def databento_dbn(data):
        replay_of(data)


@cache
def scratch():
    return tempfile.TemporaryDirectory()


def saved(data):
    path = Path(scratch().name, "file")
    path.write_bytes(data)
    return path


@target(
    b'time;symbol;bid;bid_size;ask;ask_size\r\n10:00:00.5;aapl;"11,00";100;11.06;\r\n'
    b"2017-08-01 2:00 PM;AAPL;;;12;1\r\n",
    b"DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,SYM_ROOT,SYM_SUFFIX\n20170801,9:30:00.5,K,11,2,12,3,AAPL,\n"
    b"08/01/2017,42948.41667,P,11.001,1,0,0,AAPL,\n",
    b"Time|Exchange|Symbol|Bid_Price|Offer_Price|Quote_Condition\n093000000000001|K|AAPL|11|12|R\nEND|20170801|1\n",
    b"10:00,AAPL,149.00,100,150.00\n",
)
def quote_file(data):
    with suppress(ServerError):
        quotes = read_quotes(configured(away=[{"file": str(saved(data))}]), 1_501_596_000 * 10**9)
        assert records.encode(quotes)
        assert all(
            0 < price <= 2 * 10**9 for _, quote in quotes for price in (quote.bid, quote.ask) if price is not None
        )


@target(
    b"Symbol,Close,ELO,Tier\naapl,$11.00,yes,2\nMSFT\n",
    b'ACT Symbol|Name|Round Lot Size\nA.B|"Caf\xe9\nbar"|1\nFile Creation Time: 1||\n',
)
def symbol_file(data):
    with suppress(ServerError):
        assert all(0 < len(symbol.name) <= 8 for symbol in read_symbols(saved(data)))


@target(
    b'[listen]\nfix = 0\n[feed]\ndestinations = ["127.0.0.1:1"]\n[clock]\nmode = "manual"\n'
    b"start = 2017-08-01T10:00:00\n"
    b'[rules]\nlop_percent = 7.5\n[[symbols]]\nname = "a"\nprevious_close = "1"\n[[members]]\nmpid = "M"\n'
    b'[[ports]]\nprotocol = "fix"\nuser = "U"\nmember = "M"\nself_match = "cancel_oldest"\n'
)
def configuration(data):
    with suppress(ServerError):
        assert records.encode(load_config(saved(data.replace(b"symbols_file", b""))).venue)


@target(b'title = "T"\n[[steps]]\nat = 10:00:00\nbuy = { name = "A", shares = 100, price = "$11" }\n')
def scenario_file(data):
    with suppress(ServerError):
        assert read_scenario(saved(data)).steps


@target(records.seal(b"one") + records.seal(b"") + records.seal(b"three"))
def journal_records(data):
    sound = b""
    with suppress(records.BrokenRecordError):
        for offset, payload in records.scan(data, 0):
            assert offset == len(sound)
            sound += records.seal(payload)
    assert data.startswith(sound)
