"""Just enough of classic pcap to get at the payloads of Ethernet and IPv4 captures."""

import struct


def payloads(path):
    data = path.read_bytes()
    order = "<" if data[:4] in (b"\xd4\xc3\xb2\xa1", b"\x4d\x3c\xb2\xa1") else ">"
    offset = 24
    while offset < len(data):
        (size,) = struct.unpack_from(order + "I", data, offset + 8)
        frame = data[offset + 16 : offset + 16 + size]
        offset += 16 + size
        packet = frame[18:] if frame[12:14] == b"\x81\x00" else frame[14:]
        segment = packet[(packet[0] & 15) * 4 : int.from_bytes(packet[2:4], "big") or None]
        yield segment[(segment[12] >> 4) * 4 :] if packet[9] == 6 else segment[8:]
