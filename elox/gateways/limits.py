"""The `[limits]` table: what one client may ask of the server."""

from typing import Annotated

from msgspec import Meta, Struct

Count = Annotated[int, Meta(gt=0)]
Seconds = Annotated[float, Meta(gt=0)]


class Limits(Struct, frozen=True, kw_only=True):
    connections: Count = 512
    ports: Count = 10_000
    login_seconds: Seconds = 30.0
    fix_logon_seconds: Seconds = 10.0
    idle_seconds: Seconds = 30.0
    frame_bytes: Annotated[int, Meta(ge=512, le=32_768)] = 16_384
    held_messages: Count = 10_000
    unsent_bytes: Annotated[int, Meta(ge=65_536)] = 32 * 1024 * 1024
    request_bytes: Count = 65_536
    replay_bytes: Count = 64 * 1024**3
    rerequests_per_second: Count = 2_000
