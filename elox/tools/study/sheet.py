"""The study as CSV: one row an estimate, with each seed's figure beside it."""

import csv
import io
from collections.abc import Iterator

from elox.tools.study.estimates import difference, estimate
from elox.tools.study.experiment import OFF, ON, Study, hold_name
from elox.tools.study.tape import Who


def to_csv(*studies: Study) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    columns = ["source", "study", "measure", "unit", "participant", "setting", "mean", "low", "high"]
    writer.writerow(columns + [f"seed_{seed}" for seed in studies[0].seeds])
    for study in studies:
        writer.writerows(_rows(study))
    return out.getvalue()


def _rows(study: Study) -> Iterator[list[str]]:
    holds = [hold_name(hold) for hold in study.holds_ms]
    for name, figures, (base, *others) in (("ELO", study.elo, [OFF, ON]), ("M-ELO", study.melo, holds)):
        for measure, kinds in figures.items():
            for who in [who for who in Who if who in kinds]:
                seeds = {setting: kinds[who].get(setting, {}) for setting in (base, *others)}
                rows = {setting: estimate(values) for setting, values in seeds.items()}
                rows |= {f"{other} minus {base}": difference(seeds[other], seeds[base]) for other in others}
                for setting, found in rows.items():
                    if found is None:
                        continue
                    bounds = [None, None] if found.margin is None else [found.low, found.high]
                    numbers = [found.mean, *bounds, *map(found.by_seed.get, study.seeds)]
                    labels = [_as_text(study.source.name), name, measure.title, measure.unit, who, setting]
                    yield labels + ["" if number is None else f"{number:.6f}" for number in numbers]


def _as_text(cell: str) -> str:
    """A spreadsheet would take a cell that does not begin with a letter for a formula, a number or a date."""
    return cell if cell[:1].isalpha() else f"'{cell}"
