"""FIX over TLS, with certificates made by the manual's own command."""

import asyncio
import re
import ssl
import subprocess
from pathlib import Path

import pytest

from elox.client import Exchange, FixClient
from elox.server.errors import ServerError
from tests.support import needs
from tests.support.spec import fix
from tests.support.venue import HOST, LISTENERS, settle

MANUAL = Path(__file__).parents[2] / "docs/protocols/fix.md"
LISTEN = dict.fromkeys([*LISTENERS, "fix_tls"], 0)


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """A directory for each party, with its cert.pem and key.pem."""
    needs.program("openssl")
    root, (command,) = tmp_path_factory.mktemp("pem"), re.findall(r"^openssl req[^`]*", MANUAL.read_text(), re.M)
    for party in ("server", "client", "stranger"):
        (root / party).mkdir()
        subprocess.run(["sh", "-c", command], cwd=root / party, check=True, capture_output=True)
    locked = ["-in", root / "server/key.pem", "-out", root / "locked.pem", "-aes128", "-passout", "pass:word"]
    subprocess.run(["openssl", "pkey", *locked], check=True)
    (root / "text.pem").write_text("not a certificate")
    return root


def files(pem, **others):
    return {
        name: str(pem / path) for name, path in ({"cert": "server/cert.pem", "key": "server/key.pem"} | others).items()
    }


def context(pem, party=""):
    made = ssl.create_default_context(cafile=pem / "server/cert.pem")
    if party:
        made.load_cert_chain(pem / party / "cert.pem", pem / party / "key.pem")
    return made


async def test_a_session_goes_on_from_the_plain_listener_and_through_a_drop(venues, pem):
    venue = await venues.start(listen=LISTEN, tls=files(pem))
    async with FixClient(HOST, venue.ports["fix"], "FIXC") as plain:
        await plain.expect({11: plain.enter("buy", 100, "AAPL", "11.00"), 39: 0})

    numbers = plain.next_out, plain.next_in
    async with FixClient(HOST, venue.ports["fix_tls"], "FIXC", resume=numbers, tls=context(pem)) as client:
        client.drop()
        names = [client.enter("buy", 100, "AAPL", "10.00") for _ in range(400)]
        assert [(await client.receive())[11] for _ in names] == names
    assert not [complaint for complaint in venue.complaints if "asking for a resend" not in complaint]


@pytest.mark.parametrize(("party", "why"), [("", "did not return a certificate"), ("stranger", "self.signed")])
async def test_with_a_client_ca_only_its_clients_get_in(venues, pem, party, why):
    venue = await venues.start(listen=LISTEN, tls=files(pem, client_ca="client/cert.pem"))

    with pytest.raises((ssl.SSLError, ConnectionError)):
        await FixClient(HOST, venue.ports["fix_tls"], "FIXC", tls=context(pem, party)).connect()
    assert re.match(f"TLS failed: .*{why}", venue.complaints[0])
    async with FixClient(HOST, venue.ports["fix_tls"], "FIXC", tls=context(pem, "client")) as client:
        assert client.logins == 1


async def test_plain_fix_and_silence_are_closed_with_a_reason(venues, pem):
    venue = await venues.start(listen=LISTEN, tls=files(pem))
    plain, silent = venue.raw("fix_tls"), venue.raw("fix_tls")

    assert b"8=FIX" not in await plain.ask(fix("A", 1, "98=0|108=30|"))
    await venue.pass_real_time(10)
    await silent.ask()
    assert (plain.closed, silent.closed) == (True, True)
    assert venue.complaints == ["plain FIX came; expected TLS", "no login came in 10 s"]


async def test_a_client_that_does_not_read_is_dropped(venues, pem):
    venue = await venues.start(listen=LISTEN, tls=files(pem), limits={"unsent_bytes": 65_536})
    _, writer = await asyncio.open_connection(HOST, venue.ports["fix_tls"], ssl=context(pem))
    writer.write(fix("A", 1, "98=0|108=30|"))

    for number in range(2, 2000):
        if venue.complaints:
            break
        writer.write(fix("1", number, f"112={'x' * 16_000}|"))
        await settle()
    writer.transport.abort()
    assert "it is not reading" in venue.complaints[0]


@pytest.mark.parametrize(
    ("setting", "path", "why"),
    [
        ("cert", "none.pem", "No such file or directory"),
        ("cert", "text.pem", "expected a PEM certificate"),
        ("cert", "server/key.pem", "expected a PEM certificate"),
        ("cert", "server", "Is a directory|expected a PEM"),
        ("key", "none.pem", "No such file or directory"),
        ("key", "text.pem", "expected a PEM private key"),
        ("key", "client/key.pem", "key values mismatch"),
        ("key", "locked.pem", "it is encrypted"),
        ("client_ca", "text.pem", "expected a PEM certificate"),
    ],
)
async def test_a_bad_file_is_one_line_that_names_it(venues, pem, setting, path, why):
    with pytest.raises(ServerError, match=rf"^tls\.{setting}: {pem / path}: .*({why}).*$"):
        await venues.start(listen=LISTEN, tls=files(pem, **{setting: path}))


async def test_the_listener_needs_a_certificate(venues):
    with pytest.raises(ServerError, match=r"listen\.fix_tls: it needs a certificate"):
        await venues.start(listen=LISTEN)


async def test_a_test_s_exchange_finds_the_files_from_its_venue_file(pem):
    (pem / "server/venue.toml").write_text('[tls]\ncert = "cert.pem"\nkey = "key.pem"\n')
    with Exchange(pem / "server/venue.toml") as exchange:
        async with FixClient(*exchange.address("fix_tls"), "FIXC", version="FIXT.1.1", tls=context(pem)) as client:
            await client.expect({11: client.enter("buy", 100, "ZVZZT", "10.00"), 39: 0})
