"""Sends a market file to an exchange, which may be in a container that cannot see it."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO
from urllib.parse import urlencode

from elox.client.control import Control


def start_replay(
    control: Control, files: Sequence[BinaryIO], name: str, symbols: Iterable[str], **terms: object
) -> dict[str, Any]:
    """`files` is one market file, or a LOBSTER message file and its order book."""
    terms |= {"name": name[:255], "symbol": ",".join(symbols)}
    if len(files) > 1:
        terms["orderbook_at"] = os.fstat(files[0].fileno()).st_size
    query = urlencode({key: value for key, value in terms.items() if value is not None}, errors="replace")
    state: dict[str, Any] = control.upload(f"/v1/replays?{query}", files)
    return state
