"""`elox ctl`: any control call, found in the running exchange's own OpenAPI description."""

import json
import os
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, urlencode

import typer

from elox.cli.common import Url, printable, reporting
from elox.client.control import DEFAULT_URL, Control, ControlError

Schema = dict[str, Any]

_LONGEST_CALL_SECONDS = 660  # A wait may take ten minutes.
_REFUSALS = {"rejected": "the order was rejected", "change_refused": "the change was rejected"}


def _complete(incomplete: str) -> list[str]:
    return [name for name in _commands(None) if name.startswith(incomplete)]


def ctl(
    context: typer.Context,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[CALL [VALUE]... [NAME=VALUE]...]", autocompletion=_complete)
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", "--fail", help="Exit with 1 if the order or change is rejected.")
    ] = False,
    url: Url = DEFAULT_URL,
    describe: Annotated[
        bool, typer.Option("--help", "-h", "--describe", "-d", help="Show what the call takes, or this message.")
    ] = False,
) -> None:
    """Make a control call, such as: elox ctl set-away AAPL bid=11.00 ask=11.06. With none, list them."""
    if describe and not words:
        typer.echo(context.get_help())
        return
    with reporting():
        control = Control(url, os.environ.get("ELOX_CONTROL_TOKEN", ""), _LONGEST_CALL_SECONDS)
        try:
            commands = _commands(control)
        except ControlError:
            if words and not describe:
                raise
            commands = _commands(None)
        if not words:
            width = max(map(len, commands))
            typer.echo("\n".join(f"{name:<{width}}  {each.summary}" for name, each in sorted(commands.items())))
            return
        command = commands[_known(words[0].replace("_", "-"), list(commands), "call")]
        if describe:
            typer.echo(command.usage())
            return
        method, path, body = command.request(words[1:])
        if isinstance(body, Path):
            with body.open("rb") as file:
                answer = control.upload(path, [file])
        else:
            answer = control.call(method, path, body)
        typer.echo(answer if isinstance(answer, str) else json.dumps(answer, indent=2))
    if refused := _refused(answer):
        typer.echo(f"elox: {printable(refused)}", err=True)
        raise typer.Exit(int(check))


def _refused(answer: object) -> str:
    """What the rules refuse is no error to the API: the call's outcome holds a report of it."""
    if not (isinstance(answer, dict) and "token" in answer):
        return ""
    for report in answer.get("reports", ()):
        if report["port"] == answer["port"] and report["event"] in _REFUSALS:
            return f"{_REFUSALS[report['event']]}: {report['text']}"
    return ""


class _Command:
    def __init__(self, method: str, path: str, operation: dict[str, Any], schemas: dict[str, Schema]) -> None:
        self.name: str = operation["operationId"].replace("_", "-")
        self.summary = printable(operation["summary"])
        self._more = [printable(line) for line in operation.get("description", "").splitlines()]
        self._method = method.upper()
        self._path = path
        self._schemas = schemas
        self._has_body = "application/json" in operation.get("requestBody", {}).get("content", ())
        self.uploads = "requestBody" in operation and not self._has_body
        body = self._forms(operation["requestBody"]["content"]["application/json"]["schema"]) if self._has_body else []
        self._body: dict[str, Schema] = body[0].get("properties", {}) if body else {}
        parameters = sorted(operation["parameters"], key=lambda each: each["in"] != "path")
        self._values: dict[str, Schema] = {each["name"]: each["schema"] for each in parameters} | self._body
        for name, schema in self._body.items():  # An object's keys may be given one by one: when.symbol=AAPL.
            for form in self._forms(schema):
                self._values |= {f"{name}.{key}": inner for key, inner in form.get("properties", {}).items()}
        self._required = [each["name"] for each in parameters if each["required"]]
        self._required += sorted(body[0].get("required", []) if body else [], key=_spoken_order)
        if self.uploads:
            self._values["file"] = {"type": "path"}
            self._required.append("file")

    def usage(self) -> str:
        lines = [" ".join(["elox ctl", self.name, *map(str.upper, self._required)]), self.summary, *self._more]
        lines.append(f"{self._method} {self._path}")
        for name, schema in self._values.items():
            forms = [form for form in self._forms(schema) if form.get("type") != "null"]
            kinds = [word for form in forms for word in form.get("enum") or [form.get("format") or form.get("type")]]
            default = "" if schema.get("default") in (None, "") else f" (default {json.dumps(schema['default'])})"
            note = next(
                (each["description"] for each in (schema, *schema.get("anyOf", ())) if "description" in each), ""
            )
            lines.append(f"  {name}={'|'.join(map(str, kinds))}{default}  {printable(note)}".rstrip())
        return "\n".join(lines)

    def request(self, words: list[str]) -> tuple[str, str, object]:
        given = dict(self._named(words))
        if missing := [name for name in self._required if name not in given]:
            raise ValueError(f"{missing[0]} is missing\n{self.usage()}")
        path, query = self._path, {}
        file = Path(given.pop("file")) if self.uploads else None
        if file is not None:
            given.setdefault("name", file.name)
        body: dict[str, Any] = {}
        for name, text in given.items():
            if f"{{{name}}}" in self._path:
                path = path.replace(f"{{{name}}}", quote(text, ""))
            elif name in self._body:
                body[name] = self._typed(text, self._body[name])
            elif "." in name:
                outer, _, key = name.partition(".")
                if outer in given:
                    raise ValueError(f"{outer} is given twice")
                body.setdefault(outer, {})[key] = self._typed(text, self._values.get(name, {"type": "string"}))
            else:
                query[name] = text
        return self._method, path + (f"?{urlencode(query)}" if query else ""), body if self._has_body else file

    def _named(self, words: list[str]) -> Iterator[tuple[str, str]]:
        """Values with no name fill the required ones, in order."""
        pairs = [word.split("=", 1) for word in words if "=" in word]
        named = [self._value_name(name.replace("-", "_")) for name, _ in pairs]
        if twice := [name for name in named if named.count(name) > 1]:
            raise ValueError(f"{twice[0]} is given twice")
        yield from zip(named, (text for _, text in pairs), strict=True)
        unnamed, places = [word for word in words if "=" not in word], [n for n in self._required if n not in named]
        if len(unnamed) > len(places):
            raise ValueError(f"{unnamed[len(places)]!a} came with no name; expected NAME=VALUE\n{self.usage()}")
        yield from zip(places, unnamed, strict=False)

    def _value_name(self, name: str) -> str:
        outer = self._forms(self._body.get(name.partition(".")[0], {}))
        takes_any_key = "." in name and any(form.get("additionalProperties") for form in outer)
        return name if takes_any_key else _known(name, list(self._values), "value")

    def _forms(self, schema: Schema) -> list[Schema]:
        if "$ref" in schema:
            return self._forms(self._schemas[schema["$ref"].rpartition("/")[2]])
        return [form for each in schema["anyOf"] for form in self._forms(each)] if "anyOf" in schema else [schema]

    def _typed(self, text: str, schema: Schema) -> object:
        forms = self._forms(schema)
        if text in ("", "null") and any(form.get("type") == "null" for form in forms):
            return None
        if any(form.get("type") == "string" or text in form.get("enum", ()) for form in forms):
            return text
        try:
            return json.loads(text.lower() if text.lower() in ("true", "false") else text)
        except ValueError:
            return text  # The exchange says what it expected.


def _spoken_order(name: str) -> int:
    """As in "AAPL buy 100". The rest keep their places."""
    return {"symbol": 0, "side": 1}.get(name, 2)


def _commands(control: Control | None) -> dict[str, _Command]:
    """A running exchange's calls or, with none, this release's."""
    if control is None:
        from elox.control.calls.openapi import description

        described = description()
    else:
        described = control.get("/openapi.json")
    commands = [
        _Command(method, path, operation, described["components"]["schemas"])
        for path, operations in described["paths"].items()
        for method, operation in operations.items()
    ]
    return {command.name: command for command in commands}


def _known(word: str, known: list[str], what: str) -> str:
    if word in known:
        return word
    close = get_close_matches(word, known, 1) or [name for name in known if word in name]
    advice = (
        f"did you mean {close[0]}?" if close else f"expected one of {', '.join(known)}" if known else "it takes none"
    )
    raise ValueError(f"there is no {what} {word!a}; {advice}")
