"""What there is to advise on: an order history, or buyers whose costs are given."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from cresim.scenarios.builtin import BUILT_IN
from cresim.scenarios.checks import check_settings
from cresim.scenarios.errors import InputError, Problems, listed
from cresim.scenarios.history.calibration import Calibration, calibrate
from cresim.scenarios.history.columns import is_order_export
from cresim.scenarios.reading.table import READING_HELP, Reading
from cresim.scenarios.scenario import Scenario
from cresim.scenarios.settings import DEFAULTS, flag
from cresim.scenarios.sources import load
from cresim.scenarios.user_code import with_classes

HOW_TO_ESTIMATE = {
    "major_setup": "what one dispatch costs you, however many orders it carries: a truck run, or "
    "setting up a line or a picking round. Divide a year's such costs by your dispatch days; 0 is "
    "allowed",
    "minor_setup": "what one more order costs you, whatever its size: entering, picking, invoicing "
    "and a delivery stop. Divide a year's such costs by your number of orders",
    "holding_rate": "what holding stock costs your customers a year, as a share of its value: "
    "interest, space and spoilage. 20% to 30% is a common guess",
}
_OF_LINES = {"date", "amount", "quantity", "price", "order_total"}


@dataclass(frozen=True)
class Business:
    history: Calibration | None
    buyers: Scenario | None
    settings: dict[str, Any]

    @property
    def notes(self) -> list[str]:
        return (
            self.history.notes if self.history else list(self.buyers.notes if self.buyers else ())
        )

    def scenario_of(self, calibration: Calibration | None) -> Scenario:
        """The buyers given, or those of this calibration of the history or of a part of it."""
        if calibration is None:
            assert self.buyers is not None
            return self.buyers
        table, lines = calibration.table, calibration.lines
        costs = [name for name in ("demand", "order_cost", "eligible") if name in table]
        scenario = Scenario(
            lines.source,
            DEFAULTS,
            tuple(table["buyer"]),
            {name: np.array(table[name], dtype=float) for name in costs},
            {
                name: tuple(map(str, table[name]))
                for name in ("state", "order_days")
                if name in table
            },
            sources=lines.files,
        )
        return replace(scenario.with_checked(self.settings), notes=())


def read_business(source: Any, options: dict[str, Any]) -> Business:
    """`options` are settings, and the options of reading a table or order lines."""
    options = with_classes({name: value for name, value in options.items() if value is not None})
    of_lines = {
        name: options.pop(name) for name in ("day_first", "where", "span") if name in options
    }
    reading = {name: options[name] for name in READING_HELP if name in options}
    source = source[0] if isinstance(source, list | tuple) and len(source) == 1 else source
    if not _is_history(source, Reading.take(dict(reading)), bool(of_lines)):
        if of_lines:
            raise InputError(f"{listed(map(flag, of_lines))}: only for order lines. Leave it out.")
        try:
            return Business(None, load(source, **options), {})
        except InputError as error:
            missing = [
                name for name in HOW_TO_ESTIMATE if name not in options and flag(name) in str(error)
            ]
            raise InputError("\n".join([str(error), *map(_explained, missing)])) from None
    settings, problems = (
        check_settings({n: v for n, v in options.items() if n not in reading}),
        Problems(),
    )
    for name in HOW_TO_ESTIMATE:
        if name not in settings:
            problems.add(f"Give {flag(name)}. It is {HOW_TO_ESTIMATE[name]}.")
    for name in (name for name, value in settings.items() if isinstance(value, dict)):
        problems.add(f"{name}: for values by buyer, calibrate first and advise on the buyer table.")
    problems.raise_if_any()
    of_lines = {"span": "own", **of_lines}
    return Business(
        calibrate(source, options["holding_rate"], **of_lines, **reading), None, settings
    )


def _explained(name: str) -> str:
    return f"{flag(name)} is {HOW_TO_ESTIMATE[name]}."


def _is_history(source: Any, reading: Reading, said_so: bool) -> bool:
    if isinstance(source, Scenario) or (isinstance(source, str) and source in BUILT_IN):
        return False
    if isinstance(source, str | os.PathLike):
        source = Path(source)
        if source.suffix.lower() in (".toml", ".json") or not source.is_file():
            return False
    if said_so or isinstance(source, list | tuple) or _OF_LINES & reading.column.keys():
        return True
    return "demand" not in reading.column and is_order_export(source, reading)
