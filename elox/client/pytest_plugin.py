"""The exchange fixtures. pytest loads this in every run, so it imports nothing of elox until a test asks."""

from __future__ import annotations

import sys
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from elox.client.exchange import Exchange
    from elox.client.pool import Pool

_EXCHANGE: pytest.StashKey[Exchange] = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("elox")
    group.addoption("--elox-url", help="Use the exchange whose control API is here. It is reset before each test.")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "elox(config=None, demo=False, durable=False, **tables): a venue file, and tables to override"
    )
    if config.getoption("elox_url") and (config.getoption("numprocesses", None) or 0) not in (0, 1):
        raise pytest.UsageError("--elox-url cannot be used with -n: the workers would reset each other's exchange")


@pytest.fixture(scope="session")
def _elox_pool() -> Iterator[Pool]:
    from elox.client.pool import Pool

    pool = Pool()
    yield pool
    pool.close()


@pytest.fixture
def elox_exchange(request: pytest.FixtureRequest, _elox_pool: Pool) -> Iterator[Exchange]:
    """A clean, running exchange on free loopback ports, with a manual clock and a unicast feed."""
    with _running(request, _elox_pool) as exchange:
        request.node.stash[_EXCHANGE] = exchange
        yield exchange


@pytest.fixture(scope="module")
def elox_module_exchange(request: pytest.FixtureRequest) -> Iterator[Exchange]:
    """One exchange for a module's tests, never reset, so that a client that is slow to start can stay connected."""
    with _running(request, None) as exchange:
        yield exchange


@pytest.fixture(scope="session")
def elox_session_exchange(request: pytest.FixtureRequest) -> Iterator[Exchange]:
    """As elox_module_exchange, for the whole run, with the default configuration."""
    with _running(request, None) as exchange:
        yield exchange


@contextmanager
def _running(request: pytest.FixtureRequest, pool: Pool | None) -> Iterator[Exchange]:
    from elox.client.control import ControlError
    from elox.client.exchange import Exchange

    options, url = _options(request), request.config.getoption("elox_url")
    if url and options:
        pytest.skip("its elox marker cannot configure the exchange at --elox-url")
    try:
        if url:
            exchange = Exchange.attach(url)
            exchange.reset(forget=True)
        else:
            exchange = Exchange(**options).start() if pool is None else pool.clean(**options)
    except ControlError as error:
        raise pytest.fail.Exception(f"elox: {error}", pytrace=False) from None
    yield exchange
    if url or pool is None:
        exchange.close()


def _options(request: pytest.FixtureRequest) -> dict[str, Any]:
    """A test's marker adds to its class's and its module's, and wins key by key."""
    options: dict[str, Any] = {}
    for marker in reversed(list(request.node.iter_markers("elox"))):
        if len(marker.args) > 1:
            pytest.fail("elox: the marker takes one file, and tables by name", pytrace=False)
        for name, value in (dict(zip(["config"], marker.args, strict=False)) | dict(marker.kwargs)).items():
            both = isinstance(value, dict) and isinstance(options.get(name), dict)
            options[name] = options[name] | value if both else value
    if options.get("config") is not None:
        beside = request.path.parent / options["config"]
        options["config"] = beside if beside.exists() else request.config.rootpath / options["config"]
    return options


# The old style of wrapper, because this loads into whatever pytest the user has.
@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    module = sys.modules.get("elox.client.exchange")
    if not report.failed or module is None:
        return
    # Any fixture that is an exchange, a user's own too.
    used = [item.stash.get(_EXCHANGE, None), *(getattr(item, "funcargs", None) or {}).values()]
    for exchange in dict.fromkeys(each for each in used if isinstance(each, module.Exchange)):
        if hasattr(exchange, "control"):
            report.sections.append(("elox conversation", exchange.transcript()))
