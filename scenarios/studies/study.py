"""A valid study, and the same as plain JSON data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cresim.scenarios.scenario import Scenario
from cresim.scenarios.storage.documents import (
    intact,
    restored_value,
    scenario_document,
    scenario_from_document,
    settings_document,
    settings_from_document,
    stored_value,
)
from cresim.scenarios.studies.design import check_level
from cresim.scenarios.studies.population import Distribution, Population


@dataclass(frozen=True, eq=False)
class Study:
    """Runs are numbered from 0, through all the points of one replication and then the next."""

    buyers: Scenario | Population
    design: str
    values: Mapping[str, list[Any]]  # a grid's levels, or a sample's value at each point
    replications: int
    seed: int
    keep_buyers: bool
    notes: tuple[str, ...] = ()
    sources: tuple[Path, ...] = field(default=())

    @property
    def points(self) -> int:
        sizes = [len(values) for values in self.values.values()]
        return math.prod(sizes) if self.design == "grid" else sizes[0]

    @property
    def runs(self) -> int:
        return self.points * self.replications

    @property
    def most_buyers(self) -> int:
        if isinstance(self.buyers, Scenario):
            return self.buyers.size
        return max(self.values.get("count", [self.buyers.count]))

    @property
    def involves_chance(self) -> bool:
        """Whether replications may differ."""
        if isinstance(self.buyers, Population):
            return True
        varied = ("behaviour", "vendor_strategy", "estimate_error")
        tried = [{name: value} for name in varied for value in self.values.get(name, [])[:100]]
        return any(self.buyers.with_checked(change).involves_chance for change in [{}, *tried])

    def positions(self, point: Any) -> dict[str, Any]:
        """Where in `values` a point, or an array of points, finds each setting."""
        if self.design != "grid":
            return dict.fromkeys(self.values, point)
        stride, positions = self.points, {}
        for name, levels in self.values.items():
            stride //= len(levels)
            positions[name] = point // stride % len(levels)
        return positions

    def point(self, number: int) -> dict[str, Any]:
        return {name: self.values[name][at] for name, at in self.positions(number).items()}


def study_document(study: Study) -> dict[str, Any]:
    buyers = study.buyers
    if isinstance(buyers, Scenario):
        source = scenario_document(buyers)
    else:
        shapes = {name: [d.shape, d.parameters] for name, d in buyers.distributions.items()}
        population = {"count": buyers.count, "distributions": shapes}
        source = {"settings": settings_document(buyers.settings), "population": population}
    return {
        "design": study.design,
        "vary": {
            name: values if name == "count" else [stored_value(name, value) for value in values]
            for name, values in study.values.items()
        },
        "replications": study.replications,
        "seed": study.seed,
        "keep_buyers": study.keep_buyers,
        **source,
    }


def study_from_document(document: dict[str, Any], path: Path) -> Study:
    with intact(path):
        buyers: Scenario | Population
        if population := document.get("population"):
            shapes = {name: Distribution(*d) for name, d in population["distributions"].items()}
            buyers = Population(settings_from_document(document, path), population["count"], shapes)
        else:
            buyers = scenario_from_document(document, path)
        values = {
            name: [check_level(name, restored_value(value)) for value in stored]
            for name, stored in document["vary"].items()
        }
        rest = (document[key] for key in ("replications", "seed", "keep_buyers"))
        return Study(buyers, document["design"], values, *rest)
