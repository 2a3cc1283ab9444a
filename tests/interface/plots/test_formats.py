import os
import subprocess
import sys
from pathlib import Path

import pytest

import cresim

STUDY = 'scenario = "yao-chiou"\n[vary]\nbuyer_power = [0.2, 0.5]\n'
OPENINGS = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def figures(folder):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if p.suffix[1:] in OPENINGS}


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "run",
        "solve",
        "splits --powers 0.5",
        "joiners",
        "years --years 2",
        "advise yao-chiou",
        "sweep s.toml --jobs 1",
    ],
)
def test_each_format_replaces_the_one_before(cli, command):
    Path("s.toml").write_text(STUDY)
    assert cli(command, "--out o").status == 0
    stems = [name.removesuffix(".png") for name in figures("o")]
    assert stems
    for ending in ("svg", "pdf", "png"):
        assert cli(command, "--out o --format", ending).status == 0
        assert set(figures("o")) == {f"{stem}.{ending}" for stem in stems}
        assert all(content.startswith(OPENINGS[ending]) for content in figures("o").values())


@pytest.mark.slow
def test_the_bytes_repeat_in_another_process(tmp_path):
    code = (
        "import cresim, sys\nfor f in 'png', 'svg', 'pdf': cresim.negotiate().save(sys.argv[1] + "
        "f, format=f)"
    )
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed, "SOURCE_DATE_EPOCH": seed + "000"}
        subprocess.run([sys.executable, "-c", code, tmp_path / seed], env=environment, check=True)
    for ending in OPENINGS:
        assert len(figures(tmp_path / f"1{ending}")) == 4
        assert figures(tmp_path / f"1{ending}") == figures(tmp_path / f"2{ending}")


def test_a_users_own_drawing_is_not_removed(cli):
    cli("solve --out o")
    Path("o/cost-curve.svg").write_text("<svg/>")
    cli("solve --out o --format PDF")
    assert set(figures("o")) == {"cost-curve.svg", "cost-curve.pdf"}


def test_a_sweep_does_not_claim_a_folder_with_a_figure_of_its_name(cli):
    Path("s.toml").write_text(STUDY)
    Path("o").mkdir()
    Path("o/sweep-curves.pdf").write_text("mine")
    assert cli("sweep s.toml --out o --format pdf").status == 2
    assert figures("o") == {"sweep-curves.pdf": b"mine"}


def test_a_bad_format_is_refused_before_any_work(cli):
    result = cli("run --out o --format jpg")
    assert (result.status, "png, svg or pdf" in result.err) == (2, True)
    with pytest.raises(cresim.InputError, match="jpg"):
        cresim.sweep({"scenario": "yao-chiou"}, "o", format="jpg")
    with pytest.raises(cresim.InputError, match="jpg"):
        cresim.negotiate().save("o", format="jpg")
    assert not Path("o").exists()
    assert "without --out" in cli("solve --format svg").err
