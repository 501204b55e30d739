"""An exchange as a child process."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from select import select
from typing import Any, Final

from elox.client.control import NO_WINDOWS, ControlError

# Run with -P, so that no module of the user's is taken for one of ours. This copy of elox is found even if uninstalled.
_PROGRAM: Final = "import sys; sys.path.append(sys.argv[1]); from elox.tools.testbed import main; main()"
_START_SECONDS: Final = 60


class Child:
    def __init__(self, file: str | None, tables: Mapping[str, Any], demo: bool) -> None:
        if sys.platform == "win32":
            raise ControlError(f"{NO_WINDOWS}: Exchange.attach(URL), or pytest --elox-url URL")
        request = json.dumps({"file": file, "tables": tables, "demo": demo, "parent": os.getpid()}, default=str)
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, Path(__file__).parents[2]],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # Ctrl-C in a debugger is not meant for it.
        )
        try:
            answer = self._ask(request)
        except BaseException:
            self.stop()
            raise
        self.url = f"http://{answer['host']}:{answer['ports']['control']}"

    def last_words(self) -> str:
        """Blank while it runs."""
        if self.process.poll() is None:
            return ""
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 3000))
        log = self._log.read().decode(errors="replace")
        return f"the exchange ended with status {self.process.returncode}. The end of its log:\n{log}"

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._log.close()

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
