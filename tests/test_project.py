"""The promises that the project makes about itself."""

import re
import shutil
from pathlib import Path

import pytest
from pytest import approx

import cresim
from cresim.scenarios.settings import ABOUT

ROOT = Path(__file__).parent.parent
LAYERS = ["scenarios", "solver", "agents", "simulation"]
FORBIDDEN = {
    "scenarios": "mesa",
    "solver": "mesa|pathlib",
    "agents": "pathlib",
    "simulation": "rich",
}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    source = "".join(path.read_text("utf-8") for path in (ROOT / layer).rglob("*.py"))
    imported = set(re.findall(r"(?m)^\s*(?:from|import) cresim\.?(\w*)", source))
    assert layer in imported
    assert imported <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert not re.search(rf"(?m)^\s*(?:from|import) (?:matplotlib|{FORBIDDEN[layer]})\b", source)


def test_the_reference_has_every_setting_and_public_name():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for name, about in ABOUT.items():
        assert re.search(rf"\| `{name}`\*? \|.*{re.escape(about.help)}", reference), name
    for module in (cresim, cresim.solver, cresim.agents, cresim.simulation):
        for name in module.__all__:
            assert getattr(module, name)
            assert re.search(rf"[`.]{name}\b", reference), name


@pytest.fixture
def format_1(cli):
    return shutil.copytree(ROOT / "tests" / "formats" / "1", Path("saved"))


def test_a_run_of_format_1_opens_and_repeats(format_1, cli):
    outcome = cresim.load_outcome(format_1 / "run")
    assert (outcome.net_saving, len(outcome.transcript)) == (approx(6146.15, abs=0.005), 28)
    assert outcome.buyers.side_payment[0] == approx(3561.54, abs=0.005)
    assert cli("run saved/run --json").json["net_saving"] == approx(outcome.net_saving)


def test_sweeps_of_format_1_open_and_resume(format_1, cli):
    finished = cresim.load_sweep(format_1 / "finished")
    assert (len(finished.runs), len(finished.buyers), len(finished.summary)) == (4, 12, 3)
    assert "Resuming: 2 of 4" in cli("sweep saved/study.toml --out saved/stopped --jobs 1").err
    resumed = cresim.load_sweep(format_1 / "stopped")
    assert resumed.runs.system_cost.tolist() == approx(finished.runs.system_cost.tolist())
