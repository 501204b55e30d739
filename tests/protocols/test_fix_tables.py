"""Our tag tables against QuickFIX's dictionaries, and our own dictionary as a file."""

from xml.etree import ElementTree

import pytest

from elox.protocols.fix.dictionary import FIX42, FIX44, FIXT, ONLY_SENT, SESSION_TYPES, every_tag, spoken, standard
from tests.support import needs
from tests.support.process import elox

KINDS = {
    "text": "STRING CURRENCY EXCHANGE COUNTRY MONTHYEAR",
    "words": "MULTIPLEVALUESTRING MULTIPLECHARVALUE MULTIPLESTRINGVALUE",
    "data": "DATA",
    "char": "CHAR",
    "flag": "BOOLEAN",
    "int": "INT DAYOFMONTH TAGNUM",
    "length": "LENGTH",
    "seqnum": "SEQNUM",
    "count": "NUMINGROUP",
    "qty": "QTY",
    "price": "PRICE PRICEOFFSET",
    "decimal": "FLOAT AMT PERCENTAGE",
    "date": "LOCALMKTDATE",
    "time": "UTCTIMESTAMP",
    "utcdate": "UTCDATE UTCDATEONLY",
    "utctime": "UTCTIMEONLY",
}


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


def published(name):
    (path,) = needs.data(f"fix-dictionaries/{name}.xml")
    return Published(ElementTree.parse(path).getroot())


def narrowed(members, tags):
    """The required members and those among `tags`, in groups too."""
    return {
        tag: (required, list(narrowed(dict(group), tags).items()))
        for tag, (required, group) in members.items()
        if required or tag in tags
    }


def paths(members, under=()):
    return {path for tag, (_, group) in members.items() for path in ((*under, tag), *paths(dict(group), (*under, tag)))}


def check_field(field, published):
    assert field.name == published.get("name")
    assert published.get("type") in KINDS[field.kind].split(), field
    if field.tag != 35 and field.kind != "flag":
        assert field.values == {value.get("enum") for value in published}, field


@pytest.fixture(scope="module", params=[FIX42, FIX44])
def pair(request):
    return standard(request.param), published(request.param.replace(".", ""))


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
            expected = narrowed(expected, every_tag(members))
        assert plain(members) == expected, key


def test_names_types_and_values_agree(pair):
    ours, theirs = pair
    for tag, field in ours.fields.items():
        check_field(field, theirs.fields[tag])


def test_fix_50_is_a_part_of_what_is_published():
    ours, application, transport = standard(FIXT), published("FIX50SP2"), published("FIXT11")
    fields, bodies = application.fields | transport.fields, application.bodies | transport.bodies

    assert ours.tags == {tag for tag in fields if tag < 5000}
    assert ours.session_tags - {384, 385} == set(transport.fields) - {384, 385}
    assert ours.message_types == set(bodies)
    assert plain(ours.header) == transport.members(transport.root.find("header"))
    for tag, field in ours.fields.items():
        if tag not in (65, 336, 625):  # Free text here.
            check_field(field, fields[tag])
    for key, members in ours.bodies.items():
        described = {tag: member for tag, member in plain(members).items() if tag != 384}
        assert paths(described) <= paths(bodies[key]), key
        assert {tag for tag, (required, _) in bodies[key].items() if required} <= {
            tag for tag, (required, _) in described.items() if required
        }, key
        if key in ONLY_SENT:  # A client may check the order within a group.
            groups = {tag: group for tag, (_, group) in narrowed(bodies[key], every_tag(members)).items()}
            assert {tag: group for tag, (_, group) in described.items()} == groups, key


def written(version, dialect):
    return Published(ElementTree.fromstring(elox("fix-dictionary", "--version", version, "--dialect", dialect).stdout))


@pytest.mark.parametrize(("version", "dialect"), [("4.2", "inet"), ("4.4", "standard")])
def test_the_written_dictionary_says_what_the_port_checks(version, dialect):
    file, ours = written(version, dialect), spoken(f"FIX.{version}", dialect)

    assert file.bodies == {key: plain(members) for key, members in ours.bodies.items()}
    assert ("V" in file.bodies) == ("H" in file.bodies) == (dialect == "standard")
    assert [value.get("enum") for value in file.fields[20006]] == ["E", "N", "R"]
    assert list(file.members(file.root.find("header")))[:3] == [8, 9, 35]


def test_fix_50_is_written_as_two_files():
    application, transport = written("5.0", "standard"), written("FIXT.1.1", "standard")

    assert application.root.attrib == {"type": "FIX", "major": "5", "minor": "0", "servicepack": "2"}
    assert transport.root.attrib == {"type": "FIXT", "major": "1", "minor": "1", "servicepack": "0"}
    assert set(transport.bodies) == SESSION_TYPES
    assert application.bodies | transport.bodies == {
        key: plain(members) for key, members in spoken(FIXT, "standard").bodies.items()
    }
