"""What some tests need from outside the project. Without it they skip, which CI counts as a failure."""

import importlib.util
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("ELOX_TEST_DATA", ROOT.parent / "shared" / "data"))


def data(pattern):
    found = sorted(DATA.glob(pattern))
    if not found:
        pytest.skip(f"no {pattern} in the sample data (set ELOX_TEST_DATA)")
    return found


def lobster(symbol):
    return data(f"lobster/{symbol}*message*")[0], data(f"lobster/{symbol}*orderbook*")[0]


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def module(name):
    if importlib.util.find_spec(name) is None:
        pytest.skip(f"{name} is not installed")


def namespace():
    """A command prefix that runs the rest in a new network namespace, with only loopback."""
    unshare = [program("unshare"), "-n" if os.geteuid() == 0 else "-rn"]
    prefix = [*unshare, "sh", "-c", f'{program("ip")} link set lo up && exec "$@"', "sh"]
    if subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("network namespaces cannot be made here")
    return prefix
