"""Random buyers."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cresim.scenarios import limits
from cresim.scenarios.checks import check_number, check_value
from cresim.scenarios.errors import listed, quoted, suggestion
from cresim.scenarios.players import label, told_apart
from cresim.scenarios.scenario import GENERATED, Scenario, numbered
from cresim.scenarios.settings import ABOUT, WEIGHT, Kind, Settings

COUNT = Kind(1, limits.BUYERS, f"a whole number from 1 to {limits.BUYERS:,}", whole=True)
_PARAMETERS = {
    "uniform": ("from", "to"),
    "log-uniform": ("from", "to"),
    "log-normal": ("median", "sigma"),
}


@dataclass(frozen=True)
class Distribution:
    """`parameters` are those of `shape`; for a choice, the options and then their weights."""

    shape: str
    parameters: tuple[Any, Any]

    def __str__(self) -> str:
        first, second = self.parameters
        if self.shape == "choice":
            return ", ".join(
                f"{a if isinstance(a, float) else label(a)} (weight {b:g})"
                for a, b in zip(first, second, strict=True)
            )
        keys = _PARAMETERS[self.shape]
        return f"{self.shape}, {keys[0]} {first:.12g} {keys[1]} {second:.12g}"

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        first, second = self.parameters
        if self.shape == "log-normal":
            return first * rng.lognormal(0, second, size)
        if self.shape != "choice":
            return between(first, second, rng.random(size), log=self.shape == "log-uniform")
        options = np.fromiter(first, float if isinstance(first[0], float) else object)
        return rng.choice(options, size, p=np.array(second) / sum(second))


def between(low: float, high: float, fractions: np.ndarray, log: bool) -> np.ndarray:
    return low * (high / low) ** fractions if log else low + (high - low) * fractions


def parse_distribution(name: str, given: Any) -> Distribution:
    """A table, or a list to pick from. Raises ValueError with a remedy."""
    kind = ABOUT[name].kind
    if isinstance(given, Mapping) and kind:
        shape = str(given.get("distribution", "uniform"))
        if shape not in _PARAMETERS:
            raise ValueError(f"{quoted(shape)} is not known. {suggestion(shape, _PARAMETERS)}")
        if given.keys() - {"distribution"} != set(keys := _PARAMETERS[shape]):
            raise ValueError(f"a {shape} distribution takes {listed(keys)}. Give just those.")
        first = check_number(kind, given[keys[0]])
        second = check_number(WEIGHT if shape == "log-normal" else kind, given[keys[1]])
        if shape == "log-normal" and second > 10:
            raise ValueError("sigma is the standard deviation of the log. Give 0 to 10.")
        if shape != "log-normal" and first > second:
            raise ValueError("from is above to. Swap them.")
        if shape != "uniform" and first <= 0:
            raise ValueError(f"a {shape} distribution cannot reach 0. Give a {keys[0]} above 0.")
        return Distribution(shape, (first, second))
    weights = given.values() if isinstance(given, Mapping) else [1] * len(given)
    options = [check_value(name, option) for option in given]
    options = options if kind else told_apart(options)
    chances = [check_number(WEIGHT, weight) for weight in weights]
    if not sum(chances):
        raise ValueError("there is nothing to pick. List a value, with a weight above 0.")
    return Distribution("choice", (options, chances))


@dataclass(frozen=True)
class Population:
    settings: Settings
    count: int
    distributions: Mapping[str, Distribution]

    def generate(self, seed: int, count: int | None = None) -> Scenario:
        """Each column has its own stream, so a larger count only adds buyers."""
        size, columns = count or self.count, {}
        for name, distribution in self.distributions.items():
            rng = np.random.default_rng([seed, 3, zlib.crc32(name.encode())])
            drawn, kind = distribution.draw(rng, size), ABOUT[name].kind
            columns[name] = drawn.clip(kind.low, kind.high) if kind else drawn
        return Scenario(GENERATED, self.settings, numbered(size), columns)
