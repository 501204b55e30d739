"""The promise, under seeded crashes at any byte, power cuts, reconnects and split reads.

SIMULATION_SEEDS=10000 runs more; SIMULATION_SEEDS=41:42 runs seed 41 alone.
"""

import asyncio
import os
import shutil
from collections import Counter
from random import Random

import pytest

from elox.engine.engine import Engine
from elox.engine.model.commands import SetAwayQuote
from elox.gateways import names, stream
from elox.server.journal import durable, store
from elox.server.journal.directory import Directory
from tests.support import spec
from tests.support.offline import REAL_TIME, Offline, configured, whole_state

*FIRST, LAST = map(int, os.environ.get("SIMULATION_SEEDS", "240").split(":"))
SEEDS = range(*FIRST, LAST)
CONFIGS = {sync: configured(journal={"sync": sync}) for sync in (False, True)}
OUCH_KINDS = [b"YAN\0\0\0\0N ", b"YAN\0\0\0\0NE", b"NAN\0\0\0\0N ", b"MAN\0\0\0\0E ", b"PAN\0\0\0\0N "]
FIX_KINDS = ["", "20006=E|", "111=100|", "9140=M|9355=E|", "18=R|", "59=3|"]


class Disk:
    """Stops the process in the middle of a write, and knows how much of the journal has been synced."""

    def __init__(self, monkeypatch):
        self.budget = None
        self.unsynced = 0
        monkeypatch.setattr(store, "write_all", self.write)
        monkeypatch.setattr(durable, "_sync_data", self.sync)
        monkeypatch.setattr(durable, "sync_path", lambda path: None)
        monkeypatch.setattr("elox.server.journal.files.sync_path", lambda path: None)
        self.journal = None

    def write(self, descriptor, data):
        part = data if self.budget is None else data[: self.budget]
        os.write(descriptor, part)
        self.unsynced += len(part) * (descriptor == self.journal())
        if self.budget is not None:
            self.budget -= len(data)
            if self.budget <= 0:
                self.budget = None
                raise SystemError("killed")

    def sync(self, descriptor):
        self.unsynced = 0


class Client:
    def __init__(self, random, user):
        self.random, self.user = random, user
        self.wire = None
        self.orders = []

    def connect(self, server):
        self.wire, self.unsent, self.unread = server.connect(self.listener), b"", b""
        self.log_in()

    def exchange(self, everything=False):
        """Send some of what is waiting, and read some of what has come."""
        cut = len(self.unsent) if everything else self.random.randint(0, len(self.unsent) + 100)
        self.wire.feed(self.unsent[:cut])
        self.unsent = self.unsent[cut:]
        self.read()

    def read(self):
        self.unread += self.wire.take()
        self.unread = self.parse(self.unread)

    def price(self, is_buy):
        return 110_300 + (-100 if is_buy else 100) * self.random.randint(-1, 4)


class Soup(Client):
    def __init__(self, random, user, listener):
        super().__init__(random, user)
        self.listener = listener
        self.told, self.sent, self.session = [], [], b""

    def log_in(self, sequence=None):
        self.position = (sequence or self.random.randint(1, len(self.told) + 1)) - 1
        self.unsent = spec.login(self.user, sequence=b"%d" % (self.position + 1)) + b"".join(self.sent)

    def parse(self, data):
        for packet in spec.packets(data):
            if packet[:1] == b"A":
                assert int(packet[11:]) == self.position + 1, "messages that were sent are gone"
                assert self.session in (b"", packet[1:11])
                self.session = packet[1:11]
            elif packet[:1] == b"S":
                self.told += [packet[1:]] * (self.position == len(self.told))
                assert self.told[self.position] == packet[1:], "a message changed"
                self.position += 1
        return b""

    def act(self):
        if self.listener == "itch":
            return
        random, token, is_buy = self.random, b"T%d" % len(self.sent), self.random.random() < 0.5
        if self.orders and random.random() < 0.3:
            old = random.choice(self.orders)
            message = random.choice([spec.cancel(old), spec.replace(old, token, 300, self.price(is_buy))])
        else:
            self.orders.append(token)
            side = b"B" if is_buy else b"S"
            message = spec.enter(
                token, side, random.randint(1, 4) * 100, price=self.price(is_buy), tail=random.choice(OUCH_KINDS)
            )
        self.sent.append(message)
        self.unsent += message

    def check(self, market):
        assert self.position == len(self.told)
        answered = Counter(message[9:23].strip() for message in self.told if message[:1] in b"AJ")
        open_shares = Counter()
        if self.listener == "itch":
            return
        assert answered == Counter(self.orders), "an order was lost or doubled"
        for message in self.told:
            kind, token = message[:1], message[9:23].strip().decode("latin-1")
            if kind in b"AU":
                open_shares.pop(message[65:79].strip().decode(), None)
                open_shares[token] = int.from_bytes(message[24:28])
            elif kind in b"EC":
                open_shares[token] -= int.from_bytes(message[23:27])
        orders = market.ports[f"ouch42:{self.user.decode()}"].orders
        assert +open_shares == {token: order.open for token, order in orders.items()}


class Fix(Client):
    listener = "fix"

    def __init__(self, random, user):
        super().__init__(random, user)
        self.told = {}  # Each number's body; None for a session message.
        self.sent = {}
        self.number = self.highest = self.answered = 0

    def send(self, msg_type, body):
        self.number += 1
        if msg_type in "DF":
            self.sent[self.number] = msg_type, body
        self.unsent += spec.fix(msg_type, self.number, body, sender=self.user, now=REAL_TIME)

    def log_in(self, sequence=None):
        self.send("A", "98=0|108=30|")
        self.send("2", f"7={sequence or self.random.randint(1, self.highest + 1)}|16=0|")

    def parse(self, data):
        for message in spec.fix_messages(data):
            number = int(message[34])
            assert message[35] not in "53j", message
            if message.get(43) != "Y":
                assert number > self.highest, "a sequence number was used twice"
                self.highest = number
            body = {tag: value for tag, value in message.items() if tag not in (9, 10, 43, 52, 122)}
            if message[35] == "4":
                assert not any(self.told.get(skipped) for skipped in range(number, int(message[36]))), (
                    "a report is gone"
                )
                self.told |= dict.fromkeys(range(number, int(message[36])))
            else:
                body = body if message[35] in "89" else None
                assert self.told.setdefault(number, body) == body, "a message changed"
            if message[35] in "89":
                self.answered = max(self.answered, int(message[11][1:]))
            if message[35] == "2":
                assert int(message[7]) > self.answered, "it asks again for a message that it has answered"
                for again in range(int(message[7]), self.number + 1):
                    msg_type, text = self.sent.get(again, ("4", f"36={again + 1}|123=Y|"))
                    header = f"43=Y|122={spec.utc(REAL_TIME)}|"
                    self.unsent += spec.fix(msg_type, again, text, sender=self.user, header=header, now=REAL_TIME)
        return b""

    def act(self):
        random, name, side = self.random, f"C{self.number + 1}", self.random.choice([1, 2])
        if self.orders and random.random() < 0.3:
            old, side = random.choice(self.orders)
            self.send("F", f"11={name}|41={old}|54={side}|55=AAPL|60={spec.utc()}|")
        else:
            self.orders.append((name, side))
            price = f"{self.price(side == 1) / 10_000:.2f}"
            self.send("D", spec.fix_order(name, side, random.randint(1, 4) * 100, price, random.choice(FIX_KINDS)))

    def check(self, market):
        assert sorted(self.told) == list(range(1, self.highest + 1))
        reports = [body for _, body in sorted(self.told.items()) if body and body[35] == "8"]
        answered = Counter(report[11] for report in reports if report[150] in "08")
        assert answered == Counter(name for name, _ in self.orders), "an order was lost or doubled"
        assert len({report[17] for report in reports}) == len(reports)
        open_shares = Counter({report.get(41, report[11]): int(report[151]) for report in reports})
        assert +open_shares == {token: order.open for token, order in market.ports[f"fix:{self.user}"].orders.items()}


class Simulation:
    def __init__(self, seed, path, disk):
        self.random = random = Random(seed)
        self.path, self.disk, self.sync = path, disk, random.random() < 0.5
        self.clients = [Soup(random, b"ONE", "ouch42"), Soup(random, b"TWO", "ouch42"), Soup(random, b"FEED", "itch")]
        self.clients.append(Fix(random, "THREE"))
        self.crashes = 0
        disk.journal = lambda: None
        self.start()

    def start(self):
        self.disk.budget, self.disk.unsynced = None, 0
        self.server = Offline(CONFIGS[self.sync], self.path)
        self.disk.journal = lambda: self.server.core.store._journal
        oracle = Engine()  # One that never stopped.
        for batch in Directory(self.path).all_batches():
            for time, command, events in batch.entries:
                assert oracle.apply(command, time) == events
        assert whole_state(self.server.market) == whole_state(oracle.market)
        for client in self.clients:
            client.connect(self.server)

    def crash(self):
        self.crashes += 1
        self.server.core.close()
        for client in self.clients:
            client.read()  # All that left the server counts as told.
        directory, random = Directory(self.path), self.random
        if self.sync:  # The power went too.
            last = directory.numbers("journal")[-1]
            with directory.file("journal", last).open("r+b") as journal:
                journal.seek(-random.randint(0, self.disk.unsynced), os.SEEK_END)
                journal.write(random.choice([b"", bytes(random.randrange(99)), random.randbytes(random.randrange(99))]))
                journal.truncate()
            directory.file("history", last).write_bytes(random.randbytes(random.randrange(99)))
        self.start()

    def snapshot(self):
        """Now and then it is killed on the way."""
        core, stage = self.server.core, self.random.randrange(4)
        self.server.sequencer.commit()
        if self.server.failures:
            return
        if stage > 1:
            core.checkpoints.take_now()
            return
        core.store.next_segment()
        if stage:
            core.store.write_snapshot(b"never named", self.path / "snapshot-1-1.partial")
        self.crash()

    async def step(self):
        random, server = self.random, self.server
        client, draw = random.choice(self.clients), random.random()
        if draw < 0.7:
            for _ in range(random.randint(1, 3)):
                client.act()
            client.exchange()
        elif draw < 0.75:
            client.wire.close()
            await asyncio.sleep(0)
            client.connect(server)
        elif draw < 0.81:
            server.core.move_clock(server.market.now + random.choice([100, 300, 1100]) * 10**6)
        elif draw < 0.87:
            bid = 110_000 + 100 * random.randint(-1, 2)
            server.sequencer.submit(SetAwayQuote("AAPL", bid, 100, bid + 100 * random.randint(2, 6), 100))
        elif draw < 0.9:
            self.snapshot()
        elif draw < 0.98:
            self.disk.budget = random.randint(1, 1500)
        else:
            self.crash()
        if random.random() < 0.6:
            await asyncio.sleep(0)
        if self.server.failures:
            assert repr(self.server.failures) == "[SystemError('killed')]"
            self.crash()

    async def finish(self):
        self.crash()
        for client in self.clients:
            client.unsent = b""
            client.number = getattr(client, "number", 2) - 2
            client.log_in(sequence=1)
        for _ in range(40):
            for client in self.clients:
                client.exchange(everything=True)
            await asyncio.sleep(0)
        assert self.server.failures == []
        for client in self.clients:
            client.check(self.server.market)


@pytest.mark.timeout(0)
@pytest.mark.parametrize("part", range(4))
async def test_whatever_was_told_survives(part, tmp_path, monkeypatch):
    # Small blocks, so that a short run reaches the archive.
    monkeypatch.setattr(stream, "BLOCK_BYTES", 700)
    monkeypatch.setattr(names, "RUN_NAMES", 5)
    disk = Disk(monkeypatch)
    for seed in SEEDS[part::4]:
        simulation = None
        try:
            simulation = Simulation(seed, tmp_path / "data", disk)
            for _ in range(60):
                await simulation.step()
            await simulation.finish()
        except BaseException as error:
            error.add_note(f"seed {seed}: SIMULATION_SEEDS={seed}:{seed + 1}")
            raise
        finally:
            if simulation is not None:
                simulation.server.core.close()
        shutil.rmtree(tmp_path / "data")
