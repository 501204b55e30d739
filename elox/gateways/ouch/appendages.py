"""What becomes of an OUCH 5.0 appendage. A client repeats a few of them, so each is worked out once."""

from functools import lru_cache
from typing import Final, final

from elox.engine.model.reasons import Liquidity
from elox.engine.model.terms import Instructions, TimeInForce
from elox.gateways import letters
from elox.gateways.kept import keep
from elox.gateways.ouch import inputs
from elox.protocols.ouch50 import Appendage, Inbound, Tag, decode_appendage, encode_appendage

# What Replaced may carry. Accepted carries whatever came.
_ON_REPLACED: Final = (2, 3, 5, 6, 12, 15, 16, 17, 28, 29, 30)
_LONGEST_KEPT: Final = 256
KEPT_AT: Final = 19  # In an order's memo, behind its five letters and its ClOrdID.


def _kept(tags: Appendage) -> bytes:
    """The tags that stay with an order."""
    return encode_appendage({tag: value for tag, value in sorted(tags.items()) if tag in inputs.ORDER_TAGS})


@final
class Given:
    """As it came on a request. Raises ProtocolError."""

    def __init__(self, message: type[Inbound], data: bytes) -> None:
        tags = decode_appendage(data)
        self.tags: Final = tags
        self.channel: Final = int(tags.get(Tag.USER_REF_IDX, 0))
        self.kept: Final = _kept(tags)
        self.message: Final = message.__name__
        treated = [inputs.of_tag(message, tag) for tag in tags]
        self.unheeded: Final = [each for each in treated if each[0] in (inputs.REFUSED, inputs.HARMLESS)]


NOTHING: Final = Given(Inbound, b"")
_given: Final = lru_cache(maxsize=1024)(Given)


def given(message: type[Inbound], data: bytes) -> Given:
    return Given(message, data) if len(data) > _LONGEST_KEPT else _given(message, data)


@lru_cache(maxsize=1024)
def replaced(before: bytes, new: bytes, is_timed: bool) -> bytes:
    """A Replace keeps the tags that it does not give, and always the firm."""
    tags = decode_appendage(before)
    if not is_timed:
        tags.pop(Tag.EXPIRE_TIME, None)
    return _kept(tags | decode_appendage(new) | {Tag.FIRM: tags.get(Tag.FIRM, "")})


@final
class Echo:
    """For Accepted and Replaced. It serves every order with the same instructions that it `fits`."""

    def __init__(
        self, terms: Instructions, kept: bytes, firm: str, effect: Liquidity | None, channel: int, is_replace: bool
    ) -> None:
        tags = decode_appendage(kept) | {Tag.FIRM: firm}
        if is_replace:
            tags = {tag: value for tag, value in tags.items() if tag in _ON_REPLACED}
        if effect is not None:
            tags[Tag.BBO_WEIGHT] = letters.BBO_WEIGHT[effect]
        self.appendage: Final = _with_length(dict(sorted(tags.items())), channel)
        self.is_ioc: Final = terms.tif is TimeInForce.IOC
        self.is_hidden: Final = terms.is_hidden
        self._kept: Final = kept
        self._firm: Final = firm
        self._effect: Final = effect
        self._channel: Final = channel

    def fits(self, memo: bytes, firm: str, effect: Liquidity | None, channel: int) -> bool:
        same_tags = len(memo) == KEPT_AT + len(self._kept) and memo.endswith(self._kept)
        return same_tags and firm == self._firm and effect is self._effect and channel == self._channel


_new_echo: Final = lru_cache(maxsize=1024)(Echo)
_LAST_ACCEPTED: Final[dict[Instructions, Echo]] = {}
_LAST_REPLACED: Final[dict[Instructions, Echo]] = {}


def echo(terms: Instructions, memo: bytes, firm: str, effect: Liquidity | None, channel: int, is_replace: bool) -> Echo:
    table = _LAST_REPLACED if is_replace else _LAST_ACCEPTED
    last = table.get(terms)
    if last is not None and last.fits(memo, firm, effect, channel):
        return last
    return keep(table, terms, _new_echo(terms, memo[KEPT_AT:], firm, effect, channel, is_replace))


def _with_length(tags: Appendage, channel: int) -> bytes:
    data = encode_appendage(tags | {Tag.USER_REF_IDX: channel} if channel else tags)
    return len(data).to_bytes(2) + data


# The appendage of a report that has only its channel to name.
OF_CHANNEL: Final = tuple(_with_length({}, channel) for channel in range(256))
