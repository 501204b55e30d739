"""Fixed-width binary messages, declared as structs whose annotations give each field's wire form."""

import struct
from collections.abc import Callable, Iterable
from typing import Annotated, Any, ClassVar, Generic, TypeVar, get_type_hints

from msgspec import Struct
from msgspec.structs import astuple


class ProtocolError(ValueError):
    """Bytes that break the protocol. The message says what came and what was expected."""


U16 = Annotated[int, "H"]
U32 = Annotated[int, "I"]
U48 = Annotated[int, "6s"]
U64 = Annotated[int, "Q"]
Char = Annotated[str, "c"]
Text2 = Annotated[str, "2s"]
Text4 = Annotated[str, "4s"]
Text8 = Annotated[str, "8s"]
Text14 = Annotated[str, "14s"]


class Message(Struct, gc=False):
    """The fields follow the type byte in the order in which they are declared."""

    TYPE: ClassVar[bytes]


M = TypeVar("M", bound=Message)


def pad(text: str, width: int) -> bytes:
    data = text.encode("latin-1")
    if len(data) > width:
        raise ValueError(f"{text!a} is longer than {width} characters")
    return data.ljust(width)


def unpad(data: bytes) -> str:
    return data.decode("latin-1").rstrip(" ")


def _converters(kind: type, code: str) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    width = struct.calcsize(">" + code)
    if kind is str:
        return (lambda text: pad(text, width)), (lambda data: data.decode("latin-1")) if code == "c" else unpad
    if code.endswith("s"):
        return (lambda number: number.to_bytes(width)), int.from_bytes
    return int, int


class Layout(Generic[M]):
    def __init__(self, message: type[M]) -> None:
        hints = get_type_hints(message, include_extras=True)
        fixed = [hints[name] for name in message.__struct_fields__ if hasattr(hints[name], "__metadata__")]
        fields = [(hint.__origin__, hint.__metadata__[0]) for hint in fixed]
        converters = [_converters(kind, code) for kind, code in fields]
        self.message = message
        self.codes = "".join(code for _, code in fields)
        self.widths = [struct.calcsize(">" + code) for _, code in fields]
        self.struct = struct.Struct(">c" + self.codes)
        self.size = self.struct.size
        self._encoders = [encode for encode, _ in converters]
        self._decoders = [decode for _, decode in converters]

    def encode(self, message: M) -> bytes:
        try:
            values = [encode(value) for encode, value in zip(self._encoders, astuple(message), strict=False)]
            return self.struct.pack(message.TYPE, *values)
        except (struct.error, OverflowError) as error:
            raise ValueError(f"{message} does not fit the wire: {error}") from None

    def decode(self, data: bytes) -> M:
        if len(data) != self.size:
            raise ProtocolError(f"{self.message.__name__} came with {len(data)} bytes; expected {self.size}")
        values = self.struct.unpack(data)[1:]
        return self.message(*[decode(value) for decode, value in zip(self._decoders, values, strict=True)])


class Codec(Generic[M]):
    """The messages of one protocol in one direction."""

    def __init__(self, name: str, messages: Iterable[type[M]]) -> None:
        self.name = name
        self._layouts = {message.TYPE: Layout(message) for message in messages}

    def layout(self, type_byte: bytes) -> Layout[M]:
        layout = self._layouts.get(type_byte)
        if layout is None:
            known = " ".join(key.decode() for key in self._layouts)
            raise ProtocolError(f"{self.name} message type {type_byte.decode('latin-1')!a} came; expected {known}")
        return layout

    def encode(self, message: M) -> bytes:
        return self._layouts[message.TYPE].encode(message)

    def decode(self, data: bytes) -> M:
        return self.layout(data[:1]).decode(data)
