"""A blocking client of the control API."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any, BinaryIO, Final
from urllib.parse import urlsplit

DEFAULT_URL: Final = "http://127.0.0.1:31080"
NO_WINDOWS: Final = (
    "the exchange does not run on Windows; start it in Docker or WSL. The clients run here, and reach it by its URL"
)
_ADVICE: Final = (
    "start one with `elox serve`. If one is running, its [listen] table may lack `control`: a listener left out is off"
)


class ControlError(Exception):
    def __init__(self, text: str, status: int = 0) -> None:
        super().__init__(text)
        self.status = status  # 0: there was no answer.


class Control:
    def __init__(self, url: str = DEFAULT_URL, token: str = "", timeout: float = 60.0) -> None:
        self.url = url
        try:
            parts = urlsplit(url if "//" in url else f"//{url}")
            self.host, port = parts.hostname or "127.0.0.1", parts.port
        except ValueError as error:
            raise ControlError(f"{url!r} is no URL: {error}") from None
        self._kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self.port = port or self._kind.default_port
        self._timeout = timeout
        self._headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})

    def call(self, method: str, path: str, body: object = None) -> Any:
        """The decoded answer, or its text if it is not JSON. Returns once the call's effects have been sent."""
        return self._send(method, path, None if body is None else json.dumps(body, default=str), {}, self._timeout)

    def upload(self, path: str, files: Sequence[BinaryIO]) -> Any:
        """Post these files, one after another. The answer may take as long as the exchange needs to read them."""
        parts = (part for file in files for part in iter(partial(file.read, 1 << 20), b""))
        return self._send("POST", path, parts, {"Content-Type": "application/octet-stream"}, None)

    def _send(
        self, method: str, path: str, body: str | Iterator[bytes] | None, headers: dict[str, str], timeout: float | None
    ) -> Any:
        connection = self._kind(self.host, self.port, timeout=self._timeout)
        try:
            connection.connect()
            connection.sock.settimeout(timeout)
            with suppress(BrokenPipeError, ConnectionResetError):  # It may be refused before it is all sent.
                connection.request(method, path, body, self._headers | headers)
            response = connection.getresponse()
            text = response.read().decode(errors="replace")
            answer = json.loads(text) if response.headers.get_content_type() == "application/json" else text
        except (OSError, HTTPException, ValueError) as error:
            raise ControlError(f"no exchange answers at {self.url} ({error}); {_ADVICE}") from None
        finally:
            connection.close()
        if response.status >= 300:
            said = answer.get("error") if isinstance(answer, dict) else None
            raise ControlError(said or f"{self.url} answered {path} with status {response.status}", response.status)
        return answer

    def get(self, path: str) -> Any:
        return self.call("GET", path)

    def post(self, path: str, body: object = None) -> Any:
        return self.call("POST", path, body)

    def put(self, path: str, body: object) -> Any:
        return self.call("PUT", path, body)
