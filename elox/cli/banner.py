"""What `elox serve` prints once it is up."""

from __future__ import annotations

from typing import TYPE_CHECKING

from elox.cli.common import is_compiled

if TYPE_CHECKING:
    from elox.server.exchange import Exchange

_LISTENERS = {
    "ouch42": "OUCH 4.2",
    "ouch50": "OUCH 5.0",
    "fix": "FIX 4.2 to 5.0",
    "itch": "ITCH by TCP",
    "glimpse": "GLIMPSE",
    "rerequest": "Re-requests",
    "control": "Dashboard, API",
}
_OPTIONAL = {
    "ouch42_backup": "OUCH 4.2 backup",
    "ouch50_backup": "OUCH 5.0 backup",
    "fix_backup": "FIX backup",
    "fix_tls": "FIX over TLS",
}


def how_to_connect(exchange: Exchange, demo: bool) -> str:
    from elox.engine import queries
    from elox.engine.model.eastern import to_eastern

    config, ports = exchange.config, exchange.ports
    notes = {"fix": f"  TargetCompID {config.fix.comp_id}"}
    market, clock = exchange.core.sequencer.engine.market, exchange.core.clock
    symbols = list(market.symbols)
    rows = [
        (title, f"{'http://' if name == 'control' else ''}{config.listen.host}:{ports[name]}{notes.get(name, '')}")
        for name, title in (_LISTENERS | _OPTIONAL).items()
        if name in ports
    ]
    rows += [("ITCH 5.0", f"{line}  MoldUDP64") for line in config.feed.destinations]
    if off := [name for name in _LISTENERS if name not in ports]:
        rows.append(("Off", f"{', '.join(off)}: a listener that [listen] leaves out is off"))
    if config.tls.cert is not None and "fix_tls" not in ports:
        rows.append(("TLS", "off: [tls] is used only by listen.fix_tls, which is not set"))
    if "control" in off:
        rows.append(("", "With no control API, elox ctl, order and feed cannot connect. Add control = 31080."))
    rows.append(
        ("Clock", f"{clock.mode}, {to_eastern(clock.now()):%Y-%m-%d %H:%M:%S} US Eastern, {queries.phase_name(market)}")
    )
    rows.append(("Rules", f"the {market.rules.edition} edition"))
    rows.append(("Symbols", " ".join(symbols[:10]) + (f" and {len(symbols) - 10} more" if len(symbols) > 10 else "")))
    rows.append(("Logins", f"the {len(config.ports)} listed ports" if config.ports else "any user and password"))
    if not is_compiled():
        rows.append(("Build", "plain Python. For the faster compiled one, `pip install .` with a C compiler present"))
    lines = ["elox is running" + (", with demo traders." if demo else "."), *(f"  {a:<16}{b}" for a, b in rows)]
    if "ZVZZT" in symbols and not config.ports and ports.get("control") == 31080:
        lines += [
            "In a second terminal, see an ELO order jump the queue:",
            "  elox order buy 100 ZVZZT 10.00",
            "  elox order buy 200 ZVZZT 10.00 --elo",
            "  elox order sell 100 ZVZZT 10.00",
            "  elox feed ZVZZT",
        ]
    return "\n".join(lines)
