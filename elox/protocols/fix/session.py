"""The acceptor's side of a FIX session: logon, sequence numbers, gaps, resends and timers.

A session outlives its connections. Where the standard is loose, it does as QuickFIX does.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Final, Protocol, final

from elox.protocols.fix.dictionary import FIX42, FIX50SP2, FIXT, SESSION_TYPES, Dictionary
from elox.protocols.fix.framing import FixMessage, frame, join
from elox.protocols.fix.message import whole_number
from elox.protocols.fix.resend import NOT_KEPT, Resend
from elox.protocols.fix.times import TimeReader, format_time, parse_time
from elox.protocols.fix.validation import TEXTS, Fault, Reason, validate
from elox.protocols.fix.writing import Envelope

MAX_LATENCY_SECONDS: Final = 120
LOGOUT_WAIT_SECONDS: Final = 2.0
RESET_TEXT: Final = "The exchange was reset"  # In the Logout after which both numbers start again.
# Each routing tag, and the tag of an answer that holds its value.
MIRRORED: Final = {50: 57, 57: 50, 115: 128, 116: 129, 128: 115, 129: 116, 142: 143, 143: 142, 144: 145, 145: 144}


class Store(ABC):
    """What a session keeps between connections. Not a Protocol: compiled, those are called by name."""

    next_in: int

    @property
    @abstractmethod
    def next_out(self) -> int: ...

    @abstractmethod
    def expect(self, number: int) -> None: ...

    @abstractmethod
    def keep(self, message: bytes) -> None: ...

    @abstractmethod
    def kept_from(self, number: int) -> list[bytes]:
        """Some of the messages sent, starting with this one."""

    @abstractmethod
    def first_used(self, number: int) -> int:
        """This number or, if an operator had the session pass over it, the next that it did not."""

    @abstractmethod
    def reset(self) -> None: ...


class Link(Protocol):
    """The connection."""

    def send(self, data: bytes) -> None: ...
    def close(self, reason: str, /) -> None:
        """A blank reason is an orderly end."""

    def complain(self, text: str, /) -> None: ...
    def request_pump(self) -> None:
        """Call `Session.pump` when there is room for more output."""


class Application(ABC):
    message_types: frozenset[str]

    @abstractmethod
    def on_message(self, message: FixMessage) -> None: ...


class Publisher(Protocol):
    """Takes subscriptions, and other requests whose answers may have to wait."""

    def takes(self, msg_type: str) -> bool: ...
    def on_message(self, message: FixMessage) -> None: ...
    def on_resend(self, first: int) -> None: ...
    def on_disconnect(self) -> None: ...
    def catch_up(self) -> None:
        """Send what is due."""


def check_logon(dictionary: Dictionary, message: FixMessage, now: float) -> str:
    """Why this first message cannot be a Logon; blank if it can."""
    fault = validate(dictionary, message)
    if fault is not None:
        return f"bad Logon: {TEXTS[fault.reason]} (tag {fault.tag})"
    if not _is_timely(TimeReader(), message, now):
        return f"SendingTime is {message.fields[52]}; expected UTC, within {MAX_LATENCY_SECONDS} s of {_stamp(now)}"
    if int(message.fields[108]) < 0 or message.fields[98] != "0":
        return f"Logon has 98={message.fields[98]} and 108={message.fields[108]}; expected 98=0 and 108 of 0 or more"
    return ""


@final
class Session:
    def __init__(
        self,
        dictionary: Dictionary,
        our_id: str,
        their_id: str,
        store: Store,
        application: Application,
        publisher: Publisher,
        clock: Callable[[], float],
        *,
        reset_on_logon: bool = False,
        honours_reset_flag: bool = True,
        max_held: int = 10_000,
        on_begin: Callable[[FixMessage], object] = bool,
    ) -> None:
        self.dictionary = dictionary
        self.our_id = our_id
        self.their_id = their_id
        self.store = store
        self.link: Link | None = None
        self._application = application
        self._publisher = publisher
        self._clock = clock
        self._sending_times = TimeReader()
        self._envelope = Envelope(dictionary.begin_string, our_id, their_id)
        self._reset_on_logon = reset_on_logon
        self._honours_reset_flag = honours_reset_flag
        self._max_held = max_held
        self._on_begin = on_begin  # Given the Logon that starts a session.
        self.interval = 0  # HeartBtInt.
        self._last_heard = self._last_sent = 0.0
        self._testing = False
        self._logout_sent: float | None = None
        self._logout_reason = ""
        # Messages beyond a gap, each with its fault. None stands for one already dealt with.
        self._held: dict[int, tuple[FixMessage, Fault | None] | None] = {}
        self._held_bytes = 0
        self._asked_to = 0  # The end of the gap that our last ResendRequest was for.
        self._resend: Resend | None = None
        self._unwritten = 0  # The first new message that is waiting for a resend to finish.

    def connect(self, link: Link, logon: FixMessage) -> None:
        """`logon` has passed `check_logon`."""
        self.link = link
        self._last_heard = self._clock()
        if self._reset_on_logon:
            self.store.reset()
        self._logon(logon)

    def disconnect(self) -> None:
        self.link = self._logout_sent = None
        self._testing = False
        self.forget_gaps()
        self._publisher.on_disconnect()

    def forget_gaps(self) -> None:
        """Drop what waits on either sequence."""
        self._resend = None
        self._unwritten = self._held_bytes = self._asked_to = 0
        self._held.clear()

    def send(self, msg_type: str, body: str, header: str = "") -> None:
        """Number and keep a message, and write it if the client is here. `header` holds further header tags."""
        self.send_encoded(msg_type, (header + body).encode("latin-1"))

    def send_encoded(self, msg_type: str, body: bytes) -> None:
        now = self._clock()
        number = self.store.next_out
        message = self._envelope.wrap(msg_type, number, now, body)
        self.store.keep(message)
        if self.link is None or self._logout_sent is not None:
            return
        self._last_sent = now
        if self._resend is not None or self._unwritten:
            self._unwritten = self._unwritten or number
        else:
            self.link.send(message)

    @property
    def is_clear(self) -> bool:
        """Whether a message would be written now: the client is here, and no resend is under way."""
        return self.link is not None and self._logout_sent is None and self._resend is None and not self._unwritten

    def send_once(self, msg_type: str, body: str) -> None:
        """Write a message that goes stale. Only its number is kept, so a resend fills the gap. It must be clear."""
        assert self.link is not None
        now = self._last_sent = self._clock()
        message = self._envelope.wrap(msg_type, self.store.next_out, now, body.encode("latin-1"))
        self.store.keep(NOT_KEPT)
        self.link.send(message)

    def skip_number(self) -> None:
        """Use up a number on a Heartbeat that is never written, so that the client sees a gap."""
        link, self.link = self.link, None
        self.send("0", "")
        self.link = link

    def reject_business(self, message: FixMessage, reason: int, text: str, reference: str = "") -> None:
        self._complain(f"message {message.fields[34]} of type {message.msg_type} refused: {text}")
        body = [(45, int(message.fields[34])), (58, text), (372, message.msg_type), (379, reference), (380, reason)]
        self.send("j", join(body), reverse_route(message.fields))

    def logout(self, reason: str, *, text: str = "", wait: bool = False) -> None:
        """Send Logout. Close at once, or with `wait` on the reply."""
        if self._logout_sent is None:
            self._resend, self._unwritten = None, 0
            self.send("5", join([(58, text)]))
            self._logout_sent = self._clock()
            self._logout_reason = reason
        if not wait:
            self._close(self._logout_reason)

    def receive(self, message: FixMessage) -> None:
        now = self._last_heard = self._clock()
        self._testing = False
        fields = message.fields
        if self._logout_sent is not None:
            if message.msg_type == "5":
                self._spend(message)
                self._close(self._logout_reason)
            return
        if message.begin_string != self.dictionary.begin_string:
            reason = f"BeginString is {message.begin_string!a}; expected {self.dictionary.begin_string}"
            self._spend(message)
            self.logout(reason, text="Incorrect BeginString", wait=True)
            return
        number = _number(message)
        if number < 0:
            self.logout("a message came with no usable MsgSeqNum", text="MsgSeqNum is missing or not a number")
            return
        fault = validate(self.dictionary, message)
        if fault is None and not _is_timely(self._sending_times, message, now):
            self._expel(message, Reason.SENDING_TIME, f"SendingTime is {fields[52]}; expected about {_stamp(now)}")
        elif fault is None and (fields[49] != self.their_id or fields[56] != self.our_id):
            came = f"CompIDs are {fields[49]!a} to {fields[56]!a}"
            self._expel(message, Reason.COMP_ID, f"{came}; expected {self.their_id} to {self.our_id}")
        elif fault is None and message.msg_type in SESSION_TYPES and self._handle_out_of_turn(message, number):
            pass
        elif number == self.store.next_in:
            self._process(message, fault)
        elif number > self.store.next_in:
            self._hold(number, (message, fault))
        elif fields.get(43) != "Y":
            self._too_low(number)
        elif fault is not None or 122 not in fields:
            self._reject(message, fault or Fault(Reason.REQUIRED_TAG_MISSING, 122))
        elif (parse_time(fields[122]) or 0) > (parse_time(fields[52]) or 0):
            self._expel(message, Reason.SENDING_TIME, f"OrigSendingTime {fields[122]} is after SendingTime")

    def release_next(self) -> bool:
        """Deal with one message that waited for a gap that has closed. Call it until False before each `receive`."""
        if not self._held or self.store.next_in not in self._held or self._logout_sent is not None:
            return False
        self._last_heard = self._clock()
        held = self._held.pop(self.store.next_in)
        if held is None:
            self.store.expect(self.store.next_in + 1)
        else:
            self._process(*held)
        return True

    def tick(self, is_muted: Callable[[], bool] = bool) -> None:
        self._publisher.catch_up()
        now = self._clock()
        silence = now - self._last_heard
        if self._logout_sent is not None:
            if now - self._logout_sent >= LOGOUT_WAIT_SECONDS:
                self._close(self._logout_reason)
        elif self.link is None or not self.interval:
            pass
        elif silence >= 2.4 * self.interval:
            self._close(f"nothing came for {silence:.1f} s; expected a Heartbeat every {self.interval} s")
        elif self._testing:
            pass
        elif silence >= 1.2 * self.interval:
            self._testing = True
            if not is_muted():
                self.send("1", "112=TEST\x01")
        elif now - self._last_sent >= self.interval:
            self._last_sent = now
            if not is_muted():
                self.send("0", "")

    def pump(self) -> None:
        """Write the next part of a resend, and after it the new messages that waited."""
        if self.link is None:
            return
        self._last_sent = self._clock()
        if self._resend is not None:
            self._resend.skip_to(self.store.first_used(self._resend.next))
            part = self._resend.serve(self.store.kept_from(self._resend.next), _stamp(self._last_sent))
            if self._resend.next > self._resend.last:
                self._resend = None
        elif self._unwritten:
            part = self.store.kept_from(self._unwritten)
            self._unwritten += len(part)
            if self._unwritten == self.store.next_out:
                self._unwritten = 0
        else:
            return
        for message in part:
            self.link.send(message)
        if self._resend is not None or self._unwritten:
            self.link.request_pump()
        else:
            self._publisher.catch_up()

    def _logon(self, message: FixMessage) -> None:
        number = int(message.fields[34])
        resets = self._resets(message)
        if resets and number != 1:
            text = f"ResetSeqNumFlag needs MsgSeqNum 1 but received {number}"
            self.logout(text, text=text)
            return
        if resets:
            link = self.link
            self.disconnect()
            self.link = link
            self.store.reset()
        wanted = int(message.fields.get(789, 0)) if 789 in self.dictionary.bodies["A"] else 0
        if number < self.store.next_in:
            self._too_low(number)
        elif wanted > self.store.next_out:
            text = f"NextExpectedMsgSeqNum too high, expecting at most {self.store.next_out} but received {wanted}"
            self.logout(text, text=text)
        else:
            if self.store.next_in == 1:
                self._on_begin(message)
            missed = 0 < wanted < self.store.next_out
            self.interval = max(0, int(message.fields[108]))
            version = FIX50SP2 if self.dictionary.begin_string == FIXT else ""
            self.send("A", join([(98, 0), (108, self.interval), (141, "Y" if resets else ""), (1137, version)]))
            if missed:
                self._start_resend(wanted, 0)
            self._count_handled(number)

    def _resets(self, logon: FixMessage) -> bool:
        return self._honours_reset_flag and logon.fields.get(141) == "Y"

    def _handle_out_of_turn(self, message: FixMessage, number: int) -> bool:
        """Deal with the session messages that do not wait for their number to come up."""
        fields = message.fields
        if message.msg_type == "5":
            self._spend(message)
            self.logout("")
        elif message.msg_type == "A" and self._resets(message):
            self._logon(message)
        elif message.msg_type == "2":
            if number not in self._held and not (number < self.store.next_in and fields.get(43) == "Y"):
                self._start_resend(int(fields[7]), int(fields[16]))
                self._count_handled(number)
        elif message.msg_type == "4" and fields.get(123) != "Y":
            self._move_to(message)
        else:
            return False
        return True

    def _process(self, message: FixMessage, fault: Fault | None) -> None:
        self.store.expect(self.store.next_in + 1)
        msg_type = message.msg_type
        if fault is not None:
            self._reject(message, fault)
        elif msg_type in self._application.message_types:
            self._application.on_message(message)
        elif self._publisher.takes(msg_type):
            self._publisher.on_message(message)
        elif msg_type == "1":
            self._publisher.catch_up()  # Clients take the Heartbeat to mean that they are up to date.
            self.send("0", f"112={message.fields[112]}\x01")
        elif msg_type == "4":
            self._move_to(message)
        elif msg_type == "A":
            self.logout("a second Logon came on a live session", text="Already logged on")
        elif msg_type in ("3", "j"):
            # Never answered, or two engines could reject each other for ever.
            self._complain(f"the client rejected our message {message.fields.get(45)}: {message.fields.get(58)!a}")
        elif msg_type != "0":
            self.reject_business(message, 3, "Unsupported Message Type")

    def _move_to(self, reset: FixMessage) -> None:
        number = int(reset.fields[36])
        if number < self.store.next_in:
            self._reject(reset, Fault(Reason.VALUE_OUT_OF_RANGE))
            return
        passed = range(self.store.next_in, number)
        self.store.expect(number)
        for skipped in passed if number - passed.start < len(self._held) else [n for n in self._held if n < number]:
            self._held.pop(skipped, None)

    def _count_handled(self, number: int) -> None:
        if number > self.store.next_in:
            self._hold(number, None)
        elif number == self.store.next_in:
            self.store.expect(number + 1)

    def _hold(self, number: int, held: tuple[FixMessage, Fault | None] | None) -> None:
        if not self._held:
            self._held_bytes = 0
        if not self._held or self.store.next_in > self._asked_to:  # Once for each gap.
            self._asked_to = min((later for later in self._held if later > self.store.next_in), default=number) - 1
            self._complain(f"MsgSeqNum {number} came; expected {self.store.next_in}, so asking for a resend")
            self.send("2", f"7={self.store.next_in}\x0116=0\x01")
        self._held.setdefault(number, held)
        self._held_bytes += held[0].size if held else 0
        if len(self._held) > self._max_held or self._held_bytes > self._max_held * 1024:
            text = f"too many messages wait for the gap at {self.store.next_in}; the limit is {self._max_held}"
            self.logout(text, text=text)

    def _start_resend(self, first: int, last: int) -> None:
        written = (self._unwritten or self.store.next_out) - 1
        if first > written or 0 < last < first:
            self._complain(f"messages {first} to {last} were asked for again; expected some from 1 to {written}")
            return
        first, last = max(first, 1), written if last <= 0 else min(last, written)
        if self._resend is not None:
            first, last = min(first, self._resend.next), max(last, self._resend.last)
        self._resend = Resend(first, last, self._gap_fill)
        self._publisher.on_resend(first)
        self.pump()

    def _gap_fill(self, first: int, after: int) -> bytes:
        now = _stamp(self._clock())
        header = [(35, 4), (34, first), (43, "Y"), (49, self.our_id), (52, now), (56, self.their_id), (122, now)]
        return frame(self.dictionary.begin_string, join([*header, (36, after), (123, "Y")]))

    def _reject(self, message: FixMessage, fault: Fault) -> None:
        number = _number(message)
        tag = "" if fault.tag is None else fault.tag
        where = "" if fault.tag is None else f" (tag {tag})"
        self._complain(f"message {number} of type {message.msg_type!a} rejected: {TEXTS[fault.reason]}{where}")
        known = self.dictionary.begin_string != FIX42 or fault.reason <= Reason.INVALID_MSG_TYPE
        body = [(45, number), (58, TEXTS[fault.reason]), (371, tag), (372, message.msg_type)]
        self.send("3", join([*body, (373, fault.reason.value if known else "")]), reverse_route(message.fields))

    def _expel(self, message: FixMessage, reason: Reason, why: str) -> None:
        self._spend(message)
        self._reject(message, Fault(reason))
        self.logout(why, wait=True)

    def _spend(self, message: FixMessage) -> None:
        if _number(message) == self.store.next_in:
            self.store.expect(self.store.next_in + 1)

    def _too_low(self, number: int) -> None:
        text = f"MsgSeqNum too low, expecting {self.store.next_in} but received {number}"
        self.logout(text, text=text)

    def _complain(self, text: str) -> None:
        if self.link is not None:
            self.link.complain(text)

    def _close(self, reason: str) -> None:
        link = self.link
        self.disconnect()
        if link is not None:
            link.close(reason)


def _number(message: FixMessage) -> int:
    """Negative if it has none that can be used."""
    return whole_number(message.fields.get(34, ""))


def _is_timely(times: TimeReader, message: FixMessage, now: float) -> bool:
    return times.read(message.fields[52]) and abs(times.nanoseconds / 1e9 - now) <= MAX_LATENCY_SECONDS


def _stamp(now: float) -> str:
    return format_time(int(now * 1000))


def reverse_route(fields: Mapping[int, str]) -> str:
    return join((ours, fields.get(theirs, "")) for ours, theirs in MIRRORED.items())
