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
# A module goes with the nearest folder above it.
GROUPS = {
    "elox._engine": ["engine"],
    "elox._edges": ["protocols", "gateways", "server"],
    "elox._fix": ["protocols/fix", "gateways/fix"],
    "elox._replay": ["protocols/formats", "gateways/replay"],
}
REQUIRED = os.environ.get("ELOX_COMPILE") == "1"
UNOPTIMISED = """#ifdef __clang__
#define ONCE __attribute__((optnone))
#else
#define ONCE __attribute__((optimize("O0")))
#endif
"""


def compilable(path: Path) -> bool:
    """mypyc cannot compile a msgspec struct. Any other module may opt out with a line `# Not compiled: why`.

    In an `__init__.py` that line speaks for the whole folder, and a module there opts in with `# Compiled: why`.
    """
    source = path.read_text()
    if path.stem == "__init__" or re.search(r"^class \w+\((.*\b)?(Struct|Command|Message)\b", source, re.MULTILINE):
        return False
    sources = [source, *((folder / "__init__.py").read_text() for folder in path.parents[:-1])]
    mark = re.search(r"^# (Compiled|Not compiled): ", "\n".join(sources), re.MULTILINE)
    return mark is None or mark[1] == "Compiled"


def grouped() -> list[tuple[list[str], str]]:
    homes = {Path("elox", folder): name for name, folders in GROUPS.items() for folder in folders}
    found: dict[str, list[str]] = {name: [] for name in GROUPS}
    for path in sorted(Path("elox").rglob("*.py")):
        name = next((homes[folder] for folder in path.parents if folder in homes), None)
        if name and compilable(path):
            found[name].append(str(path))
    return [(paths, name) for name, paths in found.items()]


def spare_import_code(source: Path) -> None:
    """A quarter of the C runs once, at import. Optimising it would only lengthen the build."""
    text = source.read_text()
    once = r"^(?=[\w *]*(CPyExec_|CPyInit|CPyGlobalsInit|__top_level__)\w*\([^;\n]*$)"
    if not text.startswith(UNOPTIMISED):
        source.write_text(UNOPTIMISED + re.sub(once, "ONCE ", text, flags=re.MULTILINE))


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
        built = mypycify([*options, *paths], opt_level="1", debug_level="0", separate=groups)
        for source in Path("build", "elox").glob("__native_*.c"):
            spare_import_code(source)
        return built
    except (Exception, SystemExit) as error:
        fall_back(error)
        return []


setup(ext_modules=extensions(), cmdclass={"build_ext": AllOrNothing})
