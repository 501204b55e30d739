"""Who may log in. Passwords stop here: no command or log line carries one."""

import hmac
from collections.abc import Iterable
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from elox.engine.model.commands import OpenPort
from elox.engine.model.names import is_mpid
from elox.engine.model.settings import MemberSpec, PortSpec, port_name
from elox.gateways.hub import Hub
from elox.protocols.fix.dictionary import Dialect, Validation


class Login(Struct, frozen=True, kw_only=True):
    protocol: str
    user: str
    password: str | None = None
    dialect: Dialect = "standard"
    reset_on_logon: bool = False
    validation: Validation = "standard"
    daily_reset: bool = True
    cancel_on_disconnect: bool = False


class Logins:
    def __init__(self, hub: Hub, listed: Iterable[Login], members: Iterable[str], any_fix: Login) -> None:
        """`any_fix` has the settings of a FIX login that is not listed."""
        self._any_fix = any_fix
        self._hub = hub
        self._listed = {port_name(login.protocol, login.user): login for login in listed}
        self._configured_members = frozenset(members)
        # Of the market's ports, as far as they have been read. Neither ports nor members are ever removed from one.
        self._run = ""
        self._ports_read = 0
        self._members: dict[str, str] = {}  # By user, in capitals.
        self._numbers: dict[str, int] = {}  # By stem: the last number that a new member's name took.

    def settings(self, protocol: str, user: str) -> Login:
        if (listed := self._listed.get(port_name(protocol, user))) is not None:
            return listed
        return replace(self._any_fix, user=user) if protocol == "fix" else Login(protocol=protocol, user=user)

    def knows(self, protocol: str, user: str) -> bool:
        if self._listed:
            return port_name(protocol, user) in self._listed
        return 0 < len(user) <= 64 and user.isascii() and user.isprintable()

    def check(self, protocol: str, user: str, password: str) -> str:
        """Why this login is refused; blank if it is let in."""
        if not self.knows(protocol, user):
            expected = f"a user that is listed for {protocol}" if self._listed else "1 to 64 printable characters"
            return f"user {user[:80]!a} came; expected {expected}"
        wanted = self.settings(protocol, user).password
        if wanted is None:
            return ""
        if protocol != "fix":  # SoupBinTCP ignores case.
            wanted, password = wanted.upper(), password.upper()
        return "" if hmac.compare_digest(wanted.encode(), password.encode()) else f"wrong password for {user}"

    def open_port(self, protocol: str, user: str) -> str:
        """Give an unlisted login its port, the first time. Returns why it cannot have one; blank if it has."""
        market = self._hub.sequencer.engine.market
        cancels = self.settings(protocol, user).cancel_on_disconnect
        if (known := market.ports.get(port_name(protocol, user))) is not None:
            if protocol == "fix" and known.spec.cancel_on_disconnect != cancels:  # `[fix]` changed over a restart.
                spec = replace(known.spec, cancel_on_disconnect=cancels)
                self._hub.sequencer.submit(OpenPort(spec, known.member.spec))
            return ""
        if len(market.ports) >= self._hub.limits.ports:
            return f"there are already {len(market.ports)} ports (limits.ports)"
        mpid = self._member_for(user)
        port = PortSpec(protocol=protocol, user=user, member=mpid, any_firm=True, cancel_on_disconnect=cancels)
        self._hub.sequencer.submit(OpenPort(port, MemberSpec(mpid=mpid, elo_attested=True)))
        return ""

    def _member_for(self, user: str) -> str:
        market = self._hub.sequencer.engine.market
        if user.upper() in self._configured_members:
            return user.upper()
        if market.run != self._run or len(market.ports) < self._ports_read:
            self._run, self._ports_read, self._members, self._numbers = market.run, 0, {}, {}
        for port in reversed(list(islice(reversed(market.ports.values()), len(market.ports) - self._ports_read))):
            self._members.setdefault(port.spec.user.upper(), port.spec.member)
        self._ports_read = len(market.ports)
        if user.upper() in self._members:
            return self._members[user.upper()]
        stem = "".join(filter(str.isalnum, user.upper()))[:4]
        number = self._numbers.get(stem, 1)
        while True:
            name = stem if number == 1 else stem[: 4 - len(f"{number:X}")] + f"{number:X}"
            if is_mpid(name) and name not in market.members:
                self._numbers[stem] = number
                return name
            number += 1
