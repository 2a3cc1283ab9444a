"""Each buyer's terms, and what is needed to repeat a result."""

import shlex
from collections.abc import Collection, Iterator
from pathlib import PurePath
from typing import Any

from cresim.scenarios import Scenario
from cresim.scenarios.checks import flag_text
from cresim.scenarios.settings import Settings, flag
from cresim.scenarios.storage.documents import label
from cresim.simulation.outcome import STATUSES, Outcome
from cresim.solver.market import Market
from cresim.text.blocks import Grid, days, money, percent
from cresim.text.run import LISTED_IN_FULL, foremost


def terms_grid(outcome: Outcome, most: int) -> Grid:
    market, columns, size = Market.of(outcome.scenario), outcome.columns, outcome.scenario.size
    rows = []
    shown = foremost(outcome, most)
    if size > LISTED_IN_FULL:  # joiners first, or they would be lost in the crowd
        shown.sort(key=columns["status"].item)
    for index in shown:
        multiplier = columns["multiplier"][index]
        rows.append(
            [
                outcome.scenario.names[index],
                STATUSES[columns["status"][index]],
                days(multiplier * (outcome.epoch or 0) or market.cycle[index]),
                percent(columns["discount"][index], 4),
                money(columns["side_payment"][index]),
                money(market.eoq_cost[index] - columns["cost"][index]),
            ]
        )
    footnote = "Payments and savings are per year; the saving is against ordering independently."
    if len(rows) < size:
        footnote += f" {size - len(rows):,} more buyers: cresim run --out saves them all."
    headers = ["Buyer", "Status", "Orders every", "Discount", "Side payment", "Saving"]
    return Grid("Terms by buyer", headers, rows, headers[:2], footnote)


def setting_text(name: str, value: Any) -> str:
    return flag_text(name, value) or label(value)


def settings_grid(
    settings: Settings, by_buyer: Collection[str], varied: Collection[str] = ()
) -> Grid:
    rows = []
    for name, value in settings:
        if name in varied or name in by_buyer:
            rows.append([name, "varied" if name in varied else "by buyer"])
        elif value is not None:
            rows.append([name, setting_text(name, value).replace(",", ", ")])
    headers = ["Setting", "Value"]
    return Grid("Settings", headers, rows, headers)


def short_name(scenario: Scenario) -> str:
    """Without its folders, which are of no use to a report's reader."""
    return PurePath(scenario.name).name


def repeat_command(outcome: Outcome) -> str:
    options = {**outcome.scenario.options, "seed": outcome.seed}
    return shlex.join(["cresim", "run", short_name(outcome.scenario), *_flags(options)])


def _flags(options: dict[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        for each in value if isinstance(value, list) else [value]:
            yield from (flag(name), str(each))
