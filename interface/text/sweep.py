"""A sweep's summary."""

from collections.abc import Callable
from typing import Any

from cresim.simulation.records import as_records
from cresim.simulation.sweeps.results import Results
from cresim.simulation.sweeps.summary import MEASURES
from cresim.text.blocks import Block, Grid, count, figure, money, percent

LABELS = {
    "agreement_rate": "Agreement rate",
    "joining_rate": "Joining rate",
    "net_saving": "Net saving",
    "vendor_gain": "Vendor's gain",
    "buyers_gain": "Buyers' gain",
}
LEVELS_SHOWN = 12


def _style(measure: str) -> Callable[[Any], str]:
    return percent if measure.endswith("rate") else money


def sweep_answer(results: Results) -> str:
    study, statistics = results.study, results.statistics
    means = {name: statistics.means[name][0] for name in MEASURES}
    text = (
        f"{count(study.runs, 'run')}: {count(study.points, 'combination')} of settings, "
        f"{count(study.replications, 'replication')} of each."
    )
    if statistics.failed < study.runs:
        text += (
            f" Side payments were agreed in {percent(means['agreement_rate'])} of them, and on "
            f"average {percent(means['joining_rate'])} of the buyers joined. Over the fallback, "
            f"the vendor gained {money(means['vendor_gain'])} a year on average and the buyers "
            f"{money(means['buyers_gain'])}."
        )
    effects = as_records(statistics.effects)
    if len(effects) > 1 and any(effects[0][name] > 1e-9 for name in MEASURES):
        text += f" The setting with the most effect is {effects[0]['setting']}."
    if statistics.failed:
        text += f" {count(statistics.failed, 'run')} failed; the first is {statistics.first_error}"
    return text


def sweep_grids(results: Results) -> list[Grid]:
    overall, *rows = as_records(results.statistics.means)
    no_interval = overall["net_saving_low"] is None
    grids = [
        Grid(
            "Over all runs",
            ["Measure", "Mean", "From", "To"],
            [
                [
                    LABELS[name],
                    *(_style(name)(overall[name + end]) for end in ("", "_low", "_high")),
                ]
                for name in MEASURES
            ],
            ["Measure"],
            "An interval needs two replications or more."
            if no_interval
            else "From and To bound a 95% confidence interval.",
        )
    ]
    effects = as_records(results.statistics.effects)
    if effects:
        shares = [[row["setting"], *(f"{row[name]:.1%}" for name in MEASURES)] for row in effects]
        title = "Settings by effect: the share of the variance that each explains alone"
        grids.append(Grid(title, ["Setting", *LABELS.values()], shares, ["Setting"]))
    for setting in results.statistics.effects["setting"]:
        grids.append(_level_grid(setting, [row for row in rows if row["setting"] == setting]))
    return grids


def _level_grid(setting: str, rows: list[dict[str, Any]]) -> Grid:
    last = len(rows) - 1
    shown = sorted({round(last * step / (LEVELS_SHOWN - 1)) for step in range(LEVELS_SHOWN)})
    cells = [
        [
            row["value"] if isinstance(row["value"], str) else figure(row["value"], ",.6g"),
            *(_style(name)(row[name]) for name in MEASURES),
        ]
        for row in map(rows.__getitem__, shown)
    ]
    footnote = f"{len(shown)} of {len(rows):,} values; summary.csv has all." * (len(shown) <= last)
    return Grid(f"Means by {setting}", ["Value", *LABELS.values()], cells, ["Value"], footnote)


def sweep_blocks(results: Results) -> list[Block]:
    return [sweep_answer(results), *sweep_grids(results)]
