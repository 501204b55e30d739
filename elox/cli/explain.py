"""`elox explain`."""

import json
import shutil
import sys
import textwrap
from typing import Annotated, Any
from urllib.parse import urlencode

import typer

from elox.cli.common import Running, Url, fail, printable, reporting
from elox.client import Control, ControlError
from elox.client.control import DEFAULT_URL


def explain(
    order: Annotated[str, typer.Argument(help="An order reference number, a token or a ClOrdID.")],
    token: Annotated[bool, typer.Option("--token", help="It is a token or ClOrdID, though it is a number.")] = False,
    port: Annotated[str, typer.Option(help="Only this port's token: a user, or protocol:user.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print the control API's answers, as a list.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Tell what happened to an order, and why."""
    with reporting():
        stories = _find(Running(url).control, order, port, by_name=token or bool(port))
        if not stories:
            fail(f"no order is named {order!a}; for messages that never became orders, see GET /v1/refusals")
        typer.echo(json.dumps(stories, indent=2) if as_json else "\n\n".join(map(_tell, stories)))


def _find(control: Control, order: str, port: str, by_name: bool) -> list[Any]:
    """A number may be one order's reference and another's token. Both are told."""
    stories = []
    if not by_name and order.isascii() and order.isdigit() and len(order) < 19 and not order.startswith("0"):
        try:
            stories.append(control.get(f"/v1/orders/{order}"))
        except ControlError as error:
            if error.status != 404:
                raise
    known = [(story["port"], story["order_ref"]) for story in stories]
    named = control.get(f"/v1/explanations?{urlencode({'token': order, 'port': port})}")
    return stories + [story for story in named if (story["port"], story["order_ref"]) not in known]


def _tell(story: dict[str, Any]) -> str:
    name = f"Order {story['order_ref']}" if story["order_ref"] else "Order"
    lines = [printable(f"{name}, token {story['token']} at {story['port']}")]
    width = max(shutil.get_terminal_size().columns, 60) if sys.stdout.isatty() else sys.maxsize
    day = ""
    for step in story["steps"]:
        date, _, time = step["time"].partition("T")
        if date != day:
            lines.append(f"  {(day := date)}")
        text = printable(step["text"]) + (f" [Rule\xa0{step['rule']}]" if step["rule"] else "")
        time = time if "." in time else f"{time}.000000"
        wrapped = textwrap.fill(text, width, initial_indent=f"  {time}  ", subsequent_indent=" " * 19)
        lines.append(wrapped.replace("\xa0", " "))
    if story["steps_left_out"]:
        lines.append(f"  ({story['steps_left_out']:,} steps from the middle are left out.)")
    return "\n".join([*lines, story["summary"]])
