"""A finished sweep, read from its folder."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from cresim.scenarios import InputError, Scenario
from cresim.scenarios.reading.formulas import undefuse
from cresim.scenarios.storage.documents import intact
from cresim.scenarios.studies.design import kind_of
from cresim.scenarios.studies.study import Study
from cresim.simulation.runs import replication_seed
from cresim.simulation.sweeps.batches import (
    BUYER_COLUMNS,
    RUN_COLUMNS,
    YEAR_COLUMNS,
    run_of,
    scenario_of,
)
from cresim.simulation.sweeps.folder import Folder
from cresim.simulation.sweeps.summary import Summary, summarise

if TYPE_CHECKING:
    import pandas as pd


def run_scenario(study: Study, run: int) -> Scenario:
    """One run's buyers, settings and seed, ready to be played alone."""
    if not 0 <= run < study.runs:
        raise InputError(f"run (--run): there is no run {run}. Give 0 to {study.runs - 1:,}.")
    _, replication, point = run_of(study, int(run))
    scenario = scenario_of(study.buyers, replication_seed(study.seed, replication), point, {})
    return replace(scenario, options={"run": None})  # its name and flags alone would not make it


class Results:
    def __init__(self, path: Path, study: Study) -> None:
        self.path = path
        self.study = study
        self._folder = Folder(path)

    @classmethod
    def open(cls, path: Path) -> Self:
        folder = Folder(path)
        study = folder.read_study()
        if not folder.runs.exists():
            raise InputError(f"The sweep in {path} is not finished. Run its command again.")
        return cls(path, study)

    @cached_property
    def statistics(self) -> Summary:
        return summarise(self.study, self._folder.runs)

    @property
    def failed(self) -> int:
        """How many runs raised; the `error` column of `runs` says why."""
        return self.statistics.failed

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each run."""
        kinds = {name: kind_of(name) for name in self.study.values}
        varied = {n: ("int64" if k.whole else "float64") if k else "str" for n, k in kinds.items()}
        return _read(self._folder.runs, varied | RUN_COLUMNS)

    @cached_property
    def buyers(self) -> "pd.DataFrame":
        """A row for each run and buyer."""
        if not self.study.keep_buyers:
            raise InputError("This sweep kept no buyers. Set keep_buyers = true in the study.")
        frame = _read(self._folder.buyers, BUYER_COLUMNS)
        return frame.assign(buyer=frame["buyer"].map(undefuse))

    @cached_property
    def years(self) -> "pd.DataFrame":
        """A row for each run and year."""
        if not self.study.over_years:
            raise InputError("This sweep played single years. Add years = 10 under [set].")
        return _read(self._folder.years, YEAR_COLUMNS)

    def scenario(self, run: int) -> Scenario:
        """One run's scenario: pass it to `cresim.negotiate` to repeat the run."""
        return run_scenario(self.study, run)


def _read(path: Path, kinds: dict[str, str]) -> "pd.DataFrame":
    import pandas as pd

    with intact(path):
        # Floats are converted from text afterwards: not every pandas parser keeps the last digit.
        floats = {name: kind for name, kind in kinds.items() if kind == "float64"}
        as_read = kinds | dict.fromkeys(floats, "object")
        return pd.read_csv(path, dtype=as_read, keep_default_na=False, na_values=[""]).astype(
            floats
        )
