"""What a step may need of an exchange that is already running, and why it cannot be run without it."""

from typing import Final

from elox.client.exchange import Exchange
from elox.server.config.schema import Listen

_LISTENERS: Final = tuple(name for name in Listen.__struct_fields__ if name not in ("host", "allow_open"))
NEEDS: Final = ("heartbeat", "feed_line", "own_listener", "own_exchange", "{protocol}_backup", *_LISTENERS)

_TEST_REQUEST_AFTER: Final = 1.2  # Intervals. A Heartbeat that is later than this is late.


class CannotRunError(Exception):
    """Through no fault of the client's."""


def lacking(need: str, exchange: Exchange, client: str | None, timeout: float) -> str:
    """Blank if the need is met."""
    connections = [each for each in exchange.control.get("/v1/connections") if each["port"]]
    own = [each for each in connections if each["port"] == client]
    if need == "heartbeat":
        return "".join(_no_heartbeat(each["heartbeat_seconds"], timeout) for each in own)
    if need == "feed_line":
        return "" if exchange.feeds else "the exchange has no feed.destinations"
    if need == "own_listener":
        listeners = {each["listener"] for each in own}
        return _harm(
            "closing the listener", {each["port"] for each in connections if each["listener"] in listeners}, client
        )
    if need == "own_exchange":
        traders = {each["port"] for each in connections if each["protocol"] not in ("itch", "glimpse")}
        traders |= {row["port"] for row in exchange.control.get("/v1/blotter?limit=1000") if row["open_shares"]}
        return _harm("a reset", traders, client)
    if need in exchange.control.get("/v1/venue")["ports"]:
        return ""
    return f"the exchange has no {need} listener; set listen.{need}, or ELOX_LISTEN_{need.upper()}, to a port number"


def _no_heartbeat(interval: int | None, timeout: float) -> str:
    if interval == 0:
        return "the client's HeartBtInt is 0, which asks for no heartbeats"
    if interval is not None and _TEST_REQUEST_AFTER * interval > timeout:
        return (
            f"the client's HeartBtInt of {interval} s needs a timeout of {_TEST_REQUEST_AFTER * interval:g} s or more"
        )
    return ""


def _harm(deed: str, ports: set[str], client: str | None) -> str:
    others = sorted(port for port in ports if port != client)
    return f"{deed} would disturb other clients: {', '.join(others[:5])}" if others else ""
