"""Compiles the busiest modules with mypyc where that works, and leaves them as plain Python where it does not.

ELOX_COMPILE=0 never compiles, and ELOX_COMPILE=1 fails rather than fall back. An editable install is never compiled,
because it would go on running the old code after an edit.
"""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext

# These define structs or enums, which mypyc cannot improve.
ENGINE_DATA = {"__init__", "calendar", "commands", "events", "reasons", "records", "saved", "settings", "terms"}
COMPILED = [str(path) for path in sorted(Path("elox/engine").rglob("*.py")) if path.stem not in ENGINE_DATA]
REQUIRED = os.environ.get("ELOX_COMPILE") == "1"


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
        return mypycify([*options, *COMPILED], opt_level="2", debug_level="0", group_name="elox._compiled")
    except (Exception, SystemExit) as error:
        fall_back(error)
        return []


setup(ext_modules=extensions(), cmdclass={"build_ext": AllOrNothing})
