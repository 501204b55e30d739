"""The manual's links, and the files and control calls that it names."""

import re
from urllib.parse import urlsplit

from elox.control.context import all_calls
from tests.support.needs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_relative_link_leads_to_a_file_and_heading():
    links = [(page, urlsplit(link)) for page in PAGES for link in re.findall(r"\]\(([^)\s]+)\)", prose(page))]
    targets = [(page, page.parent / (link.path or page.name), link) for page, link in links if not link.scheme]
    broken = [
        f"{page.name}: {link.geturl()}"
        for page, target, link in targets
        if not target.exists() or (link.fragment and link.fragment not in anchors(target))
    ]
    assert targets
    assert broken == []


def test_every_source_path_that_is_named_exists():
    named = {path for page in PAGES for path in re.findall(r"[` ]((?:tests|elox)/[\w/.]*[\w/])", page.read_text())}
    assert named
    assert [path for path in sorted(named) if not (ROOT / path).exists()] == []


def test_the_control_page_names_every_call():
    page = (ROOT / "docs/protocols/control-api.md").read_text()
    names = [call.handler.__name__.replace("_", "-") for call in all_calls() if call.path.startswith("/v1/")]
    assert names
    assert [name for name in names if f"`{name}`" not in page] == []
