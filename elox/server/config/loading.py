"""From a configuration file to a `Config` that is known to be consistent."""

from collections import Counter
from collections.abc import Iterable, Mapping
from ipaddress import IPv4Address, ip_address
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from elox.engine.model.names import MAX_SYMBOLS, RESERVED_MPID, is_mpid, is_symbol
from elox.engine.model.settings import MemberSpec
from elox.server.config import overrides, toml
from elox.server.config.schema import DEFAULT_START, Clock, Config, Feed, Fix, Port, Tls
from elox.server.config.symbol_list import read_symbols
from elox.server.errors import ServerError


def load_config(path: Path | None, environment: Mapping[str, str] | None = None) -> Config:
    raw = overrides.apply({} if path is None else toml.read_toml(path), environment or {})
    try:
        return make_config(raw, Path() if path is None else path.parent)
    except ServerError as error:
        raise ServerError(f"{path}: {error}" if path else str(error)) from None


def make_config(raw: Mapping[str, Any], directory: Path = Path()) -> Config:
    """`raw` has the shape of the TOML file. The files that it names are found from `directory`."""
    config = _with_files(toml.convert(dict(raw), Config), directory, "symbols" in raw)
    clock = _checked_clock(config.clock, "mode" in raw.get("clock", {}))
    rules, given = config.rules, list(raw.get("rules", {}))
    if "hours" not in given and clock.mode != "wall":
        rules, given = replace(rules, hours="nasdaq"), [*given, "hours"]
    config = replace(
        config.with_rules(rules, given),
        clock=clock,
        symbols=tuple(replace(symbol, name=symbol.name.strip().upper()) for symbol in config.symbols),
        members=tuple(_tidy_member(member) for member in config.members),
        ports=tuple(
            _tidy_port(port, given, config.fix) for port, given in zip(config.ports, raw.get("ports", ()), strict=True)
        ),
    )
    _check_feed(config.feed)
    _check_symbols(config)
    _check_members(config)
    _check_ports(config)
    _check_exposure(config)
    if config.listen.fix_tls is not None and config.tls.cert is None:
        raise ServerError("listen.fix_tls: it needs a certificate; set tls.cert and tls.key")
    _check_published(config)
    return config


def _with_files(config: Config, directory: Path, has_symbols: bool) -> Config:
    def found(name: str | None) -> str | None:
        return None if name is None else str(directory / Path(name).expanduser())

    for index, away in enumerate(config.away):
        lobster = (away.messages, away.orderbook, away.symbol)
        if not (all(lobster) if away.file is None else away.messages is away.orderbook is None):
            raise ServerError(f"away[{index}]: expected either file, or messages with orderbook and symbol")
        if away.file is None and (away.columns or away.time_unit or away.size_unit):
            raise ServerError(f"away[{index}]: columns, time_unit and size_unit are for a file")
    if config.symbols_columns and config.symbols_file is None:
        raise ServerError("symbols_columns: it is for a symbols_file, and there is none")
    if (symbols_file := found(config.symbols_file)) is not None:
        listed = read_symbols(Path(symbols_file), config.symbols_columns)
        config = replace(config, symbols=config.symbols + listed if has_symbols else listed)
    return replace(
        config,
        feed=replace(config.feed, record=found(config.feed.record)),
        tls=Tls(cert=found(config.tls.cert), key=found(config.tls.key), client_ca=found(config.tls.client_ca)),
        replay=tuple(
            replace(entry, file=str(found(entry.file)), orderbook=found(entry.orderbook)) for entry in config.replay
        ),
        away=tuple(
            replace(away, file=found(away.file), messages=found(away.messages), orderbook=found(away.orderbook))
            for away in config.away
        ),
    )


def _checked_clock(clock: Clock, mode_given: bool) -> Clock:
    if clock.mode == "wall" and (clock.start is not None or clock.speed != 1):
        if mode_given:
            raise ServerError('clock.mode: the wall clock takes no start or speed; use "running" or "manual"')
        clock = replace(clock, mode="running")
    if clock.start is not None and not 1971 <= clock.start.year < 2100:
        raise ServerError(f"clock.start: {clock.start} came; expected a year from 1971 to 2099")
    return clock if clock.mode == "wall" else replace(clock, start=clock.start or DEFAULT_START)


def _tidy_member(member: MemberSpec) -> MemberSpec:
    symbols = tuple(name.strip().upper() for name in member.registered_in)
    return replace(member, mpid=member.mpid.strip().upper(), registered_in=symbols)


def _tidy_port(port: Port, given: Mapping[str, Any], fix: Fix) -> Port:
    if port.protocol == "fix":
        port = replace(port, **{name: value for name, value in fix.port_defaults.items() if name not in given})
    user = port.user.strip()
    return replace(port, member=port.member.strip().upper(), user=user if port.protocol == "fix" else user.upper())


def _check_feed(feed: Feed) -> None:
    for index, destination in enumerate(feed.destinations):
        host, _, port = destination.rpartition(":")
        if not (_is_ipv4(host) and port.isdecimal() and 0 < int(port) < 65_536):
            expected = "an IPv4 address and port, such as 127.0.0.1:31001"
            raise ServerError(f"feed.destinations[{index}]: {destination!a} came; expected {expected}")
    if not _is_ipv4(feed.interface):
        raise ServerError(f"feed.interface: {feed.interface!a} came; expected the IPv4 address of an interface")


def _is_ipv4(text: str) -> bool:
    try:
        IPv4Address(text)
    except ValueError:
        return False
    return True


def _check_symbols(config: Config) -> None:
    for index, symbol in enumerate(config.symbols):
        if not is_symbol(symbol.name):
            expected = "1 to 8 letters, digits or suffix marks"
            raise ServerError(f"symbols[{index}].name: {symbol.name!a} came; expected {expected}")
    if len(config.symbols) > MAX_SYMBOLS:
        raise ServerError(f"symbols: {len(config.symbols)} are listed; the feed can number {MAX_SYMBOLS}")
    _check_unique("symbols", (symbol.name for symbol in config.symbols))


def _check_members(config: Config) -> None:
    for index, member in enumerate(config.members):
        if not is_mpid(member.mpid):
            expected = f"1 to 4 letters or digits, other than {RESERVED_MPID}"
            raise ServerError(f"members[{index}].mpid: {member.mpid!a} came; expected {expected}")
        if unlisted := set(member.registered_in) - {symbol.name for symbol in config.symbols}:
            raise ServerError(f"members[{index}].registered_in: {min(unlisted)!a} is not in [[symbols]]")
    _check_unique("members", (member.mpid for member in config.members))


def _check_ports(config: Config) -> None:
    members = [member.mpid for member in config.members]
    for index, port in enumerate(config.ports):
        key = f"ports[{index}]"
        longest = 64 if port.protocol == "fix" else 6
        if not (0 < len(port.user) <= longest and port.user.isascii() and port.user.isprintable()):
            raise ServerError(f"{key}.user: {port.user!a} came; expected 1 to {longest} ASCII characters")
        if port.member not in members and (port.member or port.protocol != "itch"):
            raise ServerError(f"{key}.member: {port.member!a} is not in [[members]]")
        if port.protocol == "fix":
            continue
        if port.password is None or len(port.password) > 10 or not port.password.isascii():
            raise ServerError(f"{key}.password: {port.protocol} needs one, of at most 10 ASCII characters")
        is_default = port.dialect == port.validation == "standard" and port.daily_reset
        if not is_default or port.reset_on_logon or port.drop_copy:
            raise ServerError(
                f"{key}: validation, daily_reset, dialect, reset_on_logon and drop_copy are for FIX ports"
            )
    _check_unique("ports", (f"{port.protocol} user {port.user}" for port in config.ports))


def _check_exposure(config: Config) -> None:
    listen = config.listen
    try:
        local = ip_address(listen.host).is_loopback
    except ValueError:
        local = listen.host == "localhost"
    if local or listen.allow_open:
        return
    names = set(listen.__struct_fields__) - {"rerequest", "control"}
    takes_logins = any(type(getattr(listen, name)) is int for name in names)
    problems = [
        (takes_logins and not config.ports, "any login is let in; list [[ports]]"),
        (takes_logins and not all(port.password for port in config.ports), "a port has no password; give it one"),
        (listen.control is not None and not config.control.token, "the control API has no token; set control.token"),
    ]
    for applies, problem in problems:
        if applies:
            raise ServerError(
                f"listen.host: {listen.host!a} is beyond loopback and {problem}, or set listen.allow_open"
            )


def _check_published(config: Config) -> None:
    published = config.control.published_ports
    for name, port in published.items():
        if name not in config.listen.__struct_fields__ or port > 65_535:
            raise ServerError(f"control.published: {name}={port} came; expected a listener of [listen] and a port")
    if published and "control" not in published:
        raise ServerError("control.published: control=PORT is missing; by it a client knows that it is outside")


def _check_unique(key: str, names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ServerError(f"{key}: {name} is listed {times} times")
