"""A FIX client made of bare strings, which says exactly what a test tells it to."""

from tests.support.spec import fix, fix_messages, utc


class RawFix:
    def __init__(self, venue, version="FIX.4.2", user="RAW"):
        self.venue, self.version, self.user, self.number = venue, version, user, 0
        self.old = version == "FIX.4.2"

    async def log_on(self, more=""):
        self.raw = self.venue.raw("fix")
        return await self.ask("A", f"98=0|108=30|{'1137=9|' if self.version == 'FIXT.1.1' else ''}{more}")

    async def drop(self):
        self.raw.close()
        await self.venue.pass_real_time(0)

    def make(self, msg_type, body="", header="", number=None):
        """With the next number, unless it is given one."""
        self.number += number is None
        number = self.number if number is None else number
        return fix(msg_type, number, body, self.version, self.user, header, self.venue.real_clock())

    async def ask(self, *message, **options):
        return await self.read(self.make(*message, **options))

    async def read(self, data=b""):
        return fix_messages(await self.raw.ask(data))

    async def cancel(self, request, token):
        return await self.ask("F", f"11={request}|41={token}|54=1|55=AAPL|60={utc()}|")


async def logged_on(venue, version="FIX.4.2", user="RAW"):
    client = RawFix(venue, version, user)
    assert (await client.log_on())[0][35] == "A"
    return client


def listing(*ports):
    """The tables for these ports, all of one member. The first is RAW."""
    return {
        "members": [{"mpid": "FIRM", "elo_attested": True}],
        "ports": [{"protocol": "fix", "user": "RAW", "member": "FIRM"} | port for port in ports],
    }
