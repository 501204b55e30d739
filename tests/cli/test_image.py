"""The image's install runs the examples, and the compose file's services run in network namespaces on a bridge."""

import json
import os
import shlex
import subprocess
import time
import tomllib
from contextlib import ExitStack

import pytest

import elox
from tests.support import needs
from tests.support.image import Image, instructions, run

ADDRESSES = {"exchange": "10.31.0.2", "subscriber": "10.31.0.3", "client-test": "10.31.0.4"}

# As Docker's bridge driver does it. The outer namespace is the host, and has no way out.
NETWORK = """
set -e
mount -t tmpfs none /run
echo "$2 exchange" > /run/hosts && mount --bind /run/hosts /etc/hosts
ip link add bridge0 type bridge && ip address add 10.31.0.1/24 dev bridge0 && ip link set bridge0 up
while [ $# -gt 0 ]; do
    ip netns add $1
    ip link add $1 type veth peer name eth0 netns $1
    ip link set dev $1 master bridge0 up
    ip -n $1 address add $2/24 dev eth0
    ip -n $1 link set lo up && ip -n $1 link set eth0 up && ip -n $1 route add default via 10.31.0.1
    shift 2
done
echo ready
read line
"""

READ_TCP_FEED = """
import asyncio
from elox.client import TcpFeedClient
async def main():
    async with TcpFeedClient("10.31.0.2", 31003, "HOST") as feed:
        while type(message := await feed.receive()).__name__ != "OrderExecuted": pass
        print(message.shares)
asyncio.run(main())
"""


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    return Image(tmp_path_factory.mktemp("image"))


def services(**environment):
    needs.module("yaml")
    import yaml

    command = [needs.program("docker-compose"), "--profile", "test", "config"]
    return yaml.safe_load(run(command, cwd=needs.ROOT, env={"PATH": os.defpath} | environment))["services"]


def published(service):
    """Either of the forms in which versions of Compose print ports."""
    return [
        port.removesuffix("/tcp").split(":")
        if isinstance(port, str)
        else [str(port.get(key)) for key in ("host_ip", "published", "target")]
        for port in service.get("ports", [])
    ]


def test_the_examples_run_from_the_installed_copy(image):
    needs.module("quickfix")
    options = {"cwd": image.root / "examples", "env": image.environment}
    assert str(image.root) in run(["python", "-c", "import elox; print(elox.__file__)"], **options)
    assert "holds the order once" in run(["python", "ouch_reconnect.py"], **options)
    assert "is missing" in run(["python", "feed_gap.py"], **options)
    assert "executed buy 100 AAPL at 150.03" in run(["python", "melo_hold.py"], **options)
    assert "1 passed" in run(["python", "-m", "pytest", "test_quickfix_client.py"], **options)


def test_ports_are_published_on_loopback_alone_and_a_second_copy_takes_others():
    first, second = services(), services(ELOX_PORT_PREFIX="32")
    ports = [port for copy in (first, second) for service in copy.values() for port in published(service)]
    assert {host for host, _, _ in ports} == {"127.0.0.1"}
    assert len({number for _, number, _ in ports}) == len(ports) == 12
    assert {target for _, _, target in ports} < set(instructions("EXPOSE")[0].split())
    advertised = second["exchange"]["environment"]["ELOX_CONTROL_PUBLISHED"].replace(" ", "").split(",")
    inside = tomllib.loads((needs.ROOT / "config/docker.toml").read_text())["listen"]
    assert {(port, str(inside[name])) for name, port in (each.split("=") for each in advertised)} == {
        (number, target) for _, number, target in published(second["exchange"])
    }
    assert f'image.version="{elox.__version__}"' in instructions("LABEL")[0]
    assert not any("container_name" in service or "network_mode" in service for service in first.values())


class Project(ExitStack):
    def up(self, image, **environment):
        needs.namespace()
        self.image, self.services = image, services(**environment)
        user = [] if os.geteuid() == 0 else ["--user", "--map-root-user"]
        pairs = [word for pair in ADDRESSES.items() for word in pair]
        self.holder = self.spawn(["unshare", *user, "--net", "--mount", "sh", "-c", NETWORK, "sh", *pairs])
        if self.holder.stdout.readline() != "ready\n":
            pytest.skip("namespaces on a bridge cannot be made here")
        self.host = ["nsenter", f"--target={self.holder.pid}", "--net", "--mount"]
        self.host += ["--user", "--preserve-credentials"] if user else []

    def spawn(self, command):
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=self.image.environment)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def inside(self, name, command):
        given = [f"{key}={value}" for key, value in self.services[name]["environment"].items() if value is not None]
        return [*self.host, "ip", "netns", "exec", name, "env", *given, *command]

    def start(self, name):
        service = self.services[name]
        words = shlex.split(service["command"]) if isinstance(service["command"], str) else service["command"]
        return self.spawn(self.inside(name, self.image.command(service.get("entrypoint"), words)))

    def is_healthy(self, name):
        test = self.services[name].get("healthcheck", {}).get("test")
        check = self.image.command(test[1:2], test[2:]) if test else self.image.health_check()
        return not subprocess.run(self.inside(name, check), env=self.image.environment, capture_output=True).returncode

    def start_healthy(self, name):
        assert not self.is_healthy(name)
        process = self.start(name)
        while not self.is_healthy(name):
            assert process.poll() is None
            time.sleep(0.2)
        return process

    def output(self, name, *command):
        return run(self.inside(name, command) if name else [*self.host, *command], env=self.image.environment)


def test_the_test_profile_trades_across_a_bridge_with_multicast(image):
    with Project() as project:
        project.up(image, ELOX_CLOCK_MODE="manual", ELOX_CONTROL_TOKEN="sesame")
        assert image.command() == image.command(None, shlex.split(project.services["exchange"]["command"]))
        exchange, subscriber = project.start_healthy("exchange"), project.start_healthy("subscriber")

        assert project.start("client-test").wait(60) == 0
        assert any(line.startswith("OrderExecuted") for line in subscriber.stdout)
        assert project.output(None, "python", "-c", READ_TCP_FEED) == "100\n"
        assert json.loads(project.output("client-test", "elox", "ctl", "clock"))["mode"] == "manual"

        project.output("exchange", "elox", "ctl", "enter-order", "AAPL", "buy", "100", "price=150")
        exchange.terminate()
        assert exchange.wait(30) == 0
        assert project.start("client-test").wait(60) != 0
        project.start_healthy("exchange")
        assert len(json.loads(project.output("exchange", "elox", "ctl", "book", "AAPL"))["bids"]) == 1
