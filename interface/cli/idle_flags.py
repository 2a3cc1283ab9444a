"""Flags that were given but cannot have the effect that the user probably expects."""

from collections.abc import Collection, Iterator
from dataclasses import fields

import numpy as np

from cresim.agents.plugins import BEHAVIOURS, STRATEGIES
from cresim.scenarios import Scenario
from cresim.scenarios.errors import listed
from cresim.scenarios.players import label
from cresim.scenarios.settings import flag
from cresim.solver.splits import RULES_WITH_POWER


def idle_flags(scenario: Scenario, given: Collection[str]) -> Iterator[str]:
    settings = scenario.settings
    if max(settings.epochs) > 1:
        yield f"epochs are in years, so {max(settings.epochs):g} is very long. A week is 1/52."
    if (longest := np.nan_to_num(scenario.values("max_interval")).max()) > 5:
        yield f"max_interval is in years, so {longest:g} is long. For days, write {longest:g}d."
    if "estimates" in given and not settings.estimate_error:
        yield "--estimates matters only with --estimate-error or --misreport."
    if "misreport" in given and settings.estimates == "observed":
        yield "--misreport has no effect with --estimates observed."
    if settings.protocol != "cooperative":
        unused = {"plan", "split", "vendor_strategy"} & set(given)
        yield from (
            f"{flag(n)} has no effect with --protocol {settings.protocol}." for n in sorted(unused)
        )
    for name in given:
        readers = [
            (setting, choice)
            for setting, classes in (("behaviour", BEHAVIOURS), ("vendor_strategy", STRATEGIES))
            for choice, cls in classes.items()
            if name in (field.name for field in fields(cls))
        ]
        if name == "patience":  # a patient vendor reads it, whatever the buyer's behaviour
            readers.append(("vendor_strategy", "patient"))
        if readers and not any(
            choice in map(label, scenario.values(setting)) for setting, choice in readers
        ):
            needs = listed((f"{flag(setting)} {choice}" for setting, choice in readers), last="or")
            yield f"{flag(name)} has no effect without {needs}."
    if "buyer_power" in given and settings.split not in RULES_WITH_POWER:
        yield f"--buyer-power has no effect on the {settings.split} rule."
    if settings.vendor_strategy != "split":
        for name in (name for name in ("buyer_power", "split") if name in given):
            yield f"{flag(name)} has no effect without --vendor-strategy split."
