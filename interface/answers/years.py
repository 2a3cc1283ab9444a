"""How does joining spread, and what does the vendor learn?"""

from pathlib import Path
from typing import Any

import numpy as np

from cresim.answers.answer import Answer, plot
from cresim.answers.settings import settings_grid, short_name
from cresim.render.blocks import Block, Drawing, Grid, Part, Table, as_frame, as_records
from cresim.scenarios.errors import listed
from cresim.scenarios.storage.documents import (
    YEARS_FILE,
    intact,
    read_document,
    scenario_document,
    scenario_from_document,
    stamp,
)
from cresim.simulation.analyses.spread import Spread
from cresim.wording import HUMAN_CAVEAT, LABELS, count, money, named, percent

YEARS_TOLD = 12


class Years(Answer):
    """Negotiations over several years. Printing it gives the summary of `cresim years`."""

    _file = YEARS_FILE

    def __init__(self, spread: Spread) -> None:
        self._spread, self._sources = spread, spread.scenario.sources
        self._title = f"Joining over the years: {short_name(spread.scenario)}"

    @staticmethod
    def _reopen(folder: Path) -> "Years":
        path = folder / YEARS_FILE
        saved = read_document(path)
        with intact(path):
            years, buyers = (
                {key: [row[key] for row in saved[name]] for key in saved[name][0]}
                for name in ("years", "buyers")
            )
            rest = saved["early_power"], saved["example"]
            return Years(
                Spread(
                    scenario_from_document(saved, path), saved["replications"], years, buyers, *rest
                )
            )

    @property
    def years(self) -> Any:
        """A DataFrame with a row for each year."""
        return as_frame(self._spread.years)

    @property
    def buyers(self) -> Any:
        """A DataFrame with a row for each buyer."""
        return as_frame(self._spread.buyers)

    def _blocks(self) -> list[Block]:
        spread = self._spread
        told = [f"{_how_many(spread)} {_who(spread)}", f"{_kept(spread)}{_early_power(spread)}"]
        human = "human" in spread.scenario.values("behaviour").tolist()
        return [*told, *[HUMAN_CAVEAT] * human, _grid(spread)]

    def _document(self) -> dict[str, Any]:
        spread = self._spread
        return {
            **stamp(),
            "years": as_records(spread.years),
            "buyers": as_records(spread.buyers),
            **{name: getattr(spread, name) for name in ("replications", "early_power", "example")},
            **scenario_document(spread.scenario),
        }

    def _tables(self) -> dict[str, Table]:
        return {"years": self._spread.years, "buyers": self._spread.buyers}

    def _figures(self) -> dict[str, Drawing]:
        return {
            name.replace("_", "-"): plot(name, self)
            for name in ("adoption", "peer_network", "closing_in")
        }

    def _sections(self) -> dict[str, list[Part]]:
        scenario = self._spread.scenario
        return {
            **super()._sections(),
            "To repeat it": [settings_grid(scenario.settings, scenario.columns)],
        }


def _number(value: float) -> str:
    return f"{value:,.0f}" if value == int(value) else f"{value:,.1f}"


def _how_many(spread: Spread) -> str:
    joined, years = (
        [round(n, 1) for n in spread.years["joined"]],
        count(len(spread.years["year"]), "year"),
    )
    of_all = count(spread.scenario.size, "buyer")
    opening = f"Over {years}" + (
        f", on average over {count(spread.replications, 'replication')}"
        if spread.replications
        else ""
    )
    if not any(spread.years["joined"]):
        return f"{opening}, none of {of_all} ever joins."
    if len(set(joined)) == 1:
        return (
            f"{opening}, {_number(joined[0])} of {of_all} join{'s' * (joined[0] == 1)} in "
            "each year."
        )
    settled = next(year for year in range(len(joined)) if len(set(joined[year:])) == 1)
    if settled >= YEARS_TOLD:
        return (
            f"{opening}, {_number(joined[0])} of {of_all} join at first, and {_number(joined[-1])} "
            "in the end."
        )
    rest = ", where it stays" * (settled < len(joined) - 1)
    return (
        f"{opening}, the number who join of {of_all} goes "
        f"{listed(map(_number, joined[: settled + 1]), 99, 'and then')}{rest}."
    )


def _who(spread: Spread) -> str:
    names, buyers = spread.scenario.names, spread.buyers
    first, offered = (
        np.array(buyers["first_year"], dtype=float),
        np.array(buyers["years_offered"]) > 0,
    )
    sentences = []
    if len(set(first[first > 0].round())) > 1:
        starters = np.flatnonzero(first.round() == np.nanmin(first).round())
        usually = " usually" * bool(spread.replications)
        sentences.append(f"It{usually} starts with {named(names, starters)}.")
    if len(never := np.flatnonzero(np.isnan(first) & offered)):
        sentences.append(f"Never joining, despite an offer: {named(names, never)}.")
    if unasked := int((~offered).sum()):
        sentences.append(f"{count(unasked, 'buyer')} never get{'s' * (unasked == 1)} an offer.")
    return " ".join(sentences) or "Everyone joins at some time."


def _kept(spread: Spread) -> str:
    kept, saved = sum(spread.years["vendor_gain"]), sum(spread.years["net_saving"])
    share = f", which is {percent(kept / saved)} of the net saving" if saved > 0 else ""
    return (
        f"On top of the discount alone, the vendor {'keeps' if kept >= 0 else 'loses'} "
        f"{money(abs(kept))} in "
        f"all{share}."
    )


def _early_power(spread: Spread) -> str:
    early, powers = spread.early_power, spread.scenario.settings.power_by_year
    if not (early and powers):
        return ""
    gain, low, high = early["gain"] or 0.0, early["gain_low"], early["gain_high"]
    verdict = "paid for itself" if round(gain, 2) > 0 else "did not pay for itself"
    interval = ""
    if low is not None and high is not None:
        verdict = "may or may not have paid for itself" if low < 0 < high else verdict
        interval = f" (95% interval {money(low)} to {money(high)})"
    return (
        f" The {'generous' if powers[0] > powers[-1] else 'hard'} start {verdict}: against a "
        "power of "
        f"{powers[-1]:g} from the first year, it brought the vendor {money(gain)}{interval}."
    )


def _grid(spread: Spread) -> Grid:
    figures = ("net_saving", "vendor_gain", "buyers_gain")
    rows = [
        [
            str(row["year"]),
            _number(row["offered"]),
            _number(row["joined"]),
            *(money(row[n]) for n in figures),
        ]
        for row in as_records(spread.years)
    ]
    footnote = (
        "These are means; --json and --out have their 95% intervals." if spread.replications else ""
    )
    return Grid(
        "Year by year",
        ["Year", "Offered", "Joined", *map(LABELS.__getitem__, figures)],
        rows,
        footnote=footnote,
    )
