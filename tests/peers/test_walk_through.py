"""The manual's walk-through and the README's test, run as printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import needs

# As for a user who has installed only elox and pytest.
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    "PYTEST_ADDOPTS": "-p elox.client.pytest_plugin -W error",
}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (needs.ROOT / page).read_text(), re.M | re.S)


def test_connect_your_client(tmp_path):
    needs.module("quickfix")
    printed, lines = blocks("docs/guides/connect.md"), []
    for language, text in printed[1:]:
        if language == "console":
            lines += text.splitlines()
        else:
            (tmp_path / text.split()[1]).write_text(text)
    script = f"""
        {printed[0][1].strip()} --ready-file ready >banner 2>log & server=$!
        trap 'kill $server' EXIT
        for try in $(seq 1200); do [ -e ready ] || sleep 0.05; done
        {"; ".join(line[2:] for line in lines if line.startswith("$ "))}
    """
    command = [*needs.namespace(), "sh", "-ec", script]
    done = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    shown = [line for line in lines if not line.startswith("$ ")]
    assert (done.stdout.splitlines()[: len(shown)], done.returncode) == (shown, 0), done.stdout + done.stderr
    assert "1 passed" in done.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/guides/testing.md"])
def test_the_first_pytest_example_passes_with_warnings_as_errors(page, tmp_path):
    (tmp_path / "test_first.py").write_text(next(text for language, text in blocks(page) if language == "python"))
    done = subprocess.run(["pytest", "-q"], cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert "1 passed" in done.stdout
