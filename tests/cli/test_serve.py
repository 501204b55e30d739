"""`elox serve`, `elox order` and `elox feed`, as a person runs them."""

import json
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

from elox.client import Control
from tests.support import needs
from tests.support.process import QUIET, elox, serving


def test_sigterm_stops_it_cleanly_and_the_log_is_json(tmp_path):
    with serving(tmp_path) as server:
        assert set(server.ports) == {"ouch42", "fix", "rerequest", "control"}
        refused = elox("order", "buy", 100, "NOPE", "10", "--url", server.url)
    assert (refused.returncode, refused.stderr) == (1, "elox: rejected (S): symbol 'NOPE' is not listed\n")
    assert server.returncode == 0
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines() if line.startswith("{")]
    assert [line["reason"] for line in lines if line["level"] == "warning"] == ["'T1': symbol 'NOPE' is not listed"]


def test_a_busy_port_or_bad_file_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        (tmp_path / "venue.toml").write_text(QUIET.replace("fix = 0", f"fix = {port}"))
        result = elox("serve", "--config", tmp_path / "venue.toml")
    assert result.returncode == 1
    assert result.stderr == f"elox: listen.fix: cannot listen on 127.0.0.1:{port}: Address already in use\n"
    assert elox("serve", "--config", "none.toml").stderr == "elox: none.toml: No such file or directory\n"


def test_an_order_is_replaced_and_cancelled_by_its_token(tmp_path):
    with serving(tmp_path) as server:
        options = {"env": os.environ | {"ELOX_URL": server.url}}
        assert elox("order", "buy", 100, "zvzzt", "10", "--elo", **options).stdout.startswith("T1 accepted")
        assert elox("order", "replace", "T1", 200, "9.99", **options).stdout.endswith("queue at 9.99: [T2 200 ELO]\n")
        assert elox("order", "cancel", "T2", **options).stdout == "T2 cancelled: 200 (as asked)\n"
        assert "T2 is no live order" in elox("order", "cancel", "T2", **options).stderr


def test_flags_show_a_close_and_the_banner_says_what_is_off(tmp_path):
    with serving(tmp_path, QUIET, "--clock", "manual", "--start", "15:58", "--symbols", "TSLA:250") as server:
        control = Control(server.url)
        control.put("/v1/away/TSLA", {"bid": "250", "ask": "250.02"})
        refused = elox("order", "buy", 100, "TSLA", 9999, "--url", server.url)
        assert control.post("/v1/clock", {"to": "16:01"})["phase"] == "post-market"
        assert control.get("/v1/venue")["symbols"] == ["TSLA"]
    assert "Limit Order Protection: 9999.00 is above the threshold of 275.02" in refused.stderr
    banner = (tmp_path / "log").read_text()
    assert re.search(r"Off +ouch50, itch, glimpse: ", banner)
    assert "manual, 2017-08-01 15:58:00 US Eastern, market hours" in banner


def test_help_has_a_short_form_and_the_shell_completes_calls():
    assert "--symbols" in elox("serve", "-h").stdout
    asked = {"_ELOX_COMPLETE": "complete_bash", "COMP_WORDS": "elox ctl move-", "COMP_CWORD": "2"}
    assert elox(env=os.environ | asked).stdout.split() == ["move-clock"]


def test_the_demo_makes_a_two_sided_book(tmp_path):
    with serving(tmp_path, QUIET, "--demo") as server:
        control = Control(server.url)
        assert all(control.get("/v1/books/AAPL").values())
        assert not any(control.get("/v1/books/ZVZZT").values())


def test_the_readme_gets_to_an_elo_fill_and_sees_it_by_multicast(tmp_path):
    """With no configuration, in a network namespace of its own."""
    (session,) = re.findall(r"```console\n(\$ elox order.*?)```", (needs.ROOT / "README.md").read_text(), re.DOTALL)
    commands = [line[2:] for line in session.splitlines() if line.startswith("$ ")]
    script = f"""
        elox serve --demo --ready-file ready >banner 2>log & server=$!
        trap 'kill $server' EXIT
        for try in $(seq 600); do [ -e ready ] || sleep 0.05; done
        {"; ".join(commands)}
        elox feed ZVZZT --once >ladder
        elox feed ZVZZT --tape --once >tape
    """
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "capture_output": True, "text": True}
    result = subprocess.run([*needs.namespace(), "sh", "-ec", script], timeout=120, **options)
    shown = [line for line in session.splitlines() if not line.startswith("$ ")]
    assert [re.sub(r"ref \d+", "", line) for line in result.stdout.splitlines()] == [
        re.sub(r"ref \d+", "", line) for line in shown
    ], result.stderr
    assert "239.192.0.1:31001" in (tmp_path / "banner").read_text()
    assert re.search(r"bid +10.00 +200 +\[100 ELO\] \[100\]", (tmp_path / "ladder").read_text())
    assert "attribution=RELO ELO" in (tmp_path / "tape").read_text()
