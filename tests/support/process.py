"""`elox` as a process of its own."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

ELOX = [sys.executable, "-m", "elox"]

# The feed goes nowhere, so that no test sends multicast by accident.
QUIET = """
[listen]
ouch42 = 0
fix = 0
rerequest = 0
control = 0

[feed]
destinations = []
"""


def elox(*arguments, **options):
    return subprocess.run([*ELOX, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options)


@contextmanager
def serving(directory, config=QUIET, *arguments, command=ELOX, **options):
    """The process, with its `ports`. Its log is in `directory / "log"`."""
    ready = directory / "ready.json"
    ready.unlink(missing_ok=True)
    (directory / "venue.toml").write_text(config)
    with (directory / "log").open("a") as log:
        flags = ["--config", directory / "venue.toml", "--ready-file", ready, *arguments]
        process = subprocess.Popen([*command, "serve", *flags], stdout=log, stderr=log, cwd=directory, **options)
    try:
        while not ready.exists():
            assert process.poll() is None, (directory / "log").read_text()
            time.sleep(0.01)
        process.ports = json.loads(ready.read_text())
        process.url = f"http://127.0.0.1:{process.ports.get('control')}"
        yield process
    finally:
        process.terminate()
        process.wait(30)
