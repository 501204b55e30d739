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

# mypyc cannot compile msgspec structs, so the modules that define them are left out, with those that are seldom run.
ENGINE_DATA = {"calendar", "commands", "events", "reasons", "records", "saved", "settings", "terms"}
ENGINE_SELDOM = {"__init__", "attributes", "retelling", "state", "halts", "review", "symbols", "day", "running"}
EDGES = """
    protocols/binaryfile protocols/fields protocols/mold protocols/prices protocols/soup
    protocols/fix/framing protocols/fix/session protocols/fix/times protocols/fix/validation
    gateways/connection gateways/history gateways/hub gateways/names gateways/soup gateways/stats gateways/stream
    gateways/feed/encoder gateways/feed/publisher
    gateways/ouch/account gateways/ouch/account42 gateways/ouch/account50
    gateways/fix/gateway gateways/fix/memo gateways/fix/orders gateways/fix/port gateways/fix/reporter
    gateways/fix/reports gateways/fix/requests gateways/fix/store gateways/fix/terms
    server/clock server/sequencer
"""
# Two libraries, so that two cores can build them at once.
GROUPS = {
    "elox._engine": [
        str(path) for path in sorted(Path("elox/engine").rglob("*.py")) if path.stem not in ENGINE_DATA | ENGINE_SELDOM
    ],
    "elox._edges": [f"elox/{name}.py" for name in EDGES.split()],
}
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
        groups = [(paths, name) for name, paths in GROUPS.items()]
        paths = [path for group in GROUPS.values() for path in group]
        return mypycify([*options, *paths], opt_level="2", debug_level="0", separate=groups)
    except (Exception, SystemExit) as error:
        fall_back(error)
        return []


setup(ext_modules=extensions(), cmdclass={"build_ext": AllOrNothing})
