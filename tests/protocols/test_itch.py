"""Our ITCH and MoldUDP64 codecs against Nasdaq's own bytes."""

import io

import pytest

from elox.protocols import itch, mold
from elox.protocols.formats import binaryfile
from elox.protocols.layout import ProtocolError
from tests.support import needs, pcap

SIZES = "S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 E31 C36 X23 D19 U35 P44 Q40 B19 I50 N20 O48"


def real_messages():
    messages = list(binaryfile.messages(needs.data("itch/*.itch")[0].read_bytes()))
    for path in needs.data("itch/mold-*/*.pcap"):
        for payload in pcap.payloads(path):
            messages += mold.decode_packet(payload).messages
    return messages


def test_every_real_message_is_read_and_written_back_the_same():
    messages = real_messages()
    assert len(messages) == 1117
    assert [itch.CODEC.encode(itch.CODEC.decode(message)) for message in messages] == messages


def test_we_read_the_same_values_as_itchfeed():
    needs.module("itch")
    from itch.parser import MessageParser

    messages = real_messages()
    theirs = MessageParser().parse_file(io.BytesIO(b"".join(map(binaryfile.record, messages))))
    names = {"timestamp": "timestamp", "locate": "stock_locate", "order_ref": "order_reference_number"}
    names |= {"price": "price", "shares": "shares", "match": "match_number", "paired": "paired_shares"}
    for message, their in zip(messages, theirs, strict=True):
        ours = itch.CODEC.decode(message)
        shared = [(a, b) for a, b in names.items() if hasattr(ours, a) and hasattr(their, b)]
        assert [getattr(ours, a) for a, _ in shared] == [getattr(their, b) for _, b in shared]


def test_real_packets_are_written_back_the_same():
    for path in needs.data("itch/mold-original/*.pcap"):
        for payload in pcap.payloads(path):
            packet = mold.decode_packet(payload)
            assert packet.session == "000010059B"
            blocks = [binaryfile.record(message) for message in packet.messages]
            assert mold.packets(packet.session, packet.sequence, b"".join(blocks)) == [payload]


@pytest.mark.parametrize("entry", SIZES.split())
def test_each_message_has_its_specified_size(entry):
    assert itch.CODEC.layout(entry[0].encode()).size == int(entry[1:])


def test_a_full_packet_spills_into_the_next():
    block = b"\x00\x24" + b"A" * 36
    first, second = mold.packets("S", 7, block * 39)
    assert first == b"S         " + (7).to_bytes(8) + (38).to_bytes(2) + block * 38
    assert second == b"S         " + (45).to_bytes(8) + (1).to_bytes(2) + block


@pytest.mark.parametrize("data", [b"", b"S" * 18 + b"\0\1", b"S" * 18 + b"\0\1\0\5abc", b"S" * 18 + b"\0\0x"])
def test_a_malformed_packet_is_an_error(data):
    with pytest.raises(ProtocolError):
        mold.decode_packet(data)
