"""The tags and values that Nasdaq's INET FIX adds to the standard, with elox's own 20006=E, 20007 and 7928."""

# Not compiled: it is a table.

from typing import Final

FIELDS: Final = """
18 ExecInst words Q f y b
47 Rule80A char
59 TimeInForce char 7 A C M
76 ExecBroker text
109 ClientID text
553 Username text
554 Password text
7928 SelfMatchPrevention char N D O W
8020 DisplayRange qty
9140 DisplayInst char Y A N P L W M I m n B
9355 CrossTradeFlag char O C E
9391 DisplayExecInst char P R M Q I
9392 DisplayPrice price
9396 DisplayPegDifference price
9882 LiquidityFlag char
20006 CustomerType char R N E
20007 MinQtyBy char O S
20107 GroupID text
22202 PurgeAction char 1 2 3
"""

PURGE: Final = "PQ"

_ORDER: Final = "47 76 109 7928 8020 9140 9355 9391 9392 9396 20006 20007"
BODIES: Final = {
    "A": "553 554",
    "D": _ORDER,
    "G": _ORDER,
    "F": "76 109",
    "9": "109",
    "8": "76 109 9140 9355 9882 20006",
    PURGE: "1 11! 54 55 60 109 20107 22202!",
}

INET_LACKS: Final = frozenset([*"HqrVWXYcdefghxy", "AF"])

# FIX-2, with 4.4's tag for capacity.
INET_SUPPORTED: Final = f"1 11 18 21 38 40 41 44 54 55 58 59 60 110 111 114 126 211 528 {_ORDER}"

# Required by the standard, and not by INET FIX.
INET_OPTIONAL: Final = {"D": "60", "F": "54 55 60", "G": "21 60", "9": "434"}
