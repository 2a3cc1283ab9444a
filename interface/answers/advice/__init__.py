"""Which contract should I offer, what will it save, and how sure is that?"""

from pathlib import Path
from typing import Any

import numpy as np

from cresim.answers.advice import words
from cresim.answers.answer import Answer, plot
from cresim.answers.cautions import cautions
from cresim.answers.settings import short_name
from cresim.render.blocks import Block, Drawing, Part, Table, as_frame
from cresim.render.folder import Files
from cresim.scenarios import InputError, Scenario
from cresim.scenarios.errors import quoted, suggestion
from cresim.scenarios.storage.documents import (
    ADVICE_FILE,
    intact,
    read_document,
    scenario_document,
    scenario_from_document,
    stamp,
)
from cresim.scenarios.storage.scenario_files import BUYERS_FILE, buyer_table, toml_text
from cresim.simulation.analyses.advice import Weighing
from cresim.simulation.analyses.contracts import CONTRACTS, NOTHING, as_believed


class Advice(Answer):
    """The contracts compared. Printing it gives the summary of `cresim advise`."""

    _file = ADVICE_FILE

    def __init__(self, weighing: Weighing) -> None:
        self._weighing, self._sources = weighing, weighing.scenario.sources
        self._title = f"Advice on an ordering calendar: {short_name(weighing.scenario)}"
        self.recommended, self.today, self.counted = (
            weighing.recommended,
            weighing.today,
            weighing.counted,
        )

    @staticmethod
    def _reopen(folder: Path) -> "Advice":
        path = folder / ADVICE_FILE
        saved = read_document(path)
        with intact(path):
            keys = ("today", "counted", "contracts", "recommended", "replay_from", "untested")
            advice = Advice(
                Weighing(scenario_from_document(saved, path), *(saved[key] for key in keys))
            )
            advice._blocks()  # a damaged file fails here, with its name
        return advice

    @property
    def contracts(self) -> Any:
        """A DataFrame with a row for each contract."""
        return as_frame(self._tables()["contracts"])

    @property
    def buyers(self) -> Any:
        """The buyer table that the vendor believes, as a DataFrame."""
        return as_frame(buyer_table(self._weighing.scenario))

    def scenario(self, contract: str | None = None) -> Scenario:
        """A contract, by default the recommended, at its margin and with the table as true."""
        name = contract_name(contract, self.recommended)
        (margin,) = (row["margin"] for row in self._weighing.contracts if row["contract"] == name)
        return as_believed(self._weighing.scenario, name, margin)

    def _blocks(self) -> list[Block]:
        weighing = self._weighing
        return [*words.recommendation(weighing), words.grid(weighing), *words.frankly(weighing)]

    def _warnings(self) -> list[str]:
        return list(cautions(self._weighing.scenario, None, np.zeros(1)))

    def _document(self) -> dict[str, Any]:
        weighing = self._weighing
        return {
            **stamp(),
            "today": weighing.today,
            "counted": weighing.counted,
            "dispatch_days": weighing.scenario.settings.dispatch_days,
            "recommended": weighing.recommended,
            "contracts": weighing.contracts,
            "replay_from": weighing.cut,
            "untested": weighing.untested,
            **scenario_document(weighing.scenario),
        }

    def _tables(self) -> dict[str, Table]:
        rows = self._weighing.contracts
        table = {key: [row[key] for row in rows] for key in rows[0] if key != "replay"}
        for key in ("predicted", "gain"):
            table[f"replay_{key}"] = [row["replay"] and row["replay"][key] for row in rows]
        return {"contracts": table, Path(BUYERS_FILE).stem: buyer_table(self._weighing.scenario)}

    def _figures(self) -> dict[str, Drawing]:
        return {"contracts": plot("contracts", self)}

    def _files(self) -> Files:
        remark = "The {} contract at its margin, with the buyer table taken as true."
        texts = {name: toml_text(self.scenario(name), remark.format(name)) for name in CONTRACTS}
        return super()._files() | {f"{name}.toml": text.encode() for name, text in texts.items()}

    def _sections(self) -> dict[str, list[Part]]:
        weighing = self._weighing
        return {
            "The advice": [*words.recommendation(weighing)],
            "The contracts": [*self._figures().values(), words.grid(weighing), words.explained()],
            "How sure it is": [*words.frankly(weighing)],
            "What was assumed": [words.assumed(weighing)],
        }


def contract_name(given: str | None, recommended: str) -> str:
    name = recommended if given is None else given.strip().lower().replace("_", "-")
    if name == NOTHING:
        raise InputError(
            "Doing nothing has no terms to offer. To use a contract all the same, give --contract. "
            + suggestion("", CONTRACTS)
        )
    if name not in CONTRACTS:
        raise InputError(f"contract (--contract): {quoted(given)}? {suggestion(name, CONTRACTS)}")
    return name
