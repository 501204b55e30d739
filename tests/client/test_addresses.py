"""An exchange whose ports are mapped, as by Docker, while another exchange has the inside numbers on this host."""

import asyncio
from functools import partial

import pytest

from elox.client import ControlError, Exchange
from tests.support.process import elox
from tests.support.venue import HOST

LISTENERS = ("ouch42", "fix", "control")
OUTSIDE = "127.0.0.2"


async def forward(port, reader, writer):
    async def copy(source, target):
        try:
            while data := await source.read(65_536):
                target.write(data)
        finally:
            target.close()

    upstream, to_upstream = await asyncio.open_connection(HOST, port)
    await asyncio.gather(copy(reader, to_upstream), copy(upstream, writer), return_exceptions=True)


@pytest.fixture
async def mapped(venues, monkeypatch):
    """The meant exchange is on another address, as in a container, and only its published ports lead to it."""
    monkeypatch.setattr("elox.client.addresses._WAIT_SECONDS", 0.3)
    inside, proxies = {}, {}
    for name in LISTENERS:
        server = await asyncio.start_server(lambda *pipes, name=name: forward(inside[name], *pipes), OUTSIDE, 0)
        venues.callback(server.close)
        proxies[name] = server.sockets[0].getsockname()[1]

    async def start(advertised):
        control = {"published": [f"{name}={port}" for name, port in proxies.items()]} if advertised else {}
        meant = await venues.start(listen=dict.fromkeys(LISTENERS, 0), control=control)
        inside.update(meant.exchange.ports)
        await venues.start(listen=inside | {"host": OUTSIDE})
        return meant, f"http://{OUTSIDE}:{proxies['control']}", proxies

    return start


def attached(url):
    with Exchange.attach(url) as exchange:
        return exchange.address("ouch42"), exchange.ports["fix"]


async def test_no_order_goes_to_the_other_exchange(mapped):
    _, url, proxies = await mapped(advertised=False)
    order = partial(asyncio.to_thread, elox, "order", "buy", 100, "AAPL", 150, "--url")
    refused = await order(url)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "is not the ouch42 listener" in refused.stderr
    assert "queue at 150.00: [T1 100]" in (await order(f"{url}?ouch42={proxies['ouch42']}")).stdout
    with pytest.raises(ControlError, match="is not the fix listener"):
        await asyncio.to_thread(attached, f"{url}?ouch42={proxies['ouch42']}&fix={proxies['ouch42']}")
    with pytest.raises(ControlError, match="the URL has 'ouch'"):
        await asyncio.to_thread(attached, f"{url}?ouch=1")


async def test_published_ports_are_used_from_outside_and_the_bound_ones_from_inside(mapped):
    meant, url, proxies = await mapped(advertised=True)
    ports = meant.exchange.ports
    assert await asyncio.to_thread(attached, url) == ((OUTSIDE, proxies["ouch42"]), proxies["fix"])
    assert await asyncio.to_thread(attached, meant.url("")) == ((HOST, ports["ouch42"]), ports["fix"])
