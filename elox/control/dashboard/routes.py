"""Serves the dashboard's files, and the view that the page polls. Nothing is pushed or queued for a browser."""

from functools import cache
from importlib.resources import files
from typing import Final

import msgspec
from aiohttp import web

from elox.control.context import SET_UPS, ApiError, Context, call
from elox.control.dashboard.view import view
from elox.control.pacing import Turns

_REST: Final = 19  # So all browsers together have at most a twentieth of the time.
_TYPES: Final = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS: Final = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}

SET_UPS.append(lambda context: context.kept.update(dashboard=Turns(_REST)))


@cache
def _files() -> dict[str, bytes]:
    folder = files("elox.control.dashboard") / "page"
    return {each.name: each.read_bytes() for each in folder.iterdir() if each.name.rpartition(".")[2] in _TYPES}


@call("GET", "/", public=True)
def dashboard(context: Context) -> web.Response:
    """The dashboard."""
    return dashboard_file(context, "index.html")


@call("GET", "/dashboard/{name}", public=True)
def dashboard_file(context: Context, name: str) -> web.Response:
    """One of the dashboard's files. They hold nothing of the market."""
    if name not in _files():
        raise ApiError(404, f"the dashboard has no file {name[:100]!a}")
    kind = _TYPES[name.rpartition(".")[2]]
    return web.Response(body=_files()[name], content_type=kind, charset="utf-8", headers=_HEADERS)


@call("GET", "/dashboard-view")
async def dashboard_view(context: Context, symbol: str = "") -> web.Response:
    """What the dashboard draws. It is the page's own, and may change in any release."""
    async with context.kept["dashboard"].take():
        return web.Response(body=msgspec.json.encode(view(context, symbol)), content_type="application/json")
