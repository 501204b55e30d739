import logging
import os

import pytest
import uvloop
from hypothesis import HealthCheck, settings

from elox.cli.common import is_compiled
from elox.server.logs import configure_logging
from tests.support.market import Market
from tests.support.venue import Venues

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_asyncio_loop_factories(config, item):
    return {"uvloop": uvloop.new_event_loop}


def pytest_collection_modifyitems(config, items):
    if not is_compiled():
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("compiled")])
        items[:] = [item for item in items if not item.get_closest_marker("compiled")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def _quiet_log():
    configure_logging(logging.WARNING)


@pytest.fixture
def market():
    """The engine alone, in market hours."""
    return Market()


@pytest.fixture
async def venues():
    """Starts exchanges on loopback, in this process."""
    async with Venues() as started:
        yield started


@pytest.fixture
async def venue(venues):
    return await venues.start()
