"""The API's OpenAPI description, made from the calls' own types and docstrings."""

import inspect
import re
from functools import cache
from typing import Any

import msgspec
from msgspec import Struct

from elox import __version__
from elox.control.context import Call, Context, all_calls, call


class Error(Struct):
    error: str


@call("GET", "/openapi.json", public=True)
def openapi(context: Context) -> dict[str, Any]:
    """This API's OpenAPI description."""
    return description()


@cache
def description() -> dict[str, Any]:
    # The dashboard's page and what it fetches for itself may change in any release.
    calls = [each for each in all_calls() if each.path != "/" and not each.path.startswith("/dashboard")]
    wanted = [(each, name, kind) for each in calls for name, kind in each.types.items() if not _is_raw(kind)]
    (error, *schemas), components = msgspec.json.schema_components(
        [Error, *(kind for _, _, kind in wanted)], ref_template="#/components/schemas/{name}"
    )
    paths: dict[str, dict[str, Any]] = {}
    for each in calls:
        own = {name: schema for (owner, name, _), schema in zip(wanted, schemas, strict=True) if owner is each}
        path = re.sub(r"\{(\w+):[^}]*\}", r"{\1}", each.path)
        paths.setdefault(path, {})[each.method.lower()] = _operation(each, path, own, error)
    described = {
        "openapi": "3.1.0",
        "info": {"title": "elox control API", "version": __version__},
        "paths": paths,
        "components": {"schemas": components, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{}, {"token": []}],
    }
    # JSON Schema's patterns are JavaScript's, in which Python's \Z is $.
    portable: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(described).replace(rb'\\Z"', b'$"'))
    return portable


def _is_raw(kind: object) -> bool:
    """A call that makes its own HTTP response."""
    return getattr(kind, "__module__", "").startswith("aiohttp")


def _json(schema: object) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


def _operation(declared: Call, path: str, schemas: dict[str, Any], error: object) -> dict[str, Any]:
    summary, _, more = (inspect.getdoc(declared.handler) or "").partition("\n\n")
    answer = _json(schemas["return"]) if "return" in schemas else {"content": {"*/*": {}}}
    operation: dict[str, Any] = {
        "operationId": declared.handler.__name__,
        "summary": " ".join(summary.split()),
        "parameters": [
            {
                "name": name,
                "in": "path" if f"{{{name}}}" in path else "query",
                "required": f"{{{name}}}" in path or parameter.default is parameter.empty,
                "schema": schemas[name],
            }
            for name, parameter in inspect.signature(declared.handler).parameters.items()
            if name not in ("context", "body", "file")
        ],
        "responses": {"200": {"description": "Done.", **answer}, "4XX": {"description": "Refused.", **_json(error)}},
    }
    if more:
        operation["description"] = more
    if "body" in schemas:
        operation["requestBody"] = _json(schemas["body"])
    if "file" in declared.types:
        operation["requestBody"] = {"required": True, "content": {"application/octet-stream": {}}}
    if declared.public:
        operation["security"] = []
    return operation
