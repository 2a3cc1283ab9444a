"""Studies whose behaviours are the user's own objects."""

import json
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import cresim

SOURCE = """
import numpy as np
LEAST = 100
def wanted(): return LEAST
class Base:
    bonus = 0
class Picky(Base):
    def __init__(self, extra=0): self.extra, self.kinds, self.w = extra, set("abc"), np.ones(2)
    @property
    def least(self): return wanted() + self.extra + self.bonus
    def respond(self, view): return view.gain > self.least
player = Picky()
"""


class Picky:
    def __init__(self, least):
        self.least = least

    def respond(self, view):
        return view.gain > self.least


def sweep(out=None, jobs=1, **study):
    study = study if "population" in study else {"scenario": "yao-chiou", **study}
    return cresim.sweep(study, out, jobs=jobs, progress=False)


def player_from(source):
    names = {"__name__": "notebook"}
    exec(source, names)
    return names["player"]


def test_any_change_of_state_or_code_is_noticed_and_a_comment_is_not(tmp_path):
    sweep(tmp_path, set={"behaviour": player_from(SOURCE)})
    for old, new in [
        ("= Picky()", "= Picky(400)"),
        ("gain >", "gain <"),
        ("LEAST = 100", "LEAST = 500"),
        ("return LEAST", "return 5 * LEAST"),
        ("bonus = 0", "bonus = 400"),
        ("+ self.extra", "- self.extra"),
        ("np.ones", "np.zeros"),
    ]:
        with pytest.raises(cresim.InputError, match="state or code of your Picky"):
            sweep(tmp_path, set={"behaviour": player_from(SOURCE.replace(old, new))})
    same = player_from("# a comment\n" + SOURCE)
    assert sweep(tmp_path, set={"behaviour": same}).runs.joined.tolist() == [2]


@pytest.mark.parametrize(
    "study",
    [
        lambda player: {"vary": {"behaviour": ["fair", player]}},
        lambda player: {"scenario": cresim.load(behaviour={"10": player})},
    ],
)
def test_an_object_is_watched_wherever_it_stands(tmp_path, study):
    player = Picky(100)
    sweep(tmp_path, **study(player))
    player.least = 500
    with pytest.raises(cresim.InputError, match="your Picky has changed"):
        sweep(tmp_path, **study(player))


def test_the_fingerprint_is_the_same_in_another_process():
    script = SOURCE + "from cresim.scenarios.fingerprint import *; print(fingerprint(player))"
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command) == subprocess.check_output(command)


def test_a_folder_without_fingerprints_resumes_with_a_word(tmp_path, capsys):
    sweep(tmp_path, set={"behaviour": Picky(100)})
    document = json.loads(Path(tmp_path, "sweep.json").read_text())
    del document["fingerprints"]
    Path(tmp_path, "sweep.json").write_text(json.dumps(document))
    assert len(sweep(tmp_path, set={"behaviour": Picky(100)}).runs) == 1
    assert "does not record the state or code of your Picky" in capsys.readouterr().err


def test_two_objects_of_one_class_are_varied_under_their_own_labels(tmp_path):
    sweep(tmp_path, vary={"behaviour": [Picky(100), Picky(500)]})
    joined = cresim.load_sweep(tmp_path).runs.set_index("behaviour").joined
    assert joined.to_dict() == {"Picky(least=100)": 2, "Picky(least=500)": 1}
    with pytest.raises(cresim.InputError, match="each only once"):
        sweep(vary={"behaviour": [Picky(100), Picky(100)]})


def test_a_population_draws_from_objects(tmp_path, cli):
    study = {
        "population": {"count": 30, "behaviour": {Picky(0): 1, Picky(1e9): 1, "rational": 1}},
        "set": {"demand": 1e6, "order_cost": 100, "holding_rate": 0.1, "minor_setup": 500},
        "vary": {"major_setup": [200], "epochs": ["1/26"], "plan": ["joint"]},
        "keep_buyers": True,
    }
    statuses = sweep(tmp_path, **study).buyers.groupby("behaviour").status.agg(set)
    assert statuses.to_dict() == {
        "Picky(least=0)": {"joined"},
        "Picky(least=1000000000.0)": {"rejected"},
        "rational": {"joined"},
    }
    assert len(sweep(tmp_path, **study).runs) == 1
    assert cli("report", tmp_path, "--out r.html").status == 0
    assert "Picky(least=0) (weight 1)" in Path("r.html").read_text("utf-8")


def test_an_object_that_cannot_be_sent_or_copied_gets_a_message(tmp_path):
    locked = Picky(threading.Lock())
    with pytest.raises(cresim.InputError, match="Picky cannot be sent to a worker"):
        sweep(tmp_path / "o", jobs=2, replications=4, set={"behaviour": locked})
    assert not (tmp_path / "o").exists()
    with pytest.raises(cresim.InputError, match="Picky cannot be copied"):
        cresim.negotiate(behaviour=locked)


def test_an_object_that_a_worker_cannot_import_gets_a_message(monkeypatch):
    module = type(sys)("only_here")
    monkeypatch.setitem(sys.modules, "only_here", module)
    exec(SOURCE, vars(module))
    with pytest.raises(cresim.InputError, match=r"worker cannot rebuild.*only_here"):
        sweep(jobs=2, replications=4, set={"behaviour": module.player})
