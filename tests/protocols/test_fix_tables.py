"""Our tag tables against QuickFIX's dictionaries, and our own dictionary as a file."""

from xml.etree import ElementTree

import pytest

from elox.protocols.fix.dictionary import VERSIONS, spoken, standard
from tests.support import needs
from tests.support.process import elox

KINDS = {
    "text": "STRING CURRENCY EXCHANGE COUNTRY MONTHYEAR",
    "words": "MULTIPLEVALUESTRING",
    "data": "DATA",
    "char": "CHAR",
    "flag": "BOOLEAN",
    "int": "INT DAYOFMONTH",
    "length": "LENGTH",
    "seqnum": "SEQNUM",
    "count": "NUMINGROUP",
    "qty": "QTY",
    "price": "PRICE PRICEOFFSET",
    "decimal": "FLOAT AMT PERCENTAGE",
    "date": "LOCALMKTDATE",
    "time": "UTCTIMESTAMP",
}
ONLY_SENT = "89r"  # Our tables have just the tags that we send in these.


class Published:
    def __init__(self, root):
        self.root = root
        self.fields = {int(field.get("number")): field for field in root.find("fields")}
        self.tags = {field.get("name"): tag for tag, field in self.fields.items()}
        self.components = {component.get("name"): component for component in root.find("components")}
        self.bodies = {message.get("msgtype"): self.members(message) for message in root.find("messages")}

    def members(self, element, required=True):
        """Each tag, with whether it is required and its group's tags in order."""
        found = {}
        for child in element:
            needed = required and child.get("required") == "Y"
            if child.tag == "component":
                found |= self.members(self.components[child.get("name")], needed)
            else:
                found[self.tags[child.get("name")]] = (needed, list(self.members(child, False).items()))
        return found


def plain(members, required=True):
    return {tag: (required and each.required, list(plain(each.group, False).items())) for tag, each in members.items()}


@pytest.fixture(scope="module", params=VERSIONS)
def pair(request):
    (path,) = needs.data(f"fix-dictionaries/{request.param.replace('.', '')}.xml")
    return standard(request.param), Published(ElementTree.parse(path).getroot())


def test_the_same_tags_and_message_types_exist(pair):
    ours, theirs = pair
    assert ours.tags == set(theirs.fields)
    assert ours.message_types == set(theirs.bodies)


def test_header_trailer_and_bodies_agree(pair):
    ours, theirs = pair
    assert plain(ours.header) == theirs.members(theirs.root.find("header"))
    assert plain(ours.trailer) == theirs.members(theirs.root.find("trailer"))
    for key, members in ours.bodies.items():
        expected = theirs.bodies[key]
        if key in ONLY_SENT:
            expected = {tag: member for tag, member in expected.items() if tag in members or member[0]}
        assert plain(members) == expected, key


def test_names_types_and_values_agree(pair):
    ours, theirs = pair
    for tag, field in ours.fields.items():
        published = theirs.fields[tag]
        assert field.name == published.get("name")
        assert published.get("type") in KINDS[field.kind].split(), field
        if tag != 35 and field.kind != "flag":
            assert field.values == {value.get("enum") for value in published}, field


@pytest.mark.parametrize(("version", "dialect", "lacks"), [("4.2", "inet", "H"), ("4.4", "standard", "")])
def test_the_written_dictionary_says_what_the_port_checks(version, dialect, lacks):
    done = elox("fix-dictionary", "--version", version, "--dialect", dialect)
    written, ours = Published(ElementTree.fromstring(done.stdout)), spoken(f"FIX.{version}", dialect)

    assert written.bodies == {key: plain(members) for key, members in ours.bodies.items() if key != lacks}
    assert [value.get("enum") for value in written.fields[20006]] == ["E", "N", "R"]
    assert list(written.members(written.root.find("header")))[:3] == [8, 9, 35]
