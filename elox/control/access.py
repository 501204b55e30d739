"""Who may use the control API. A web page from elsewhere may not, even in the operator's own browser."""

import hmac
from ipaddress import ip_address
from urllib.parse import urlsplit

from aiohttp import web
from msgspec import Struct

from elox.control.context import ApiError


class Access(Struct, frozen=True, kw_only=True):
    """The `[control]` table."""

    token: str = ""
    hosts: tuple[str, ...] = ()  # Names by which it is reached, besides localhost and any IP address.


def check_origin(access: Access, request: web.Request) -> None:
    host = request.headers.get("Host", "localhost")
    # A foreign name that resolves to this machine is how a page gets round the same-origin rule.
    if not _is_ours(access, host):
        raise ApiError(403, f"Host is {host[:100]!a}; expected an IP address, localhost or a name in control.hosts")
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() not in (f"http://{host.lower()}", f"https://{host.lower()}"):
        raise ApiError(403, f"Origin is {origin[:100]!a}; expected none, or this server's own")


def check_token(access: Access, request: web.Request) -> None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    given = token.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""
    if access.token and not hmac.compare_digest(given, access.token.encode()):
        raise ApiError(401, "expected the header Authorization: Bearer, with control.token")


def _is_ours(access: Access, host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if name not in ("localhost", *map(str.lower, access.hosts)):
            ip_address(name)
    except ValueError:
        return False
    return True
