"""Means, confidence intervals and effects, from one pass over runs.csv.

The runs of one replication share a seed, so they are not independent. Each interval is
therefore taken over the replications' own means.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, starmap
from pathlib import Path
from typing import Any

import numpy as np

from cresim.scenarios import InputError
from cresim.scenarios.storage.documents import intact
from cresim.scenarios.studies.design import cell, kind_of
from cresim.scenarios.studies.study import Study
from cresim.simulation.statistics import wilson_interval

MEASURES = ("agreement_rate", "joining_rate", "net_saving", "vendor_gain", "buyers_gain")
ROWS_AT_ONCE = 2000
MOST_BINS = 10
Table = dict[str, list[Any]]


@dataclass(frozen=True)
class Summary:
    means: Table  # the whole study first, then each value of each varied setting
    effects: Table  # the strongest setting first
    points: Table  # each combination of settings
    failed: int
    first_error: str


class _Moments:
    """The running count, mean and sum of squared deviations of each measure in each group."""

    def __init__(self, groups: np.ndarray) -> None:
        self.groups, self.size = groups, int(groups.max()) + 1
        self.count = np.zeros((self.size, 1))
        self.mean, self.squares = np.zeros((2, self.size, len(MEASURES)))
        self.single_runs = True

    def add(self, runs: np.ndarray, each_run: bool = False) -> None:
        """`runs` is replications × points × measures, with NaN for a failed run."""
        replication, point = np.nonzero(~np.isnan(runs[..., 0]))
        groups, samples = self.groups[point], runs[replication, point]
        if not each_run:
            cells, cell_of = np.unique(replication * self.size + groups, return_inverse=True)
            self.single_runs &= len(cells) == len(samples)
            groups, samples = cells % self.size, _means(cell_of, samples, len(cells))[1]
        count, mean = _means(groups, samples, self.size)
        np.add.at(self.squares, groups, (samples - mean[groups]) ** 2)
        weight = count / np.maximum(self.count + count, 1)
        self.squares += (mean - self.mean) ** 2 * self.count * weight
        self.mean += (mean - self.mean) * weight
        self.count += count

    def columns(self, chance: bool) -> Table:
        from scipy.special import stdtrit

        count = np.where(self.count > 1, self.count, np.nan)
        half = stdtrit(count - 1, 0.975) * np.sqrt(self.squares / (count - 1) / count)
        mean = np.where(self.count > 0, self.mean, np.nan)
        low, high = mean - half, mean + half
        low[:, :2], high[:, :2] = low[:, :2].clip(0, 1), high[:, :2].clip(0, 1)
        # Agreement may be a count of yes and no, or by luck the same in every replication.
        counted = self.single_runs | (chance & (half[:, 0] < 1e-9))
        for group in np.flatnonzero(counted & (self.count[:, 0] > 1)):
            rate, trials = float(mean[group, 0].clip(0, 1)), int(self.count.item(group))
            low[group, 0], high[group, 0] = wilson_interval(rate, trials)
        return {
            name + suffix: [x if x == x else None for x in values[:, index].tolist()]
            for index, name in enumerate(MEASURES)
            for suffix, values in (("", mean), ("_low", low), ("_high", high))
        }


def _means(groups: np.ndarray, samples: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    count, total = np.bincount(groups, minlength=size)[:, None], np.zeros((size, len(MEASURES)))
    np.add.at(total, groups, samples)
    return count, total / np.maximum(count, 1)


def levels(study: Study, name: str) -> tuple[list[Any], np.ndarray]:
    """A setting's distinct values, or for a sampled range its bins' medians, and each point's."""
    cells = [cell(name, value) for value in study.values[name]]
    distinct = list(dict.fromkeys(cells))
    if study.design == "grid":
        return distinct, study.positions(np.arange(study.points))[name]
    bins = int(np.clip(study.points // 8, 2, MOST_BINS))
    if kind_of(name) and len(distinct) > max(bins, MOST_BINS):
        values = np.array(cells)
        edges = np.quantile(values, np.arange(1, bins) / bins)
        used, index = np.unique(edges.searchsorted(values), return_inverse=True)
        return [float(np.median(values[index == n])) for n in range(len(used))], index
    position = {value: index for index, value in enumerate(sorted(distinct))}
    return list(position), np.array([position[value] for value in cells])


def summarise(study: Study, runs_file: Path) -> Summary:
    by_setting = {name: levels(study, name) for name in study.values}
    everything = np.zeros(study.points, dtype=int)
    groupings = {"all": ([None], everything), **by_setting}
    intervals = {name: _Moments(index) for name, (_, index) in groupings.items()}
    spreads = {name: _Moments(index) for name, (_, index) in groupings.items()}
    by_point = _Moments(np.arange(study.points))
    errors: list[str] = []
    chance = study.involves_chance
    only_the_sample_varies = study.design != "grid" and study.replications == 1 and not chance
    with intact(runs_file):
        for runs in _read(study, runs_file, errors):
            by_point.add(runs)
            for name in groupings:
                intervals[name].add(runs, each_run=only_the_sample_varies)
                spreads[name].add(runs, each_run=True)

    means: Table = {}
    for name, (values, _) in groupings.items():
        counts = spreads[name].count[:, 0].astype(int).tolist()
        part = {"setting": [name] * len(values), "value": values, "runs": counts}
        for column, cells in (part | intervals[name].columns(chance)).items():
            means.setdefault(column, []).extend(cells)
    at = study.positions(np.arange(study.points))
    points = {name: [cell(name, study.values[name][i]) for i in at[name]] for name in study.values}
    failed = study.runs - int(spreads["all"].count.sum())
    return Summary(
        means, _effects(spreads), points | by_point.columns(chance), failed, "".join(errors)
    )


def _effects(spreads: dict[str, _Moments]) -> Table:
    """The share of each measure's variance that each setting explains by itself (eta squared)."""
    whole = spreads["all"]
    varies = whole.squares[0] > 1e-18 * whole.count.item() * (whole.mean[0] ** 2 + 1)
    total = np.where(varies, whole.squares[0], np.inf)
    shares = {
        name: (part.count * (part.mean - whole.mean) ** 2).sum(0) / total
        for name, part in spreads.items()
        if part is not whole
    }
    ranked = sorted(shares, key=lambda name: -round(shares[name].mean(), 12))
    columns = {m: [shares[name].item(i) for name in ranked] for i, m in enumerate(MEASURES)}
    return {"setting": ranked, **columns}


def _read(study: Study, path: Path, errors: list[str]) -> Iterator[np.ndarray]:
    """Whole replications at a time. The first error goes to `errors`."""

    def measures(run: int, row: dict[str, str]) -> list[float]:
        if int(row["run"]) != run:
            raise InputError(
                f"{path}, line {run + 2}: run {run} belongs here. Sort the file by run."
            )
        if row["error"]:
            errors[:] = errors or [f"run {row['run']}: {row['error']}"]
            return [np.nan] * len(MEASURES)
        rates = [row["outcome"] == "cooperative", int(row["joined"]) / int(row["buyers"])]
        return [*rates, *(float(row[name]) for name in MEASURES[2:])]

    with path.open(encoding="utf-8-sig", newline="") as file:
        rows, read = starmap(measures, enumerate(csv.DictReader(file))), 0
        while chunk := list(islice(rows, study.points * max(1, ROWS_AT_ONCE // study.points))):
            read += len(chunk)
            yield np.array(chunk, dtype=float).reshape(-1, study.points, len(MEASURES))
    if read != study.runs:
        raise ValueError(f"{read:,} runs, not {study.runs:,}")
