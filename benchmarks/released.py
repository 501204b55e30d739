"""The public workload over the wire, beside the first release."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import elox
from benchmarks import load, public, report, servers
from benchmarks.workload import Step

COMMIT = "e1fa936"
_steps = cache(public.steps)


@cache
def compiled_release() -> Path | None:
    """`$ELOX_RELEASED`, or else built once from the git history. None, with the reason printed, if it cannot be had."""
    if not public.FILE.exists():
        print("The public workload is not in $ELOX_TEST_DATA/consensus, so it was not timed.")
        return None
    if given := os.environ.get("ELOX_RELEASED"):
        home = Path(given).resolve()
    else:
        top = subprocess.run(["git", "rev-parse", "--show-toplevel"], capture_output=True, text=True).stdout.strip()
        archive = subprocess.run(["git", "-C", top, "archive", COMMIT], capture_output=True)
        if archive.returncode:
            print(f"Commit {COMMIT} is not in the git history and $ELOX_RELEASED is unset, so nothing was compared.")
            return None
        home = Path(top, "build", COMMIT)
        if not home.exists():
            _build(archive.stdout, home)
    if not any(home.glob("elox/**/*.so")):
        raise SystemExit(f"{home} holds no compiled elox")
    return home


def _build(archive: bytes, home: Path) -> None:
    print(f"Compiling commit {COMMIT} into {home}, which takes a few minutes, once.", flush=True)
    with tempfile.TemporaryDirectory() as source, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(source)
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(home), source]
        subprocess.run(command, env=os.environ | {"ELOX_COMPILE": "1", "PYTHONPATH": ""}, check=True)


def _flow(rows: int) -> tuple[list[Step], int]:
    steps, fills = _steps(rows)
    return [*steps, load.marker(len(steps) + 1)], fills


def _checked(rate: float, told: int, fills: int) -> float:
    if told != fills:
        raise SystemExit(f"{told} fills came over the wire; the engine alone gave {fills}")
    return rate


def _ouch(protocol: str, rows: int) -> Callable[[Path | None], float]:
    steps, fills = _flow(rows)
    data = b"".join(map(load.ouch_packet if protocol == "ouch42" else load.ouch50_packet, steps))

    def run(install: Path | None) -> float:
        answers: list[bytes] = []
        with servers.elox(public.SETTINGS, install=install) as server, load.ouch_login(server, protocol=protocol) as to:
            seconds = load.pipeline(to, data, load.token(steps[-1]).encode(), answers)
        return _checked(len(steps) / seconds, load.ouch_fills(b"".join(answers)), fills)

    return run


def ouch(rounds: int, length: int) -> None:
    if release := compiled_release():
        old, new = _ouch("ouch42", 2 * length), _ouch("ouch50", 2 * length)
        ours, theirs, fifty = report.alternate(rounds, lambda: old(None), lambda: old(release), lambda: new(None))
        report.compare("OUCH 4.2, pipelined, the public workload", ours, theirs, "msg/s", COMMIT, least=2)
        report.compare("OUCH 5.0, the same", fifty, ours, "msg/s", "OUCH 4.2", least=0.9)


def _fix(rows: int) -> Callable[[Path | None], float]:
    steps, fills = _flow(rows)

    def run(install: Path | None) -> float:
        logon, *messages = load.fix_stream(steps)  # Each time, for a SendingTime that is fresh.
        answers: list[bytes] = []
        with servers.elox(public.SETTINGS, install=install) as server, server.connect("fix") as connection:
            load.pipeline(connection, logon, b"\x0135=A\x01")
            seconds = load.pipeline(connection, b"".join(messages), load.token(steps[-1]).encode(), answers)
        return _checked(len(steps) / seconds, load.fix_fills(b"".join(answers)), fills)

    return run


def fix(rounds: int, length: int) -> None:
    if release := compiled_release():
        run = _fix(length // 3)
        ours, theirs = report.alternate(rounds, lambda: run(None), lambda: run(release))
        report.compare("FIX, pipelined, the public workload", ours, theirs, "msg/s", COMMIT, least=2)


def uncompiled(rounds: int, length: int) -> None:
    if release := compiled_release():
        with tempfile.TemporaryDirectory() as new, tempfile.TemporaryDirectory() as old:
            for package, home in (Path(elox.__file__).parent, new), (release / "elox", old):
                shutil.copytree(package, Path(home, "elox"), ignore=shutil.ignore_patterns("*.so"))
            for name, run in ("OUCH 4.2", _ouch("ouch42", length // 4)), ("FIX", _fix(length // 12)):
                contenders = [partial(run, Path(home)) for home in (new, old)]
                ours, theirs = report.alternate(min(rounds, 3), *contenders)
                report.compare(f"{name} as plain Python", ours, theirs, "msg/s", f"{COMMIT} likewise", least=0.5)
