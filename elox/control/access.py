"""Who may use the control API. A web page from elsewhere may not, even in the operator's own browser."""

import hmac
from ipaddress import ip_address
from typing import Annotated, Final
from urllib.parse import urlsplit

from aiohttp import web
from msgspec import Meta, Struct

from elox.control.context import ApiError

# Nobody can register these in the public DNS, so no web site can come to be served under them.
_PRIVATE_NAMES: Final = ("localhost", "elox", "docker")
_PRIVATE_ENDINGS: Final = (".localhost", ".internal", ".svc", ".cluster.local")


class Access(Struct, frozen=True, kw_only=True):
    """The `[control]` table."""

    token: str = ""
    hosts: tuple[str, ...] = ()  # Names by which it is reached, besides localhost and any IP address.
    # Where listeners are reached from outside a container: "ouch42=32042", with "control=32080" among them.
    published: tuple[Annotated[str, Meta(pattern=r"^[a-z0-9_]+=[1-9][0-9]{0,4}\Z")], ...] = ()

    @property
    def published_ports(self) -> dict[str, int]:
        return {name: int(port) for name, _, port in (each.partition("=") for each in self.published)}


def check_origin(access: Access, request: web.Request) -> None:
    host = request.headers.get("Host", "localhost")
    origin = request.headers.get("Origin")
    is_browser = origin is not None or request.headers.get("User-Agent", "").startswith("Mozilla/")
    # A foreign name that resolves to this machine is how a page gets round the same-origin rule.
    if not _is_ours(access, host, is_browser):
        raise ApiError(403, f"Host is {host[:100]!a}; expected an IP address, localhost or a name in control.hosts")
    if origin is not None and origin.lower() not in (f"http://{host.lower()}", f"https://{host.lower()}"):
        raise ApiError(403, f"Origin is {origin[:100]!a}; expected none, or this server's own")


def check_token(access: Access, request: web.Request) -> None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    given = token.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""
    if access.token and not hmac.compare_digest(given, access.token.encode()):
        raise ApiError(401, "expected the header Authorization: Bearer, with control.token")


def _is_ours(access: Access, host: str, is_browser: bool) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if name in (*_PRIVATE_NAMES, *map(str.lower, access.hosts)) or name.endswith(_PRIVATE_ENDINGS):
            return True
        # A container's name has no dot. A neighbour on the network could claim such a name too, for a page of its own.
        if name and "." not in name and not is_browser:
            return True
        ip_address(name)
    except ValueError:
        return False
    return True
