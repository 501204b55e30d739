"""Where a running exchange's listeners are from here. Behind Docker's port mapping that is not where they are bound.

Another exchange may well have the inside numbers on this host, so no port is used until it is seen to lead to this one.
"""

import socket
import time
from typing import Any, Final
from urllib.parse import parse_qsl, urlsplit

from elox.client.control import Control, ControlError

_WAIT_SECONDS: Final = 1.0


class Ports(dict[str, int]):
    """By listener. One that cannot be reached is left out, and asking for it says why."""

    def __init__(self, control: Control, venue: dict[str, Any], *, only: tuple[str, ...] | None = None) -> None:
        super().__init__()
        self._faults: dict[str, str] = {}
        bound: dict[str, int] = venue["ports"]
        published: dict[str, int] = venue.get("published", {})
        mapped = (published if published.get("control") == control.port else {}) | _in_url(control.url, bound)
        moved = control.port != bound["control"]
        for name in [name for name in bound if only is None or name in only]:
            port = control.port if name == "control" else mapped.get(name, bound[name])
            if name == "control" or _is_its(control, name, port, is_likely=name in mapped or not moved):
                self[name] = port
            else:
                self._faults[name] = (
                    f"{control.host}:{port} is not the {name} listener of the exchange at {control.url}. "
                    f"If its ports are mapped, add ?{name}=PORT to the URL, or set control.published"
                )

    def __missing__(self, name: str) -> int:
        if name in self._faults:
            raise ControlError(self._faults[name])
        raise KeyError(name)

    def has(self, name: str) -> bool:
        """The exchange has this listener, wherever it is."""
        return name in self or name in self._faults


def _in_url(url: str, bound: dict[str, int]) -> dict[str, int]:
    """`?ouch42=32042&fix=32044`."""
    given = parse_qsl(urlsplit(url if "//" in url else f"//{url}").query, keep_blank_values=True)
    for name, port in given:
        if name not in bound or not (port.isascii() and port.isdecimal() and len(port) < 6 and 0 < int(port) < 65_536):
            raise ControlError(f"the URL has {name!a}={port!a}; expected a port for one of {', '.join(bound)}")
    return {name: int(port) for name, port in given}


def _is_its(control: Control, name: str, port: int, *, is_likely: bool) -> bool:
    """Connect, say nothing, and see whether the exchange gains a connection of that protocol."""
    if name == "rerequest":  # It has no connections.
        return is_likely

    def silent() -> set[str]:
        protocol = name.partition("_")[0]
        return {
            each["peer"] for each in control.get("/v1/connections") if each["protocol"] == protocol and not each["port"]
        }

    before = silent()
    try:
        probe = socket.create_connection((control.host, port), _WAIT_SECONDS)
    except OSError:
        return is_likely  # Nobody else is there either, and a closed listener may be opened later.
    with probe:
        deadline = time.monotonic() + _WAIT_SECONDS
        while not silent() - before:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)
    return True
