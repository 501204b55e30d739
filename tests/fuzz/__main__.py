"""Coverage-guided fuzzing, after `pip install atheris`: `python -m tests.fuzz TARGET -max_total_time=120`."""

import logging
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["elox"]):
    from elox.server.logs import configure_logging
    from tests.fuzz.targets import TARGETS

if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"expected one of: {' '.join(TARGETS)}")
configure_logging(logging.ERROR)
function, samples = TARGETS[sys.argv[1]]
with tempfile.TemporaryDirectory() as corpus:
    for number, sample in enumerate(samples):
        Path(corpus, str(number)).write_bytes(sample)
    atheris.Setup([sys.argv[0], corpus, *sys.argv[2:]], function)
    atheris.Fuzz()
