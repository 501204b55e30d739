"""Compiles the busiest modules with mypyc where that works, and leaves them as plain Python where it does not.

ELOX_COMPILE=0 never compiles, and ELOX_COMPILE=1 fails rather than fall back. An editable install is never compiled,
because it would go on running the old code after an edit.
"""

import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext

# Where an order's path runs. Each group is one library: they are built side by side, and again only when they change.
# A module goes with the longest place that holds it.
GROUPS = {
    "elox._engine": ["engine"],
    "elox._edges": [
        "protocols",
        "gateways",
        "server/clock.py",
        "server/sequencer.py",
        "server/journal/batch_writer.py",
        "server/journal/batch_reader.py",
        "server/journal/records.py",
    ],
    "elox._fix": ["protocols/fix", "gateways/fix"],
    "elox._replay": ["protocols/formats", "gateways/replay"],
}
# These run too seldom to repay the time that compiling them takes.
SELDOM = [
    "engine/day/circuit_breaker.py",
    "engine/day/ipo.py",
    "engine/day/review.py",
    "engine/snapshot/rebuild.py",
    "engine/snapshot/rebuild_records.py",
    "gateways/feed/rerequest.py",
    "gateways/fix/data/asking.py",
    "gateways/fix/data/desk.py",
    "gateways/fix/data/market_data.py",
    "gateways/fix/data/mass_status.py",
    "gateways/fix/data/securities.py",
    "gateways/fix/data/status.py",
    "gateways/replay/replays.py",
    "protocols/fix/fix42.py",
    "protocols/fix/fix44.py",
    "protocols/fix/fix50.py",
    "protocols/fix/nasdaq.py",
    "protocols/fix/quickfix_xml.py",
    "protocols/formats/sheets.py",
    "protocols/formats/text.py",
]
REQUIRED = os.environ.get("ELOX_COMPILE") == "1"


def compilable(path: Path) -> bool:
    """mypyc cannot compile a msgspec struct. Any other module opts out with a comment that says why."""
    source = path.read_text()
    defines_struct = re.search(r"^class \w+\((.*\b)?(Struct|Command|Message)\b", source, re.MULTILINE)
    return path.stem != "__init__" and not defines_struct and "\n# Not compiled: " not in source


def grouped() -> list[tuple[list[str], str]]:
    homes = {Path("elox", place): name for name, places in GROUPS.items() for place in places}
    homes |= {Path("elox", place): "" for place in SELDOM}
    found: dict[str, list[str]] = {name: [] for name in GROUPS}
    for path in sorted(Path("elox").rglob("*.py")):
        name = next((homes[place] for place in (path, *path.parents) if place in homes), "")
        if name and compilable(path):
            found[name].append(str(path))
    return [(paths, name) for name, paths in found.items()]


def fall_back(cause: object) -> None:
    if REQUIRED:
        raise SystemExit(f"elox cannot be compiled: {cause}")
    print(f"elox is installed as plain Python: {cause}", file=sys.stderr)


class AllOrNothing(build_ext):
    def run(self) -> None:
        self.parallel = os.cpu_count()
        # The largest first, so that the cores finish together.
        self.extensions.sort(key=lambda extension: -sum(map(os.path.getsize, extension.sources)))
        try:
            super().run()
        except Exception as error:
            for built in Path(self.build_lib).rglob("*.so"):
                built.unlink()
            fall_back(error)


def extensions() -> list:
    if os.environ.get("ELOX_COMPILE") == "0" or not {"bdist_wheel", "build_ext"} & set(sys.argv):
        return []
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if shutil.which(compiler) is None:
        fall_back(f"there is no {compiler}")
        return []
    try:
        from mypyc.build import mypycify

        options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
        groups = grouped()
        paths = [path for group, _ in groups for path in group]
        return mypycify([*options, *paths], opt_level="2", debug_level="0", separate=groups)
    except (Exception, SystemExit) as error:
        fall_back(error)
        return []


setup(ext_modules=extensions(), cmdclass={"build_ext": AllOrNothing})
