"""The protocol pages' venue files and clients, run as printed in a network namespace of their own."""

import asyncio
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import needs
from tests.support.process import elox, serving
from tests.support.quickfix_peer import quickfix_with


def blocks(page):
    """The first in each language."""
    found = re.findall(r"^```(\w+)\n(.*?)^```", (needs.ROOT / "docs" / f"{page}.md").read_text(), re.M | re.S)
    return dict(reversed(found))


@pytest.mark.parametrize("page", ["protocols/ouch", "protocols/fix", "protocols/feed", "guides/clients"])
def test_the_page_works_as_printed(page, tmp_path):
    if page == "protocols/fix":
        needs.module("quickfix")
    command = [*needs.namespace(), sys.executable, "-m", "tests.peers.test_protocol_manual", page, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=needs.ROOT)
    assert (done.stdout, done.returncode) == (blocks(page).get("text", "accepted by INET\n"), 0), done.stderr


async def order_with_quickfix(directory, printed):
    assert elox(*shlex.split(printed["sh"])[1:], cwd=directory).returncode == 0
    async with quickfix_with(directory, printed["ini"]) as peer:
        peer.send("D", {11: "A", 21: 1, 38: 100, 40: 2, 44: "10.00", 54: 1, 55: "ZVZZT", 9140: "Y"})
        report = await peer.receive()
        print("accepted by" if report[39] == "0" else report, report[76])


def main(page, directory):
    printed = blocks(page)
    with serving(directory, printed.get("toml", "")):
        if "ini" in printed:
            asyncio.run(order_with_quickfix(directory, printed))
        else:
            subprocess.run([sys.executable, "-c", printed["python"]], check=True, timeout=60)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
