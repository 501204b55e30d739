"""QuickFIX's scripted conversations with an acceptor, played against the real server over TCP."""

import re
import time

import pytest

from elox.gateways.fix import holding
from tests.support import needs
from tests.support.spec import fix_messages, utc
from tests.support.venue import Venue

# Their orders have no quantity, so they need an application that sends them back.
ECHO = """
    2d_GarbledMessage 2f_PossDupOrigSendingTimeTooHigh 2m_BodyLengthValueNotCorrect 3b_InvalidChecksum
    8_AdminAndApplicationMessages 14e_IncorrectEnumValue 15_HeaderAndBodyFieldsOrderedDifferently
    19b_PossResendMessageThatHasNotBeenSent 21_RepeatingGroupSpecifierWithValueOfZero
"""
SESSION = """
    1a_ValidLogonWithCorrectMsgSeqNum 1a_ValidLogonMsgSeqNumTooHigh 1c_InvalidSenderCompID
    1d_InvalidLogonBadSendingTime 1d_InvalidLogonLengthInvalid 1e_NotLogonMessage 2a_MsgSeqNumCorrect
    2b_MsgSeqNumTooHigh 2c_MsgSeqNumTooLow 2e_PossDupAlreadyReceived 2i_BeginStringValueUnexpected
    2k_CompIDDoesNotMatchProfile 2r_UnregisteredMsgType 2t_FirstThreeFieldsOutOfOrder 4b_ReceivedTestRequest
    6_SendTestRequest 7_ReceiveRejectMessage 8_OnlyAdminMessages 10_MsgSeqNumEqual 10_MsgSeqNumGreater
    11a_NewSeqNoGreater 11c_NewSeqNoLess 13b_UnsolicitedLogoutMessage 14a_BadField 14b_RequiredFieldMissing
    14d_TagSpecifiedWithoutValue 14g_HeaderBodyTrailerFieldsOutOfOrder 14i_RepeatingGroupCountNotEqual
    AlreadyLoggedOn ReverseRoute
"""
ACCEPTOR = {
    "fix": {"comp_id": "ISLD"},
    "members": [{"mpid": "TW"}],
    "ports": [{"protocol": "fix", "user": "TW42", "member": "TW", "reset_on_logon": True}],
}
FIX50_DIFFERENCES = [
    ("|20=0|", "|"),  # There is no ExecTransType.
    ("|371=386|372=D|", "|371=386|372=D|373=16|"),  # 4.2 has no reasons above 11.
    ("required order|371=34|372=D|", "required order|371=34|372=D|373=14|"),
    ("|40=1|60=<TIME>|54=1|21=3|11=id|", "|40=1|60=<TIME>|55=X|21=3|11=id|"),  # Side is required, and Symbol is not.
    ("|371=55|372=D|373=1|", "|371=54|372=D|373=1|"),
]
LOOSE = {"10": r"\d{3}"} | dict.fromkeys(("42", "52", "60", "122"), r"\d{8}-\d\d:\d\d:\d\d")


class Echo:
    message_types = "Dd"

    def __init__(self, fix_port, reporter):
        self.port, self.seen = fix_port, set()

    def on_message(self, message):
        fields, dictionary = message.fields, self.port.session.dictionary
        name = (self.port.session.link, fields.get(11))
        if fields.get(97) == "Y" and name in self.seen:
            return
        self.seen.add(name)
        body = "".join(f"{tag}={fields[tag]}\x01" for tag in sorted(fields) if tag not in {*dictionary.header, 10})
        self.port.send(message.msg_type, body, f"97={fields[97]}\x01" if 97 in fields else "")


class Player:
    def __init__(self, venue):
        self.venue, self.connections, self.unread = venue, {}, {}

    async def play(self, line):
        kind, number, text = re.fullmatch(r"([iIeE])(?:(\d),)?(.*)", line).groups("1")
        if kind == "I":
            self.unread[number] += await self.connections[number].ask(self.complete(text))
        elif kind == "E":
            await self.wait(number, 15)
            self.compare(self.take(number), self.complete(text))
        elif kind == "e":
            await self.wait(number, 10)
            assert (self.connections[number].closed, self.unread[number]) == (True, b"")
        elif text == "CONNECT":
            self.connections[number], self.unread[number] = self.venue.raw("fix"), b""
        else:
            self.connections.pop(number).close()
            await self.venue.pass_real_time(0)

    def complete(self, text):
        text = re.sub(r"<TIME([+-]\d+)?>", lambda at: utc(self.venue.real_clock() + int(at[1] or 0)), text)
        if text.startswith("8="):
            begin, _, rest = text.partition("\x01")
            trailer = re.search(r"(?<=\x01)10=[^\x01]*\x01$", text)
            if "\x019=" not in text:
                text = f"{begin}\x019={len(rest) - (len(trailer[0]) if trailer else 0)}\x01{rest}"
            if not trailer:
                text += f"10={sum(text.encode('latin-1')) % 256:03}\x01"
        return text.encode("latin-1")

    async def wait(self, number, seconds):
        connection = self.connections[number]
        for _ in range(4 * seconds):
            self.unread[number] += await connection.ask()
            if self.unread[number] or connection.closed:
                return
            await self.venue.pass_real_time(0.25)

    def take(self, number):
        found = re.match(rb".*?\x0110=\d+\x01", self.unread[number], re.DOTALL)
        assert found, "no message came"
        self.unread[number] = self.unread[number][found.end() :]
        assert len(fix_messages(found[0])) == 1
        return found[0]

    @staticmethod
    def compare(received, expected):
        def fields(message):
            pairs = [field.partition("=")[::2] for field in message.decode("latin-1").split("\x01")]
            return [(tag, "any" if tag in LOOSE and re.search(LOOSE[tag], value) else value) for tag, value in pairs]

        assert fields(received) == fields(re.sub(rb"\x0110=\d+", b"\x0110=000", expected))


def over_fixt(line):
    """The line as it is for FIX 5.0 SP2. A BodyLength that was right, or wrong by so much, stays so."""
    changed = line.replace("8=FIX.4.2", "8=FIXT.1.1")
    if "\x0135=A\x01" in line:
        changed = re.sub(r"(\x01108=\d+\x01)", "\\g<1>1137=9\x01", changed)
    for old, new in FIX50_DIFFERENCES:
        changed = changed.replace(old.replace("|", "\x01"), new.replace("|", "\x01"))
    grown = len(changed) - len(line) - (changed.count("FIXT") - line.count("FIXT"))
    return re.sub(r"(?<=\x019=)\d+", lambda length: str(int(length[0]) + grown), changed, count=1)


def test_every_script_is_played():
    assert sorted(path.stem for path in needs.data("fix-session/fix42/*.def")) == sorted((ECHO + SESSION).split())


@pytest.mark.parametrize(
    "name", [*SESSION.split(), *(pytest.param(name, marks=pytest.mark.uncompiled) for name in ECHO.split())]
)
@pytest.mark.parametrize("form", [str, over_fixt], ids=["4.2", "FIXT"])
async def test_script(venues, monkeypatch, name, form):
    (script,) = needs.data(f"fix-session/fix42/{name}.def")
    start = float(int(time.time()))
    monkeypatch.setattr(Venue, "real_clock", lambda venue: start + venue.skew)
    if name in ECHO.split():
        monkeypatch.setattr(holding, "Requests", Echo)
    player = Player(await venues.start(**ACCEPTOR))

    for line in script.read_text("latin-1").split("\n"):
        if line and not line.startswith("#"):
            print(form(line).replace("\x01", "|"))
            await player.play(form(line))
