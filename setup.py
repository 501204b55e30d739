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

# Where an order's path runs. Two libraries, so that two cores can build them at once.
GROUPS = {
    "elox._engine": ["engine"],
    "elox._edges": ["protocols", "gateways", "server/clock.py", "server/sequencer.py"],
}
REQUIRED = os.environ.get("ELOX_COMPILE") == "1"


def compilable(path: Path) -> bool:
    """mypyc cannot compile a msgspec struct. Any other module opts out with a comment that says why."""
    source = path.read_text()
    defines_struct = re.search(r"^class \w+\((.*\b)?(Struct|Command|Message)\b", source, re.MULTILINE)
    return path.stem != "__init__" and not defines_struct and "\n# Not compiled: " not in source


def modules(places: list[str]) -> list[str]:
    roots = [Path("elox", place) for place in places]
    found = [path for root in roots for path in ([root] if root.is_file() else sorted(root.rglob("*.py")))]
    return [str(path) for path in found if compilable(path)]


def fall_back(cause: object) -> None:
    if REQUIRED:
        raise SystemExit(f"elox cannot be compiled: {cause}")
    print(f"elox is installed as plain Python: {cause}", file=sys.stderr)


class AllOrNothing(build_ext):
    def run(self) -> None:
        self.parallel = os.cpu_count()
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
        groups = [(modules(places), name) for name, places in GROUPS.items()]
        paths = [path for group, _ in groups for path in group]
        return mypycify([*options, *paths], opt_level="2", debug_level="0", separate=groups)
    except (Exception, SystemExit) as error:
        fall_back(error)
        return []


setup(ext_modules=extensions(), cmdclass={"build_ext": AllOrNothing})
