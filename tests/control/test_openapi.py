"""The description is valid OpenAPI, names every route, and is true of what is taken and answered."""

import re

import pytest

from elox.control.context import all_calls
from tests.support import needs, recorded

VALUES = {"name": "fix", "symbol": "AAPL", "mpid": "CTRL", "member": "CTRL", "token": "A", "match": 1, "order_ref": 1}
BODIES = {
    "enter_order": {"symbol": "AAPL", "side": "buy", "shares": 100, "price": "10.99", "elo": True},
    "replace_order": {"shares": 500, "price": "11.00"},
    "set_away": {"bid": "10.90", "ask": None},
    "move_clock": {"advance_ms": 1.5},
    "wait": {"event": "accepted", "port": "CTRL", "timeout_ms": 0},
    "note": {"text": "Here"},
    "circuit_breaker": {"level": 1},
    "ipo": {"price": "17.00", "quoting_at": "11:00"},
    "publish": {"type": "N", "symbol": "AAPL", "flag": "B"},
    "arm_fault": {"kind": "delay", "port": "fix:X"},
}


@pytest.fixture
async def described(venue):
    return await venue.get("/openapi.json")


def operations(described):
    return [(method.upper(), path, each) for path, all_ in described["paths"].items() for method, each in all_.items()]


def validator(described, holder):
    needs.module("jsonschema")
    from jsonschema import Draft202012Validator

    return Draft202012Validator(
        holder["content"]["application/json"]["schema"] | {"components": described["components"]}
    )


async def test_it_is_valid_openapi(described):
    needs.module("openapi_spec_validator")
    from openapi_spec_validator import validate

    validate(described)
    assert "\\\\Z" not in str(described)


async def test_it_has_every_call_once_with_a_summary(described):
    summaries = {each["operationId"]: each["summary"] for _, _, each in operations(described)}
    assert sorted(summaries) == sorted(
        call.handler.__name__ for call in all_calls() if "dashboard" not in call.handler.__name__
    )
    assert all(summaries.values())


async def busy_market(venue):
    await venue.post("/v1/reset")
    await venue.call("PUT", "/v1/watch")
    await arm_and_trade(venue)
    await venue.post("/v1/symbols/NOEL/halt")


async def arm_and_trade(venue):
    await venue.post("/v1/faults", BODIES["arm_fault"])
    order = {"symbol": "AAPL", "side": "buy", "shares": 300, "price": "11.00", "elo": True}
    for changes in ({"token": "A"}, {"side": "sell", "shares": 100}, {"token": "B"}, {"shares": 0}):
        await venue.post("/v1/orders", order | changes)
    await venue.call("DELETE", "/v1/members/CTRL/orders/B")
    await venue.ouch()


async def test_every_call_answers_as_described(venue, described):
    refused = []
    for method, path, each in operations(described):
        await busy_market(venue)
        if path.startswith("/v1/replays"):
            validator(described, described["paths"]["/v1/replays"]["post"]["responses"]["200"]).validate(
                await recorded.upload(venue, recorded.add("12:00", 1, b"B", 100, 9_0000))
            )
            if each["operationId"] == "start_replay":
                continue
        values = VALUES | ({"symbol": "NOEL"} if each["operationId"] == "resume" else {})
        values |= {"port": "control:CTRL"} if each["operationId"] in ("exchange_cancel", "release") else {}
        values |= {"port": "fix:ANY"} if each["operationId"] == "set_sequence" else {}
        if each["operationId"] in ("send_test_request", "send_resend_request"):
            values |= {"port": f"fix:{(await venue.fix()).comp_id}"}
        if each["operationId"] == "postpone_ipo":
            await venue.post("/v1/symbols/AAPL/ipo", BODIES["ipo"])
        values |= {"id": 1} if path.startswith("/v1/replays") else {}
        url = re.sub(r"\{(\w+)\}", lambda name, values=values: str(values.get(name[1], "x")), path)
        query = {p["name"]: values[p["name"]] for p in each["parameters"] if p["required"] and p["in"] == "query"}
        body = BODIES.get(each["operationId"], {}) if "requestBody" in each else None
        async with venue.http.request(method, venue.url(url), json=body, params=query) as response:
            answer = each["responses"]["200" if response.status == 200 else f"{response.status // 100}XX"]
            if "application/json" in answer["content"]:
                validator(described, answer).validate(await response.json())
            if body is not None:
                assert validator(described, each["requestBody"]).is_valid(body) == (response.status != 400), path
            refused += [path] * (response.status != 200 and path.startswith("/v1/"))
    assert refused == []


@pytest.mark.parametrize(
    "changes", [{"side": "hold"}, {"shares": -1}, {"colour": "red"}, {"token": "a b"}, {"tif": 0}, {"symbol": None}]
)
async def test_a_body_that_it_forbids_is_refused(venue, described, changes):
    body = BODIES["enter_order"] | changes
    assert not validator(described, described["paths"]["/v1/orders"]["post"]["requestBody"]).is_valid(body)
    await venue.post("/v1/orders", body, status=400)
