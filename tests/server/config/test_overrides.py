"""Settings from the environment, which the flags of `elox serve` become too."""

from datetime import datetime

import pytest
from structlog.testing import capture_logs

from elox.server.config.loading import load_config
from elox.server.errors import ServerError


def listed(config):
    return [(symbol.name, symbol.previous_close) for symbol in config.symbols]


def test_symbols_replace_the_list_and_keep_what_is_known_of_them(tmp_path):
    (tmp_path / "venue.toml").write_text('[[symbols]]\nname = "ibm"\nprevious_close = 140\n[[symbols]]\nname = "GE"')
    config = load_config(tmp_path / "venue.toml", {"ELOX_SYMBOLS": "tsla:250.50, IBM,AAPL BRK.B"})
    assert listed(config) == [("TSLA", 2_505_000), ("IBM", 1_400_000), ("AAPL", 1_500_000), ("BRK.B", None)]


@pytest.mark.parametrize("name", ["ELOX_SYMBOLS", "ELOX_SYMBOLS_FILE"])
def test_symbols_come_from_a_file(tmp_path, name):
    (tmp_path / "list.csv").write_text("symbol,previous_close\nTSLA,250\n")
    assert listed(load_config(None, {name: str(tmp_path / "list.csv")})) == [("TSLA", 2_500_000)]


@pytest.mark.parametrize(
    ("text", "start"), [("15:58", datetime(2017, 8, 1, 15, 58)), ("2018-01-02 9:25", datetime(2018, 1, 2, 9, 25))]
)
def test_a_start_alone_runs_the_clock_through_nasdaqs_day(text, start):
    config = load_config(None, {"ELOX_CLOCK_START": text})
    assert (config.clock.mode, config.clock.start, config.rules.hours) == ("running", start, "nasdaq")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ELOX_CLOK_MODE", "did you mean ELOX_CLOCK_MODE?"),
        ("ELOX_SYMBOL", "did you mean ELOX_SYMBOLS?"),
        ("ELOX_TOKEN", "did you mean ELOX_CONTROL_TOKEN?"),
        ("ELOX_CLOCK", "ELOX_CLOCK_MODE"),
        ("ELOX_PORTS", "only in the configuration file"),
    ],
)
def test_a_misspelt_setting_is_refused(name, words):
    with pytest.raises(ServerError, match=f"^{name}: ") as refusal:
        load_config(None, {name: "1"})
    assert words in str(refusal.value)


def test_any_other_name_gets_a_warning_unless_it_has_another_use():
    with capture_logs() as lines:
        load_config(None, dict.fromkeys(["ELOX_BANANA", "ELOX_URL", "ELOX_PORT_31080_TCP", "ELOX_SERVICE_HOST"], "1"))
    assert [line["name"] for line in lines] == ["ELOX_BANANA"]
