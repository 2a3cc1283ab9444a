"""From what the user gives to the outcome that the offers state, and their first date."""

import datetime as dt
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from cresim.answers.advice import Advice, contract_name
from cresim.answers.run.document import read_outcome
from cresim.scenarios import InputError, Scenario, load
from cresim.scenarios.builtin import BUILT_IN
from cresim.scenarios.errors import quoted
from cresim.scenarios.storage.documents import ADVICE_FILE, RESULT_FILE, intact, read_document
from cresim.simulation.outcome import Outcome
from cresim.simulation.runs import play

FIRST_YEAR, LAST_YEAR = 1901, 2999  # spreadsheets disagree on earlier dates
TAKEN_AS_TRUE = (
    "offers rest on what the vendor knows, so the buyer table is taken as true: "
    "estimate_error and misreport are ignored."
)


def start_date(given: Any) -> dt.date:
    if given is None:
        today = dt.date.today()
        return today + dt.timedelta(7 - today.weekday())
    text = given.isoformat()[:10] if isinstance(given, dt.date) else str(given).strip()
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text) and FIRST_YEAR <= int(text[:4]) <= LAST_YEAR:
        with suppress(ValueError):
            return dt.date.fromisoformat(text)
    raise InputError(
        f"start (--start): {quoted(given)} is not a date from {FIRST_YEAR} to {LAST_YEAR}. "
        "Write the year, month and day, such as 2027-01-04."
    )


def enacted(
    source: Any, contract: str | None, options: dict[str, Any]
) -> tuple[Outcome, list[str]]:
    """With the table taken as true, and what the user has not yet been told about it."""
    told = len(source.notes) if isinstance(source, Scenario) else 0
    if isinstance(source, Advice):
        source = source.scenario(contract)
        told = len(source.notes)
    elif path := _document_at(source, ADVICE_FILE):
        with intact(path):
            name = contract_name(contract, read_document(path)["recommended"])
        source = path.with_name(f"{name}.toml")
    elif contract is not None:
        raise InputError(
            "contract (--contract) chooses among those of cresim advise. Give the folder that it "
            "saved, or leave this out."
        )
    elif not options and (path := _document_at(source, RESULT_FILE)):
        source = read_outcome(path)

    if isinstance(source, Outcome):
        if not options and not source.scenario.has_private_costs:
            return source, []
        source, told = source.scenario.replace(seed=source.seed), len(source.scenario.notes)
    scenario = load(source, **options)
    notes = list(scenario.notes[told:])
    if scenario.has_private_costs:
        notes.append(TAKEN_AS_TRUE)
        scenario = scenario.without_column("misreport").replace(estimate_error=0, misreport=1)
    return play(scenario), notes


def _document_at(source: Any, name: str) -> Path | None:
    if not isinstance(source, str | os.PathLike) or source in BUILT_IN:
        return None
    path = Path(source)
    return path if path.name == name else path / name if os.path.isfile(path / name) else None
