"""A FIX port and its session."""

from elox.engine.model.settings import PortSpec
from elox.gateways.faults import Kind
from elox.gateways.fix.reports import Reports
from elox.gateways.fix.store import JournaledStore
from elox.gateways.hub import Hub
from elox.gateways.logins import Login
from elox.protocols.fix.dictionary import VERSIONS, spoken
from elox.protocols.fix.session import Application, Publisher, Session


class FixPort:
    def __init__(self, hub: Hub, spec: PortSpec, login: Login, comp_id: str) -> None:
        self.hub = hub
        self.sequencer = hub.sequencer
        self.spec = spec
        self.name = spec.name
        self.login = login
        self.store = JournaledStore(self.sequencer, self.name)
        self.entering: dict[int, str] = {}  # The order now before the engine, which its rejection echoes.
        self._comp_id = comp_id
        self._version = f"{self.name}/version"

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
            spoken(begin_string, self.login.dialect),
            self._comp_id,
            self.spec.user,
            self.store,
            self._application,
            self._publisher,
            self.hub.clock,
            reset_on_logon=self.login.reset_on_logon,
            honours_reset_flag=self.login.dialect != "inet",
            max_held=self.hub.limits.held_messages,
        )

    def speak(self, begin_string: str) -> None:
        """Another version is another session, which starts from 1."""
        if begin_string != self.session.dictionary.begin_string:
            self.sequencer.set_counter(self._version, VERSIONS.index(begin_string))
            self.store.reset()
            self.reopen()

    def send(self, msg_type: str, body: str, header: str = "") -> None:
        """An application message."""
        faults, session = self.hub.faults, self.session
        if faults.armed and session.link is not None and faults.strikes(Kind.SKIP_SEQUENCE, self.name):
            session.skip_number()
        session.send(msg_type, body, header)
