"""Market files made from the specification's tables, with none of our codecs."""

import struct
from base64 import b64decode
from decimal import Decimal


def nanoseconds(clock):
    hours, minutes, seconds = [*clock.split(":"), "0"][:3]
    return int((3600 * int(hours) + 60 * int(minutes) + Decimal(seconds)) * 10**9)


def message(kind, time, layout, *fields, locate=7):
    data = kind + struct.pack(">HH", locate, 0) + nanoseconds(time).to_bytes(6) + struct.pack(">" + layout, *fields)
    return len(data).to_bytes(2) + data


def add(time, ref, side, shares, price, firm=b"", stock=b"AAPL", **where):
    fields = ref, side, shares, stock.ljust(8), price
    if firm:
        return message(b"F", time, "QcI8sI4s", *fields, firm, **where)
    return message(b"A", time, "QcI8sI", *fields, **where)


def executed(time, ref, shares, **where):
    return message(b"E", time, "QIQ", ref, shares, 0, **where)


def executed_at(time, ref, shares, price, printable):
    return message(b"C", time, "QIQcI", ref, shares, 0, printable, price)


def cancel(time, ref, shares):
    return message(b"X", time, "QI", ref, shares)


def delete(time, ref, **where):
    return message(b"D", time, "Q", ref, **where)


def replace(time, ref, new_ref, shares, price):
    return message(b"U", time, "QQII", ref, new_ref, shares, price)


def hidden(time, shares, price):
    return message(b"P", time, "QcI8sIQ", 0, b"B", shares, b"AAPL    ", price, 0)


def cross(time, shares, price, kind):
    return message(b"Q", time, "Q8sIQc", shares, b"AAPL    ", price, 0, kind)


def state(time, letter, reason=b""):
    return message(b"H", time, "8scc4s", b"AAPL    ", letter, b" ", reason.ljust(4))


def imbalance(time):
    return message(b"I", time, "QQc8sIIIcc", 500, 100, b"B", b"AAPL    ", 100100, 100000, 99900, b"O", b"L")


def split(data):
    place, found = 0, []
    while place < len(data):
        end = place + 2 + int.from_bytes(data[place : place + 2])
        found.append(data[place:end])
        place = end
    return found


def facts(data):
    """Each message but the directory and system events, less what is the venue's own: locate, tracking and match."""
    matches = {b"E": 23, b"C": 23, b"P": 36, b"Q": 31}
    found = []
    for body in (each[2:] for each in split(data) if each[2:3] not in b"RS"):
        if at := matches.get(body[:1]):
            body = body[:at] + body[at + 8 :]
        found.append(body[:1] + body[5:])
    return found


def mold(sequence, messages, session=b"SESSION001"):
    return session + struct.pack(">QH", sequence, len(messages)) + b"".join(messages)


def frame(payload):
    udp = struct.pack(">HHHH", 1, 2, 8 + len(payload), 0) + payload
    return bytes(12) + b"\x08\x00" + struct.pack(">BxH4xxB2x8x", 0x45, 20 + len(udp), 17) + udp


def pcap(payloads):
    frames = [frame(payload) for payload in payloads]
    head = struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
    return head + b"".join(struct.pack("<8xII", len(each), len(each)) + each for each in frames)


def pcapng(payloads):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, 12 + len(body)) + body + struct.pack("<I", 12 + len(body))

    packets = [block(6, struct.pack("<12xII", len(each), len(each)) + each) for each in map(frame, payloads)]
    section = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    return section + block(1, struct.pack("<HxxI", 1, 0)) + b"".join(packets)


def dbn(rows, day, symbol, instrument):
    """Written by Databento's own library. Each row is a dictionary of its CSV's cells."""
    from datetime import datetime, timedelta
    from types import SimpleNamespace

    import databento_dbn as library

    def time(cell):
        return int(datetime.fromisoformat(cell[:19] + "Z").timestamp()) * 10**9 + int(cell[20:29])

    span = SimpleNamespace(start_date=day, end_date=day + timedelta(days=1), symbol=str(instrument))
    mappings = [SimpleNamespace(raw_symbol=symbol, intervals=[span])]
    kinds = library.SType.RAW_SYMBOL, library.SType.INSTRUMENT_ID, library.Schema.MBO
    records = [
        library.MBOMsg(
            2,
            instrument,
            time(row["ts_event"]),
            int(row["order_id"]),
            int(Decimal(row["price"]) * 10**9) if row["price"] else library.UNDEF_PRICE,
            int(row["size"]),
            library.Action.from_str(row["action"]),
            library.Side.from_str(row["side"]),
            time(row["ts_recv"]),
            flags=int(row["flags"]),
            sequence=int(row["sequence"]),
        )
        for row in rows
    ]
    return b"".join(map(bytes, [library.Metadata("XNAS.ITCH", 0, *kinds, [symbol], mappings=mappings), *records]))


async def upload(venue, data, status=200, **query):
    return await venue.post("/v1/replays", status=status, data=data, params=query)


async def finish(venue, number=1):
    return await venue.post(f"/v1/replays/{number}/step", {"messages": 10**9})


async def feed(venue, first=1):
    return b64decode((await venue.get(f"/v1/feed/recording?first={first}"))["messages"])
