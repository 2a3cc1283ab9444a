"""The Python calls behind `import cresim`."""

import weakref
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from cresim.pages import fragment
from cresim.saving import save_outcome
from cresim.scenarios import Scenario
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.errors import warn_all
from cresim.scenarios.history import calibration
from cresim.scenarios.sources import load_and_warn
from cresim.scenarios.studies.reader import load_study
from cresim.simulation import outcome as plain
from cresim.simulation.analyses.joiners import explain, group_header
from cresim.simulation.analyses.splits import compare
from cresim.simulation.records import outcome_document, read_outcome
from cresim.simulation.runs import play, with_error_cost
from cresim.simulation.sweeps.results import Results
from cresim.sweeping import complete
from cresim.text.joiners import explained_table
from cresim.text.run import summary
from cresim.text.splits import verdict
from cresim.text.sweep import sweep_blocks
from cresim.text.terminal import render


class Outcome(plain.Outcome):
    """The result of a negotiation. Printing it gives the summary of `cresim run`."""

    def __str__(self) -> str:
        return render(summary(self))

    def _repr_html_(self) -> str:
        return fragment(summary(self))

    def to_dict(self) -> dict[str, Any]:
        """The document that `cresim run --json` prints."""
        return outcome_document(self)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the files of `cresim run --out`."""
        save_outcome(self, Path(folder))


class Sweep(Results):
    """A finished study. Printing it gives the summary of `cresim sweep`."""

    def __str__(self) -> str:
        return render(sweep_blocks(self))

    def _repr_html_(self) -> str:
        return fragment(sweep_blocks(self))

    @property
    def summary(self) -> pd.DataFrame:
        """Means with 95% intervals: over all runs, and for each value of each varied setting."""
        return _frame(self.statistics.means)

    @property
    def points(self) -> pd.DataFrame:
        """The same for each combination of settings."""
        return _frame(self.statistics.points)

    @property
    def effects(self) -> pd.DataFrame:
        """The share of each measure's variance that each setting explains, the largest first."""
        return _frame(self.statistics.effects)


def _presentable(outcome: plain.Outcome) -> Outcome:
    """The simulation knows nothing of printing, so its outcome is copied into ours."""
    return Outcome(**vars(outcome))


def load(source: Any = DEFAULT_SCENARIO, **options: Any) -> Scenario:
    """Read a built-in name, a TOML file, a buyer table, a saved run or a DataFrame.

    `options` are settings, which override the source, and the reading options `column`, `sheet`,
    `encoding` and `decimal`. Bad input raises InputError; what was left out is an InputWarning.
    """
    return load_and_warn(source, options)


def negotiate(scenario: Any = DEFAULT_SCENARIO, **settings: Any) -> Outcome:
    """Play one negotiation. Takes a Scenario or anything that `load` does."""
    return _presentable(with_error_cost(play(load_and_warn(scenario, settings)).outcome))


def load_outcome(folder: str | PathLike[str]) -> Outcome:
    """Open a run saved with `--out` or `Outcome.save`, without playing it again."""
    return _presentable(read_outcome(Path(folder)))


def compare_splits(
    scenario: Any = DEFAULT_SCENARIO,
    *,
    powers: Any = None,
    per_buyer: bool = False,
    **settings: Any,
) -> pd.DataFrame:
    """A row for each split rule and power; with `per_buyer`, for each buyer too.

    The answer in words is in `attrs["answer"]`.
    """
    comparison = compare(load_and_warn(scenario, settings), powers)
    warn_all(comparison.notes, stacklevel=2)
    frame = _frame(comparison.buyer_table() if per_buyer else comparison.table())
    frame.attrs["answer"] = verdict(comparison)
    return frame


def explain_joiners(
    scenario: Any = DEFAULT_SCENARIO,
    *,
    replications: int | None = None,
    by: str | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """A row for each buyer, with why it joins or not; with `by`, a row for each group."""
    loaded = load_and_warn(scenario, settings)
    by = by and group_header(loaded, by)
    joiners = explain(loaded, replications)
    return _frame(joiners.groups(by) if by else explained_table(joiners))


def calibrate(
    orders: Any, holding_rate: float | str, *, day_first: bool | None = None, **reading: Any
) -> pd.DataFrame:
    """A buyer table from order lines in a file or a DataFrame, ready for `load`.

    `attrs` holds the window in `years` and the `assumption` made.
    """
    result = calibration.calibrate(orders, holding_rate, day_first, **reading)
    warn_all(result.notes, stacklevel=2)
    frame = _frame(result.table)
    frame.attrs.update(years=result.years, assumption=calibration.ASSUMPTION)
    return frame


def sweep(
    study: Any,
    out: str | PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Sweep:
    """Run a study, from a TOML file or a dict with the same keys; or resume it in `out`.

    Without `out`, the files last only as long as the object returned.
    """
    loaded = load_study(study)
    warn_all(loaded.notes, stacklevel=2)
    with ExitStack() as cleanup:
        path = Path(cleanup.enter_context(TemporaryDirectory()) if out is None else out)
        results = Sweep(path, loaded)
        complete(results, jobs, scheduler, progress)
        weakref.finalize(results, cleanup.pop_all().close)
    if results.failed:
        warn_all([f"{results.failed:,} runs failed: see the error column of runs."], stacklevel=2)
    return results


def load_sweep(folder: str | PathLike[str]) -> Sweep:
    """Open the folder of a finished sweep."""
    return Sweep.open(Path(folder))


def _frame(table: dict[str, list[Any]]) -> pd.DataFrame:
    empty = [name for name, cells in table.items() if all(cell is None for cell in cells)]
    return pd.DataFrame(table).astype(dict.fromkeys(empty, "float64"))
