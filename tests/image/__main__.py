"""`make test-image`: the image as built trades, passes its health check, stops cleanly and resumes."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
IMAGE = "localhost/elox-test"
URL = "http://127.0.0.1:31080"
os.environ |= {"BUILDAH_ISOLATION": "chroot", "STORAGE_DRIVER": "vfs"}


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, timeout=1800).stdout.strip()


def build():
    bases = [f"docker.io/library/{line.split()[1]}" for line in (ROOT / "Dockerfile").open() if line.startswith("FROM")]
    if not all(name in run("buildah", "images", "--format", "{{.Name}}:{{.Tag}}").split() for name in bases):
        run(Path(__file__).with_name("base.sh"), *bases)
    subprocess.run(["buildah", "bud", "--pull-never", "--format", "docker", "--tag", IMAGE, ROOT], check=True)


class Container:
    def __init__(self, name, data):
        self.config = json.loads(run("buildah", "inspect", "--type", "image", IMAGE))["Docker"]["config"]
        self.inside = ["buildah", "run", "--volume", f"{data}:/data", name, "--"]

    def is_healthy(self):
        check = [*self.inside, "sh", "-c", self.config["Healthcheck"]["Test"][1]]
        return subprocess.run(check, capture_output=True).returncode == 0

    @contextmanager
    def running(self, *arguments):
        assert not self.is_healthy()
        process = subprocess.Popen([*self.inside, *self.config["Entrypoint"], *(arguments or self.config["Cmd"])])
        try:
            deadline = time.monotonic() + 60
            while not self.is_healthy():
                assert process.poll() is None
                assert time.monotonic() < deadline
            yield
        finally:
            os.kill(innermost(process.pid), signal.SIGTERM)
        assert process.wait(30) == 0


def innermost(pid):
    """The container's own process, which is the one that an engine would signal."""
    children = [child for file in Path(f"/proc/{pid}/task").glob("*/children") for child in file.read_text().split()]
    return innermost(children[0]) if children else int(pid)


def check(container):
    def elox(*arguments):
        return run(sys.executable, "-m", "elox", *arguments, "--url", URL)

    assert "compiled" in run(*container.inside, "elox", "--version")
    assert run(*container.inside, "sh", "-c", "id -u; id -g").split() == ["10001", "10001"]
    assert container.config["Labels"]["org.opencontainers.image.licenses"] == "MIT"
    with container.running():
        elox("order", "buy", "300", "ZVZZT", "10.00")
        assert "filled: 100 at 10.00" in elox("order", "sell", "100", "ZVZZT", "10.00")
    # An argument takes the place of CMD. The exchange must still listen beyond loopback, and resume from /data.
    with container.running("serve", "--demo"):
        assert "0.0.0.0:31042" in run("ss", "--listening", "--tcp", "--numeric")
        assert [bid["shares"] for bid in json.loads(elox("ctl", "book", "ZVZZT"))["bids"]] == [200]


def main():
    if sys.argv[1:] != ["isolated"]:
        if missing := [name for name in ("buildah", "debootstrap", "ip", "ss") if shutil.which(name) is None]:
            sys.exit(f"{', '.join(missing)}: not installed; apt-get install buildah debootstrap iproute2")
        build()
        # The image sends multicast by the default route, so it gets a network that leads nowhere.
        script = 'ip link set lo up && ip route add default dev lo && exec "$0" -m tests.image isolated'
        sys.exit(subprocess.run(["unshare", "--net", "sh", "-c", script, sys.executable], cwd=ROOT).returncode)
    name = run("buildah", "from", "--pull-never", IMAGE)
    try:
        with tempfile.TemporaryDirectory() as data:
            os.chown(data, 10001, 10001)
            check(Container(name, data))
    finally:
        run("buildah", "rm", name)
    print("The image trades, passes its health check, stops cleanly and resumes.")


main()
