"""Runs the measures. Leave the machine alone meanwhile."""

import argparse

from benchmarks import engine, wire

MEASURES = {
    "engine": engine.against_liquibook,
    "round-trip": wire.round_trip,
    "ouch": wire.ouch_pipelined,
    "fix": wire.fix_pipelined,
    "scaling": engine.scaling,
    "memory": wire.memory,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"some of: {', '.join(MEASURES)}; all of them by default")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--length", type=int, default=200_000, help="commands a round")
    arguments = parser.parse_args()
    if unknown := set(arguments.measures) - set(MEASURES):
        parser.error(f"no such measure: {', '.join(sorted(unknown))}")
    for name in arguments.measures or MEASURES:
        MEASURES[name](arguments.rounds, arguments.length)


main()
