"""Classes named on the command line or in Python are loaded, and no others."""

from pathlib import Path

import pytest

import cresim

CODE = """
from dataclasses import dataclass
from pathlib import Path
Path("ran").touch()
@dataclass
class Picky:
    least: float = 500
    def respond(self, view): return view.gain > self.least
class Easy:
    def respond(self, view): return True
class Mean:
    def propose(self, view): return 0.01 if view.round == 1 else None
    def respond(self, view, share): return False
"""
STUDY = """
scenario = "yao-chiou"
replications = 2
[vary]
behaviour = ["mine.py:Picky", "mine.py:Easy", "fair"]
vendor_strategy = ["split", "mine.py:Mean"]
"""


@pytest.fixture(autouse=True)
def mine(cli):
    Path("mine.py").write_text(CODE)


def test_a_class_is_loaded_from_a_flag_or_in_python(cli):
    assert cli("run --behaviour mine.py:Picky --json").json["joined"] == 1
    assert cresim.negotiate(behaviour="mine.py:Picky", vendor_strategy="mine.py:Mean").joined == 0
    assert cli("years --vendor-strategy mine.py:Mean --json").json["years"][9]["joined"] == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mine.py:Piky", "Use Picky, Easy or Mean"),
        ("none.py:A", "cannot be read"),
        ("bad.py:A", "bad.py, line 2"),
    ],
)
def test_a_class_that_cannot_be_loaded_says_why(cli, text, words):
    Path("bad.py").write_text("x = 1\ny = z\n")
    result = cli("run --behaviour", text)
    assert (result.status, words in result.err) == (2, True)


def test_no_file_can_have_code_run(cli):
    Path("b.csv").write_text("D,K,h,A,behaviour\n1,1,0.1,1,mine.py:Picky\n")
    Path("c.csv").write_text("D,K,h,A\n1,1,0.1,1\n")
    Path("s.toml").write_text('buyers = "c.csv"\nmajor_setup = 1\nbehaviour = "mine.py:Picky"')
    Path("study.toml").write_text(STUDY)
    cli("run --behaviour fair --out o")
    Path("o/result.json").write_text(
        Path("o/result.json").read_text().replace('"fair"', '"mine.py:Picky"')
    )
    for command in ("run b.csv --major-setup 1", "run s.toml", "run o", "sweep study.toml --out t"):
        assert cli(command).status == 2
    assert "--code mine.py" in cli("sweep study.toml --out t").err
    with pytest.raises(cresim.InputError, match="never from a file"):
        cresim.load().replace(behaviour="mine.py:Picky")  # as the dashboard passes its fields on
    assert not Path("ran").exists()


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_tournament(cli, jobs):
    Path("study.toml").write_text(STUDY)
    command = f"sweep study.toml --out t --code mine.py --jobs {jobs}"
    assert cli(command).status == cli(command).status == 0
    runs = cresim.load_sweep("t").runs[:6]
    assert runs.behaviour.tolist() == ["Picky", "Picky", "Easy", "Easy", "fair", "fair"]
    assert runs.joined.tolist() == [1, 0, 2, 2, 2, 0]
    assert "keep_buyers" in cli("joiners t").err
    Path("mine.py").write_text(CODE.replace("500", "5"))
    assert "your Picky has changed" in cli(command).err
