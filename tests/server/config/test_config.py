"""The configuration file."""

import pytest

from elox.server.config.loading import load_config
from elox.server.errors import ServerError
from tests.support.needs import ROOT

PORT = '[[members]]\nmpid = "RETL"\n[[ports]]\nprotocol = "ouch42"\nmember = "RETL"\n'


def load(tmp_path, text):
    (tmp_path / "venue.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_config(tmp_path / "venue.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[listen]\nouch = 1", "listen.ouch: unknown key; did you mean 'ouch"),
        ("[listen]\nfix = 70000", "listen.fix: expected `int` <= 65535"),
        ("[clok]", "clok: unknown key; did you mean 'clock'?"),
        ('[clock]\nmode = "manuel"', "clock.mode: 'manuel' is not allowed; did you mean 'manual'?"),
        ('[clock]\nmode = "wall"\nstart = 2017-08-01T10:00:00', "clock.mode: the wall clock takes no start"),
        ('[feed]\ndestinations = ["nowhere"]', "feed.destinations[0]: 'nowhere' came"),
        ('[[symbols]]\nname = "A"\nprevious_close = "1,5"', "symbols[0].previous_close: '1,5' came"),
        ('[[symbols]]\nname = "TOOLONGNAME"', "symbols[0].name: 'TOOLONGNAME' came"),
        ('[[symbols]]\nname = "a"\n[[symbols]]\nname = "A"', "symbols: A is listed 2 times"),
        ("[[symbols]]\nelo = true", "symbols[0]: object missing required field `name`"),
        ('[[members]]\nmpid = "RELO"', "members[0].mpid: 'RELO' came"),
        (PORT + 'user = "TOOLONG"\npassword = "x"', "ports[0].user: 'TOOLONG' came"),
        (PORT + 'user = "A"', "ports[0].password: ouch42 needs one"),
        ('[[ports]]\nprotocol = "fix"\nuser = "A"\nmember = "NONE"', "ports[0].member: 'NONE' is not in [[members]]"),
        ("[listen]\nfix = = 1", "line 2"),
    ],
)
def test_a_fault_is_one_line_that_names_its_key(tmp_path, text, message):
    with pytest.raises(ServerError) as error:
        load(tmp_path, text)
    assert message in str(error.value)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("price", ["11", "11.0", '"11.00"', '" $11.000000 "'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, price, encoding):
    text = f'# caf\u00e9\r\n\r\n[[symbols]]\r\nname = "aapl"\r\nprevious_close = {price}\r\n'
    (symbol,) = load(tmp_path, text.encode(encoding)).symbols
    assert (symbol.name, symbol.previous_close) == ("AAPL", 110_000)


def test_with_no_file_it_is_always_open_on_loopback():
    config = load_config(None)
    assert (config.listen.host, config.feed.interface, config.feed.ttl) == ("127.0.0.1", "127.0.0.1", 0)
    assert (config.clock.mode, config.rules.hours, config.ports) == ("wall", "always", ())


def test_a_listener_left_out_is_off(tmp_path):
    listen = load(tmp_path, "[listen]\nfix = 0").listen
    assert (listen.fix, listen.ouch42, listen.control) == (0, None, None)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.toml")), ids=lambda path: path.name)
def test_the_shipped_files_load(path):
    assert load_config(path).symbols
