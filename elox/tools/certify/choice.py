"""Which checks are run: those that come with elox, or a user's own files."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from elox.server.config.toml import suggestion
from elox.server.errors import ServerError
from elox.tools.scenario.file import Scenario, read_scenario

SHIPPED: Final = Path(__file__).with_name("checks")


class Check(NamedTuple):
    name: str
    scenario: Scenario


def choose(client: str, given: Sequence[str], skipped: Sequence[str]) -> list[Check]:
    """Each of `given` is a shipped check's name, a file or a directory. Those for other protocols are left out."""
    shipped = {_name(path): path for path in _files(SHIPPED)}
    paths: list[Path] = []
    for each in given or shipped:
        if each not in shipped and not Path(each).exists():
            raise ServerError(f"there is no check or file {each!a}; {suggestion(each, list(shipped))}")
        paths += [shipped[each]] if each in shipped else _files(Path(each))
    checks = [Check(_name(path), read_scenario(path, client)) for path in paths]
    names = [check.name for check in checks]
    for name in skipped:
        if name not in names:
            raise ServerError(f"--skip: there is no check {name!a}; {suggestion(name, names)}")
    protocol = client.partition(":")[0]
    checks = [check for check in checks if check.scenario.only is None or protocol in check.scenario.only]
    if not checks:
        raise ServerError(f"none of these checks is for {protocol}")
    return checks


def copy_shipped(directory: Path) -> int:
    """Returns how many files there are. It overwrites none."""
    files = _files(SHIPPED)
    for path in files:
        if (directory / path.name).exists():
            raise ServerError(f"{directory / path.name} is already there; expected a new directory")
    directory.mkdir(parents=True, exist_ok=True)
    for path in files:
        (directory / path.name).write_bytes(path.read_bytes())
    return len(files)


def _files(path: Path) -> list[Path]:
    files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
    if not files:
        raise ServerError(f"{path} holds no .toml file")
    return files


def _name(path: Path) -> str:
    """Its number only puts a file in order."""
    return re.sub(r"^[0-9]+-(?=.)", "", path.stem)
