"""A FIX port and its session."""

from typing import Final, final

from elox.engine.model.commands import PassTime
from elox.engine.model.settings import PortSpec
from elox.engine.model.units import HOUR, SECOND
from elox.gateways.faults import Kind
from elox.gateways.fix.reports import Reports
from elox.gateways.fix.store import JournaledStore
from elox.gateways.hub import Hub
from elox.gateways.logins import Login
from elox.protocols.fix.dictionary import VERSIONS, spoken
from elox.protocols.fix.framing import FixMessage, parse
from elox.protocols.fix.session import Application, Link, Publisher, Session
from elox.protocols.fix.times import parse_time

_DAY: Final = 24 * HOUR


@final
class FixPort:
    def __init__(self, hub: Hub, spec: PortSpec, login: Login, comp_id: str) -> None:
        self.hub = hub
        self.sequencer = hub.sequencer
        self.spec = spec
        self.name = spec.name
        self.login = login
        self.store = JournaledStore(self.sequencer, self.name)
        self.entering: dict[int, str] = {}  # The request now before the engine, which its answer echoes.
        self.way_back = ""  # The header tags that send that answer back the way the request came.
        self._comp_id = comp_id
        self._version = f"{self.name}/version"
        self._real_date = f"{self.name}/began/real"  # Days since the epoch.
        self._market_date = f"{self.name}/began/market"

    def serve(self, application: Application, publisher: Publisher) -> None:
        """Start the session, which hands its application messages to these."""
        self._application = application
        self._publisher = publisher
        self.reopen()

    def reopen(self) -> None:
        """Take up the version and numbers that are on record."""
        begin_string = VERSIONS[self.sequencer.counter(self._version)]
        self.store.reopen()
        self.reports = Reports(begin_string, self.login.dialect)
        self.session = Session(
            spoken(begin_string, self.login.dialect, self.login.validation),
            self._comp_id,
            self.spec.user,
            self.store,
            self._application,
            self._publisher,
            self.hub.clock,
            reset_on_logon=self.login.reset_on_logon,
            honours_reset_flag=self.login.dialect != "inet",
            max_held=self.hub.limits.held_messages,
            on_begin=self._note_dates,
        )

    def connect(self, link: Link, logon: FixMessage) -> None:
        self.speak(logon.begin_string)
        self.sequencer.submit(PassTime())  # The market's date must be today's.
        if self.login.daily_reset and int(logon.fields[34]) == 1 < self.store.next_in and self._began_earlier(logon):
            self.store.reset()
        self.session.connect(link, logon)

    def renumber(self, next_in: int, next_out: int) -> None:
        self.store.expect(next_in)
        self.store.jump(next_out)
        self.session.forget_gaps()
        self._note_dates(None)

    def speak(self, begin_string: str) -> None:
        """Another version is another session, which starts from 1."""
        if begin_string != self.session.dictionary.begin_string:
            self.sequencer.set_counter(self._version, VERSIONS.index(begin_string))
            if not self.store.is_empty:  # Numbers that were set before the first Logon hold for any version.
                self.store.reset()
            self.reopen()

    def send(self, msg_type: str, body: str, header: str = "") -> None:
        """An application message."""
        self.send_encoded(msg_type, (header + body).encode("latin-1"))

    def send_encoded(self, msg_type: str, body: bytes) -> None:
        faults, session = self.hub.faults, self.session
        if faults.armed and session.link is not None and faults.strikes(Kind.SKIP_SEQUENCE, self.name):
            session.skip_number()
        session.send_encoded(msg_type, body)

    def _dates(self, logon: FixMessage | None) -> tuple[int, int]:
        """By the real clock in UTC, and by the market's. Midnight may come a moment sooner on the client's clock."""
        sent = 0 if logon is None else parse_time(logon.fields[52]) or 0
        return max(int(self.hub.clock()) * SECOND, sent) // _DAY, self.sequencer.engine.market.day.starts // _DAY

    def _note_dates(self, logon: FixMessage | None) -> None:
        real, market = self._dates(logon)
        self.sequencer.set_counter(self._real_date, real)
        self.sequencer.set_counter(self._market_date, market)

    def _began_earlier(self, logon: FixMessage) -> bool:
        real, market = self._dates(logon)
        if began := self.sequencer.counter(self._real_date):
            return began < real or self.sequencer.counter(self._market_date) < market
        first = parse(self.store.kept_from(1)[0])  # Format 1 kept no dates.
        return isinstance(first, FixMessage) and (parse_time(first.fields[52]) or 0) // _DAY < real
