"""Runs the measures. Leave the machine alone meanwhile."""

import argparse
import os

from benchmarks import engine, fixture, imbalance, latency, quotes, released, replay, soak, wire
from benchmarks.growth.measure import growth
from elox.cli import describe_build

MEASURES = {
    "engine": engine.against_liquibook,
    "round-trip": wire.round_trip,
    "ouch": released.ouch,
    "fix": released.fix,
    "uncompiled": released.uncompiled,
    "quickfix": wire.against_quickfix,
    "scaling": engine.scaling,
    "quotes": quotes.quote_change,
    "memory": wire.memory,
    "sync": wire.synced,
    "latency": latency.offered_rate,
    "pause": latency.longest_pause,
    "start": wire.start_up,
    "replay": replay.large_file,
    "lobster": wire.amzn_day,
    "fixture": fixture.per_test,
    "imbalance": imbalance.every_second,
    "growth": growth,
    "soak": soak.soak,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"some of: {', '.join(MEASURES)}; all but soak by default")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--length", type=int, default=200_000, help="commands a round")
    arguments = parser.parse_args()
    if unknown := set(arguments.measures) - set(MEASURES):
        parser.error(f"no such measure: {', '.join(sorted(unknown))}")
    if not os.environ.get("BENCH_IN_NAMESPACE"):
        print(describe_build(), flush=True)
    for name in arguments.measures or [name for name in MEASURES if name != "soak"]:
        MEASURES[name](arguments.rounds, arguments.length)


main()
