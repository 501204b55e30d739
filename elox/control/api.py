"""Serves the control calls as JSON over HTTP."""

import asyncio
import inspect
import logging
import os
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any, BinaryIO, Final

import msgspec
import structlog
from aiohttp import web
from aiohttp.http import HttpProcessingError

from elox.control.access import Access, check_origin, check_token
from elox.control.caller import HAS_LEFT
from elox.control.context import SET_UPS, ApiError, Call, Context, all_calls
from elox.control.pacing import SIZES
from elox.engine.model.reasons import CommandError
from elox.gateways.aside import FEW_ORDERS, Aside

_PART_BYTES: Final = 1 << 18


def _json(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


async def _parts(file: BinaryIO) -> AsyncIterator[bytes]:
    with file:
        while part := file.read(_PART_BYTES):
            yield part
            await asyncio.sleep(0)


class _TurnedAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


class _ToOurLog(logging.Handler):
    """aiohttp's own words go through our log. A malformed request's bytes stay out of it: they may hold the token."""

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        if isinstance(error, HttpProcessingError):
            structlog.get_logger().warning("bad input", client="control", reason=f"not HTTP: {type(error).__name__}")
        else:
            structlog.get_logger().error(record.getMessage(), exc_info=error)


_QUIET = logging.Logger("elox.control", logging.WARNING)
_QUIET.addHandler(_ToOurLog())


class ControlServer:
    def __init__(self, context: Context, access: Access) -> None:
        self._context = context
        self._access = access
        self._aside = Aside()
        self._listener: asyncio.Server | None = None
        app = web.Application(middlewares=[self._errors], client_max_size=context.hub.limits.request_bytes)
        for call in all_calls():
            app.router.add_route(call.method, call.path, self._handler(call))
        for set_up in SET_UPS:
            set_up(context)
        idle = context.hub.limits.idle_seconds
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2, keepalive_timeout=idle, logger=_QUIET)

    async def start(self, bound: socket.socket) -> None:
        await self._runner.setup()
        self._listener = await asyncio.get_running_loop().create_server(self._accept, sock=bound)

    async def close(self) -> None:
        if self._listener is not None:
            self._listener.close()
        await self._runner.cleanup()

    def _accept(self) -> asyncio.BaseProtocol:
        server, hub = self._runner.server, self._context.hub
        assert server is not None
        if len(server.connections) < hub.limits.connections:
            return server()
        hub.complain("connection closed", "control", f"there are already {hub.limits.connections} (limits.connections)")
        return _TurnedAway()

    @web.middleware
    async def _errors(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        try:
            check_origin(self._access, request)
            return await handler(request)
        except ApiError as error:
            status, text = error.status, str(error)
        except CommandError as error:
            status, text = 409, str(error)
        except web.HTTPClientError as error:
            status, text = error.status, f"{request.method} {request.path!a}: {error.text}"
        if status != 408:  # A wait that ran out is no fault of its caller's.
            self._context.hub.complain("control call refused", f"control from {request.remote}", text)
        return _json({"error": text}, status)

    def _handler(self, call: Call) -> Callable[[web.Request], Awaitable[web.Response]]:
        types = call.types

        async def handle(request: web.Request) -> web.Response:
            if not call.public:
                check_token(self._access, request)
            arguments, sequencer = await _arguments(request, call, types), self._context.hub.sequencer
            while call.method != "GET" and not sequencer.is_ready():
                await asyncio.sleep(0)
            HAS_LEFT.set(lambda: request.transport is None or request.transport.is_closing())
            answer = partial(call.handler, self._context, **arguments)
            is_long = call.handler in SIZES and SIZES[call.handler](self._context, **arguments) > FEW_ORDERS
            result = await self._from_a_child(answer, request) if is_long else answer()
            if inspect.isawaitable(result):
                result = await result
            # Reads wait too, or they could show what is not yet on record.
            sent = asyncio.Event()
            sequencer.after_commit(partial(sequencer.after_commit, sent.set))
            await sent.wait()
            return result if isinstance(result, web.Response) else _json(result)

        return handle

    async def _from_a_child(self, answer: Callable[[], object], request: web.Request) -> object:
        file = await self._aside.write(lambda: [msgspec.json.encode(answer())], lambda: request.transport is not None)
        if file is None:
            return None if request.transport is None else answer()
        length = {"Content-Length": str(os.fstat(file.fileno()).st_size)}
        return web.Response(body=_parts(file), headers=length, content_type="application/json")


async def _arguments(request: web.Request, call: Call, types: dict[str, Any]) -> dict[str, Any]:
    # A call's `file` is the request's body, as it comes.
    arguments: dict[str, Any] = {"file": request.content} if "file" in types else {}
    for name, text in {**request.query, **request.match_info}.items():
        if name not in types or name in ("body", "file", "return"):
            raise ApiError(400, f"unknown query parameter {name!a}")
        try:
            arguments[name] = msgspec.convert(text, types[name], strict=False)
        except msgspec.ValidationError as error:
            raise ApiError(400, f"{name}: {error}") from None
    for name, parameter in list(inspect.signature(call.handler).parameters.items())[1:]:
        if parameter.default is parameter.empty and name not in (*arguments, "body"):
            raise ApiError(400, f"the query parameter {name} is missing")
    if "body" in types:
        try:
            arguments["body"] = msgspec.json.decode((await request.read()).strip() or b"{}", type=types["body"])
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise ApiError(400, f"bad body: {error}") from None
    return arguments
