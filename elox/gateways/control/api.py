"""Serves the control calls as JSON over HTTP."""

import asyncio
import socket
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

import msgspec
from aiohttp import web

from elox.engine.reasons import CommandError
from elox.gateways.control.context import ApiError, Call, Context, all_calls


def _json(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


class ControlServer:
    def __init__(self, context: Context) -> None:
        self._context = context
        app = web.Application(middlewares=[self._errors], client_max_size=context.hub.limits.request_bytes)
        for call in all_calls():
            app.router.add_route(call.method, call.path, self._handler(call))
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2)

    async def start(self, bound: socket.socket) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, bound).start()

    async def close(self) -> None:
        await self._runner.cleanup()

    @web.middleware
    async def _errors(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        try:
            return await handler(request)
        except ApiError as error:
            status, text = error.status, str(error)
        except CommandError as error:
            status, text = 409, str(error)
        except web.HTTPClientError as error:
            status, text = error.status, f"{request.method} {request.path!a}: {error.text}"
        self._context.hub.complain("control call refused", f"control from {request.remote}", text)
        return _json({"error": text}, status)

    def _handler(self, call: Call) -> Callable[[web.Request], Awaitable[web.Response]]:
        types = call.types

        async def handle(request: web.Request) -> web.Response:
            result = call.handler(self._context, **await _arguments(request, types))
            # Reads wait too, or they could show what is not yet on record.
            sent = asyncio.Event()
            venue = self._context.hub.venue
            venue.after_commit(partial(venue.after_commit, sent.set))
            await sent.wait()
            return _json(result)

        return handle


async def _arguments(request: web.Request, types: dict[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, text in {**request.query, **request.match_info}.items():
        if name not in types or name in ("body", "return"):
            raise ApiError(400, f"unknown query parameter {name!a}")
        try:
            arguments[name] = msgspec.convert(text, types[name], strict=False)
        except msgspec.ValidationError as error:
            raise ApiError(400, f"{name}: {error}") from None
    if "body" in types:
        try:
            arguments["body"] = msgspec.json.decode((await request.read()).strip() or b"{}", type=types["body"])
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise ApiError(400, f"bad body: {error}") from None
    return arguments
