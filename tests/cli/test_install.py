"""Installed outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import needs
from tests.support.process import QUIET, serving


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_trades(tmp_path, source, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    tree, home = tmp_path / "tree", tmp_path / "home"
    shutil.copytree(needs.ROOT, tree, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info"))
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, tree)
        (target,) = tmp_path.glob("elox-*.whl")
    else:
        git = [needs.program("git"), "-C", tree, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            run(*git, *arguments)
        target = f"git+{tree.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", home)
    run(*pip, "--python", home / "bin/python", "install", "--no-deps", target)
    # The dependencies are borrowed. A path file does not bring in the editable install's own hook.
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.rmtree(tree)
    assert str(home) in run(home / "bin/python", "-c", "import elox; print(elox.__file__)", cwd=home)

    with serving(tmp_path, QUIET, command=[home / "bin/elox"]) as server:
        run(home / "bin/elox", "order", "buy", "100", "AAPL", "150", "--url", server.url, cwd=home)
        sold = run(home / "bin/elox", "order", "sell", "100", "AAPL", "150", "--url", server.url, cwd=home)
    assert run(home / "bin/elox", "--version", cwd=home).endswith("(plain Python)\n")
    run(home / "bin/elox", "certify", "--copy", "checks", cwd=home)
    assert (home / "checks/01-logon.toml").exists()
    assert "T2 filled: 100 at 150.00" in sold
