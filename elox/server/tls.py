"""TLS between a socket and its connection.

asyncio's own would hide a connection until its handshake was done. Here it counts against `limits.connections` and the
time allowed for a login from the start, and a failed handshake is logged with its cause.
"""

import asyncio
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, cast

from elox.gateways.connection import Connection
from elox.server.config.schema import Tls
from elox.server.errors import ServerError

_RECORD_BYTES: Final = 16_384


def server_context(tls: Tls) -> ssl.SSLContext:
    """The key may be in the certificate's file."""
    assert tls.cert is not None
    cert, key, context = tls.cert, tls.key or tls.cert, ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.options |= ssl.OP_NO_RENEGOTIATION

    def passphrase() -> str:
        raise ServerError(f"tls.key: {key}: it is encrypted; expected a key with no passphrase")

    _load("cert", cert, "certificate", ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_verify_locations)
    _load("key", key, f"private key for {cert}", lambda path: context.load_cert_chain(cert, path, passphrase))
    if tls.client_ca is not None:
        _load("client_ca", tls.client_ca, "certificate", context.load_verify_locations)
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def _load(setting: str, path: str, expected: str, load: Callable[[str], None]) -> None:
    try:
        load(path)
    except ssl.SSLError as error:
        cause = f" ({_words(error)})" if error.reason else ""
        raise ServerError(f"tls.{setting}: {path}: expected a PEM {expected}{cause}") from None
    except OSError as error:
        raise ServerError(f"tls.{setting}: {path}: {error.strerror}") from None


def _words(error: ssl.SSLError) -> str:
    return getattr(error, "verify_message", None) or (error.reason or "unknown error").lower().replace("_", " ")


class TlsLayer(asyncio.Protocol, asyncio.Transport):
    """The socket's protocol, and the connection's transport."""

    def __init__(self, context: ssl.SSLContext, connection: Connection) -> None:
        super().__init__()
        self._connection = connection
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)

    # For the socket.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        self._connection.connection_made(self)

    def data_received(self, data: bytes) -> None:
        if self._connection.closed_at is not None:
            return
        self._incoming.write(data)
        parts: list[bytes] = []
        has_left, failure = False, ""
        try:
            while part := self._tls.read(_RECORD_BYTES):  # The first reads do the handshake.
                parts.append(part)
            has_left = True
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLError as error:
            failure = "plain FIX came; expected TLS" if data.startswith(b"8=FIX") else f"TLS failed: {_words(error)}"
        self._flush()
        if parts:
            self._connection.data_received(b"".join(parts))
        if failure:
            self._connection.close(failure)
        elif has_left:
            self._connection.eof_received()

    def eof_received(self) -> bool:
        return self._connection.eof_received()

    def connection_lost(self, exc: Exception | None) -> None:
        self._connection.connection_lost(exc)

    def pause_writing(self) -> None:
        self._connection.pause_writing()

    def resume_writing(self) -> None:
        self._connection.resume_writing()

    # For the connection.

    def write(self, data: bytes | bytearray | memoryview) -> None:
        with suppress(ssl.SSLError):  # Only after a failure, for which the connection is being closed.
            self._tls.write(data)
        self._flush()

    def close(self) -> None:
        with suppress(ssl.SSLError):  # It sends our close_notify, and would wait for the client's.
            self._tls.unwrap()
        self._flush()
        self._socket.close()

    def abort(self) -> None:
        self._socket.abort()

    def is_closing(self) -> bool:
        return self._socket.is_closing()

    def pause_reading(self) -> None:
        self._socket.pause_reading()

    def resume_reading(self) -> None:
        self._socket.resume_reading()

    def get_write_buffer_size(self) -> int:
        return self._socket.get_write_buffer_size()

    def get_extra_info(self, name: str, default: Any = None) -> Any:
        return self._socket.get_extra_info(name, default)

    def _flush(self) -> None:
        if (data := self._outgoing.read()) and not self._socket.is_closing():
            self._socket.write(data)
