"""Order-entry software that we did not write."""

import asyncio
import json
import socket
import subprocess

from elox.protocols import ouch42
from tests.support import needs, spec
from tests.support.quickfix_peer import quickfix_client
from tests.support.spec import pick
from tests.support.venue import HOST, TEN_O_CLOCK, settle


async def test_quickfix_trades_with_an_ouch_client(venue, tmp_path):
    needs.module("quickfix")
    ouch = await venue.ouch()
    async with quickfix_client(tmp_path, venue.ports["fix"]) as peer:
        order = {21: 1, 38: 300, 40: 2, 44: "11", 54: 1, 55: "AAPL"}
        peer.send("D", order | {11: "A", 20006: "E"})
        assert pick(await peer.receive(), 150, 11) == ("0", "A")
        ouch.enter("sell", 100, "AAPL", "11.00")
        assert (await ouch.expect(ouch42.Executed)).price == 110_000
        assert pick(await peer.receive(), 150, 32, 31) == ("1", "100", "11.00")
        peer.send("G", order | {11: "B", 41: "A", 38: 200})
        assert pick(await peer.receive(), 150, 151) == ("5", "100")
        for request, answer in [("C", "8"), ("D", "9")]:
            peer.send("F", {11: request, 41: "B", 54: 1, 55: "AAPL"})
            assert pick(await peer.receive(), 35, 39) == (answer, "4")


async def test_nasdaq_protocols_logs_in_and_trades(venue):
    needs.module("nasdaq_protocols")
    from nasdaq_protocols import soup

    inbox = asyncio.Queue()
    session = await soup.connect_async((HOST, venue.ports["ouch42"]), "NDAQ", "secret", on_msg_coro=inbox.put)
    session.send_unseq_data(spec.enter(b"BUY")[3:])
    session.send_unseq_data(spec.enter(b"SELL", b"S")[3:])
    answers = [bytes((await asyncio.wait_for(inbox.get(), 10)).data) for _ in range(5)]
    await session.close()
    assert [answer[:1] for answer in answers] == [b"S", b"A", b"A", b"E", b"E"]
    assert answers[3][9:31] == b"BUY".ljust(14) + spec.u(100, 4) + spec.u(110_000, 4)


def dissect(tmp_path, chunks, transport, protocol):
    """tshark's fields for each chunk, which goes from (I) or to (O) port 7000."""
    dump = "".join(f"{way} 000000 {data.hex(' ')}\n" for way, data in chunks)
    capture = tmp_path / "capture.pcapng"
    flag = "-T" if transport == "tcp" else "-u"
    text2pcap = [needs.program("text2pcap"), "-q", "-D", flag, "7000,7001", "-", capture]
    subprocess.run(text2pcap, input=dump, text=True, check=True, capture_output=True)
    tshark = [needs.program("tshark"), "-r", capture, "-d", f"{transport}.port==7000,{protocol}", "-T", "json"]
    output = subprocess.run([*tshark, "--no-duplicate-keys"], capture_output=True, text=True, check=True).stdout
    assert "_ws.malformed" not in output
    return [frame["_source"]["layers"] for frame in json.loads(output)]


async def test_tshark_reads_our_ouch_field_for_field(venue, tmp_path):
    raw = venue.raw("ouch42")
    ours = [
        ouch42.EnterOrder("A", "S", 500, "AAPL", 110_000, firm="ABCD", display="A", capacity="P"),
        ouch42.EnterOrder("B", "B", 100, "AAPL", 110_100, tif=0, iso="Y"),
        ouch42.ReplaceOrder("A", "C", 600, 110_200, 99_998),
        ouch42.ModifyOrder("C", "T", 500),
        ouch42.CancelOrder("C", 300),
        ouch42.EnterOrder("D", "B", 100, "NOPE", 110_000),
    ]
    chunks = []
    for request in [spec.login(), *(spec.soup(b"U", ouch42.INBOUND.encode(message)) for message in ours)]:
        chunks.append(("O", request))
        chunks += [("I", spec.u(len(packet), 2) + packet) for packet in spec.packets(await raw.ask(request))]
    frames = dissect(tmp_path, chunks, "tcp", "soupbintcp")
    session = (await venue.get("/v1/venue"))["session"]
    assert frames[1]["soupbintcp"]["soupbintcp.session"] == session
    seen = [frame["ouch"] for frame in frames if "ouch" in frame]
    assert {fields.pop("ouch.timestamp", None) for fields in seen} == {None, "10:00:00.000000000"}
    # Each field in wire order. A blank one is a dash.
    assert [" ".join(value.strip("' ") or "-" for value in fields.values()) for fields in seen] == [
        "S S",
        "O A S 500 AAPL 110000 99999 ABCD A P N 0 N -",
        "A A S 500 AAPL 110000 99999 ABCD A 1 P N 0 N L -",
        "O B B 100 AAPL 110100 0 - Y A Y 0 N -",
        "A B B 100 AAPL 110100 0 RAW Y 2 A Y 0 N L -",
        "E A 100 110000 A 1",
        "E B 100 110000 R 1",
        "U A C 600 110200 99998 Y N 0",
        "U C S 500 AAPL 110200 99998 ABCD Y 3 P N 0 N L A -",
        "M C T 500",
        "M C T 400",
        "X C 300",
        "C C 200 U",
        "O D B 100 NOPE 110000 99999 - Y A N 0 N -",
        "J D S",
    ]


async def test_tshark_reads_our_mold_field_for_field(venues, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as line:
        line.bind((HOST, 0))
        line.settimeout(5)
        venue = await venues.start(feed={"destinations": [f"{HOST}:{line.getsockname()[1]}"]})
        session = (await venue.get("/v1/venue"))["session"]
        (await venue.ouch()).enter("buy", 100, "AAPL", "11.00", elo=True)
        await venue.pass_real_time(1)
        await venue.stop()
        await settle()
        chunks = [("I", line.recv(2000)) for _ in range(4)]
    frames = [frame["moldudp64"] for frame in dissect(tmp_path, chunks, "udp", "moldudp64")]
    headers = [tuple(frame[f"moldudp64.{name}"] for name in ("session", "sequence", "count")) for frame in frames]
    assert headers == [(session, "1", "7"), (session, "8", "1"), (session, "9", "0"), (session, "9", "65535")]
    (block,) = [value for value in frames[1].values() if isinstance(value, dict)]
    add = b"F\0\1\0\0" + spec.u(TEN_O_CLOCK, 6) + spec.u(1, 8) + b"B\0\0\0\x64AAPL    " + spec.u(110_000, 4) + b"RELO"
    assert block == {"moldudp64.msgseq": "8", "moldudp64.msglen": "40", "moldudp64.msgdata": add.hex(":")}
