"""Wire bytes written out from Nasdaq's tables, with no help from our codecs."""

import re
import time


def u(number, size):
    return number.to_bytes(size, "big")


def soup(kind, payload=b""):
    return u(len(payload) + 1, 2) + kind + payload


def login(user=b"RAW", password=b"", session=b"", sequence=b"1"):
    return soup(b"L", user.ljust(6) + password.ljust(10) + session.rjust(10) + sequence.rjust(20))


def packets(data):
    found = []
    while data:
        size = int.from_bytes(data[:2], "big")
        found.append(data[2 : 2 + size])
        data = data[2 + size :]
    return found


def enter(token, side=b"B", shares=100, stock=b"AAPL", price=110000, tif=99999, firm=b"", tail=b"YAN\0\0\0\0N "):
    fields = token.ljust(14) + side + u(shares, 4) + stock.ljust(8) + u(price, 4) + u(tif, 4) + firm.ljust(4) + tail
    return soup(b"U", b"O" + fields)


def replace(old, new, shares, price, tail=b"YN\0\0\0\0"):
    return soup(b"U", b"U" + old.ljust(14) + new.ljust(14) + u(shares, 4) + u(price, 4) + u(99999, 4) + tail)


def cancel(token, shares=0):
    return soup(b"U", b"X" + token.ljust(14) + u(shares, 4))


def tag(number, value):
    return bytes([len(value) + 1, number]) + value


def enter50(ref, side=b"B", qty=100, symbol=b"AAPL", price=110000, terms=b"0YANN", tags=b""):
    fields = u(ref, 4) + side + u(qty, 4) + symbol.ljust(8) + u(price, 8) + terms + b"MINE".ljust(14)
    return soup(b"U", b"O" + fields + u(len(tags), 2) + tags)


def utc(seconds=None):
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds))


def fix(msg_type, number, body="", version="FIX.4.2", sender="RAW", header="", now=None):
    text = f"35={msg_type}|34={number}|49={sender}|52={utc(now)}|56=INET|{header}{body}"
    data = f"8={version}|9={len(text)}|{text}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def fix_order(cl_ord_id, side=1, shares=100, price="11.00", more=""):
    return f"11={cl_ord_id}|21=1|38={shares}|40=2|44={price}|54={side}|55=AAPL|60=20170801-14:00:00|{more}"


def fix_messages(data):
    """Each message as a dict, once its length and checksum have been checked."""
    found = []
    for raw in re.findall(rb"8=FIX.*?\x0110=\d{3}\x01", data, re.DOTALL):
        fields = {int(tag): value for tag, value in re.findall(r"(-?\d+)=([^\x01]*)\x01", raw.decode("latin-1"))}
        assert int(fields[10]) == sum(raw[:-7]) % 256
        assert int(fields[9]) == len(raw) - 7 - raw.index(b"\x0135=") - 1
        found.append(fields)
    return found


def pick(message, *tags):
    return tuple(message.get(tag) for tag in tags)
