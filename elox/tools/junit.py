"""Results as JUnit XML, which CI servers show."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final, Literal, NamedTuple
from xml.etree import ElementTree

_NOT_XML: Final = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Case(NamedTuple):
    group: str
    name: str
    seconds: float
    outcome: Literal["passed", "failure", "error", "skipped"]
    why: str = ""  # Its first line is the summary.
    output: str = ""


def write_junit(path: Path, suite_name: str, cases: Sequence[Case]) -> None:
    outcomes = [case.outcome for case in cases]
    totals = {
        "tests": str(len(cases)),
        "failures": str(outcomes.count("failure")),
        "errors": str(outcomes.count("error")),
        "skipped": str(outcomes.count("skipped")),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name=suite_name)
    for case in cases:
        names = {"classname": _legal(case.group), "name": _legal(case.name), "time": f"{case.seconds:.3f}"}
        element = ElementTree.SubElement(suite, "testcase", names)
        if case.outcome != "passed":
            why = _legal(case.why)
            ElementTree.SubElement(element, case.outcome, message=why.partition("\n")[0]).text = why
        if case.output:
            ElementTree.SubElement(element, "system-out").text = _legal(case.output)
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)


def _legal(text: str) -> str:
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
