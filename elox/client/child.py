"""An exchange as a child process."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from select import select
from typing import Any, Final

from elox.client.control import NO_WINDOWS, ControlError

# Run with -P, so that no module of the user's is taken for one of ours. This copy of elox is found even if uninstalled.
_PROGRAM: Final = "import sys; sys.path.append(sys.argv[1]); from elox.tools.testbed import main; main()"
_START_SECONDS: Final = 60


class Child:
    def __init__(self, file: str | None, tables: Mapping[str, Any], demo: bool, durable: bool, watcher: str) -> None:
        if sys.platform == "win32":
            raise ControlError(f"{NO_WINDOWS}: Exchange.attach(URL), or pytest --elox-url URL")
        self.data = tempfile.TemporaryDirectory(prefix="elox-", ignore_cleanup_errors=True) if durable else None
        self._request: dict[str, Any] = {"file": file, "tables": tables, "demo": demo, "watcher": watcher}
        self._request |= {"parent": os.getpid(), "data": None if self.data is None else self.data.name}
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        try:
            self._where = self._start(None)
        except BaseException:
            self.stop()
            raise
        self.url = f"http://{self._where['host']}:{self._where['ports']['control']}"

    def restart(self, *, kill: bool) -> None:
        """On the same ports and data directory."""
        self._end(kill=kill)
        self._start(self._where)

    def last_words(self) -> str:
        """Blank while it runs."""
        if self.process.poll() is None:
            return ""
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 3000))
        log = self._log.read().decode(errors="replace")
        return f"the exchange ended with status {self.process.returncode}. The end of its log:\n{log}"

    def stop(self) -> None:
        self._end(kill=False)
        self._log.close()
        if self.data is not None:
            self.data.cleanup()

    def _start(self, before: dict[str, Any] | None) -> dict[str, Any]:
        request = json.dumps(self._request | {"before": before}, default=str)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, Path(__file__).parents[2]],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # Ctrl-C in a debugger is not meant for it.
        )
        return self._ask(request)

    def _end(self, *, kill: bool) -> None:
        if not hasattr(self, "process"):
            return
        if not kill:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(10)
        self.process.kill()
        self.process.wait()

    def _ask(self, request: str) -> dict[str, Any]:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        with self.process.stdout as output:
            with self.process.stdin as pipe:
                pipe.write(request.encode())
            if not select([output], [], [], _START_SECONDS)[0]:
                raise ControlError(f"the exchange did not start in {_START_SECONDS} s")
            line = output.readline()
        if not line:
            self.process.wait()
            raise ControlError(self.last_words())
        answer: dict[str, Any] = json.loads(line)
        if "error" in answer:
            raise ControlError(f"the exchange cannot start: {answer['error']}")
        return answer
