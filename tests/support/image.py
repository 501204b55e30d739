"""The Dockerfile's own commands, carried out in a directory that stands for the image's root."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from tests.support import needs

ROOTED = re.compile(r"(?<![\w/.:])(?=/(?:opt/elox|etc/elox|data|examples|dev/shm)\b)")


def instructions(keyword):
    text = (needs.ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(rf"^{keyword} +(.*)$", text, re.MULTILINE)


def run(command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


class Image:
    """The engine is not compiled and the dependencies are borrowed, to be quick."""

    def __init__(self, root):
        self.root = root
        self.environment = dict(
            self.rooted(word.replace("$PATH", "/usr/sbin:/usr/bin:/sbin:/bin")).split("=")
            for word in instructions("ENV")[0].split()
        )
        context = self._context()
        (install,) = [line for line in instructions("RUN") if "pip" in line]
        quick = {"ELOX_COMPILE": "0", "PIP_NO_DEPS": "1", "PATH": f"{Path(sys.executable).parent}:{os.defpath}"}
        run(self.rooted(install), shell=True, cwd=context, env=os.environ | quick)
        (next(root.glob("opt/elox/lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        source, target = instructions("COPY")[-1].split()
        for directory in ("data", "dev/shm", Path(self.rooted(target)).parent):
            (root / directory).mkdir(parents=True)
        shutil.copy(context / source, self.rooted(target))
        shutil.rmtree(context)
        shutil.copytree(needs.ROOT / "examples", root / "examples")

    def rooted(self, text):
        return re.sub(ROOTED, str(self.root), text)

    def command(self, entrypoint=None, command=None):
        words = (entrypoint or json.loads(instructions("ENTRYPOINT")[0])) + (
            command or json.loads(instructions("CMD")[0])
        )
        return [self.rooted(word) for word in words]

    def health_check(self):
        return ["sh", "-c", instructions("HEALTHCHECK")[0].partition("CMD ")[2]]

    def _context(self):
        """What .dockerignore lets through."""
        context, rules = self.root / "src", (needs.ROOT / ".dockerignore").read_text().splitlines()
        left_out = shutil.ignore_patterns(*(rule[3:] for rule in rules if rule.startswith("**/")))
        for name in [rule[1:] for rule in rules if rule.startswith("!")]:
            (context / name).parent.mkdir(parents=True, exist_ok=True)
            if (needs.ROOT / name).is_dir():
                shutil.copytree(needs.ROOT / name, context / name, ignore=left_out)
            elif (needs.ROOT / name).exists():
                shutil.copy(needs.ROOT / name, context / name)
        return context
