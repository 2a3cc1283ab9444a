"""From what the user picked or uploaded to a scenario."""

import os
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from cresim.scenarios import InputError, Scenario, load


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes


def chosen_scenario(source: Scenario | Upload, settings: dict[str, Any]) -> Scenario:
    """Raises the InputError of the command line. An empty field is not given."""
    given = {name: value for name, value in settings.items() if value != ""}
    if isinstance(source, Scenario):
        return source.replace(**given)
    name = PureWindowsPath(source.name).name
    if Path(name).suffix.lower() in (".toml", ".json"):  # these could name other files
        raise InputError(f"{name} is not a buyer table. Upload a CSV or XLSX file.")
    with TemporaryDirectory() as folder:
        hidden = folder + os.sep
        try:
            Path(folder, name).write_bytes(source.content)
            scenario = load(Path(folder, name), **given)
        except (InputError, OSError) as error:
            raise InputError(str(error).replace(hidden, "")) from None
    notes = tuple(note.replace(hidden, "") for note in scenario.notes)
    return replace(scenario, name=name, notes=notes, sources=())
