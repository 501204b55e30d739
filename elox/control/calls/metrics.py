"""Prometheus metrics. All but trades and refusals are read, when asked for, from what the server counts anyway."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING, Final

from aiohttp import web

from elox.control import outlets
from elox.control.context import SET_UPS, Context, call
from elox.control.tape import tape_of
from elox.engine import queries
from elox.engine.model.events import ChangeRefused, Rejected
from elox.engine.model.reasons import RejectReason
from elox.gateways.stats import Histogram

if TYPE_CHECKING:
    from prometheus_client import Metric

_PROTOCOLS: Final = ("ouch42", "ouch50", "fix", "itch", "glimpse")


class Figures:
    def __init__(self, context: Context) -> None:
        self._context = context
        # Every reason is there from the start, or Prometheus would miss the step from none to one.
        self._rejected = dict.fromkeys(RejectReason, 0)
        self._refused = dict.fromkeys(RejectReason, 0)
        context.hub.sequencer.subscribe(Rejected, self._on_refusal)
        context.hub.sequencer.subscribe(ChangeRefused, self._on_refusal)

    def _on_refusal(self, event: Rejected | ChangeRefused) -> None:
        (self._rejected if isinstance(event, Rejected) else self._refused)[event.refusal.reason] += 1

    def collect(self) -> Iterator[Metric]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily

        context, tape = self._context, tape_of(self._context)
        stats = context.hub.sequencer.stats
        for name, text, value in (
            ("commands", "Commands sequenced, from every source.", stats.batch_commands.total),
            ("feed_messages", "ITCH messages published in this session.", context.itch.stream.next_number - 1),
            ("trades", "Trades. A cross is one.", tape.trade_count),
            ("traded_shares", "Shares traded.", tape.share_count),
            ("log_lines_dropped", "Lines that standard error or output could not take.", outlets.dropped_lines()),
        ):
            yield CounterMetricFamily(f"elox_{name}", text, value)

        live = [each for each in context.hub.connections if each.closed_at is None]
        received: Counter[str] = Counter()
        sent: Counter[str] = Counter()
        for each in filter(lambda each: each.port, live):
            received[each.port] += each.messages_in
            sent[each.port] += (each.sequence_numbers()[1] or 1) - 1
        by_protocol = dict.fromkeys(_PROTOCOLS, 0) | Counter(each.protocol for each in live)
        counter, gauge = CounterMetricFamily, GaugeMetricFamily
        for kind, name, text, label, values in (
            (counter, "messages_received", "Messages from a port, since it connected.", "port", received.items()),
            (counter, "messages_sent", "Sequenced messages to a port, this session.", "port", sent.items()),
            (counter, "orders_rejected", "Orders rejected.", "reason", self._rejected.items()),
            (counter, "changes_refused", "Cancels, replaces and modifies refused.", "reason", self._refused.items()),
            (gauge, "connections", "Open connections.", "protocol", by_protocol.items()),
        ):
            family = kind(f"elox_{name}", text, labels=[label])
            for key, number in values:
                family.add_metric([str(key)], number)
            yield family

        open_orders = queries.open_orders(context.market)
        yield GaugeMetricFamily("elox_open_orders", "Live orders, on the book or waiting off it.", open_orders)
        yield HistogramMetricFamily(
            "elox_batch_commands",
            "Commands in one journal write.",
            _buckets(stats.batch_commands, [2**digits - 1 for digits in range(15)]),
            stats.batch_commands.total,
        )
        yield HistogramMetricFamily(
            "elox_batch_latency_seconds",
            "From a batch's first command until it is on record and its output is written.",
            _buckets(stats.batch_microseconds, [2**digits / 1e6 for digits in range(23)]),
            stats.batch_microseconds.total / 1e6,
        )


def _buckets(histogram: Histogram, bounds: list[float]) -> list[tuple[str, float]]:
    counts = list(accumulate(histogram.buckets))
    return [*zip(map(str, map(float, bounds)), counts, strict=False), ("+Inf", counts[-1])]


SET_UPS.append(lambda context: context.kept.update(metrics=Figures(context)))


@call("GET", "/metrics")
def metrics(context: Context) -> web.Response:
    """Prometheus metrics: message rates, rejections, batch sizes, latency and connections."""
    from prometheus_client import generate_latest  # Not at the top, so that starting does not wait for it.

    text = generate_latest(context.kept["metrics"])
    return web.Response(body=text, headers={"Content-Type": "text/plain; version=0.0.4; charset=utf-8"})
