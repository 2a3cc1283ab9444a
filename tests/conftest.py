import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, settings

from cresim.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # the cases are small already, and shrinking is slow
    max_examples=int(os.environ.get("CRESIM_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def text(self):
        """Standard output without its line breaks."""
        return " ".join(self.out.split())

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        words = [w for a in arguments for w in (a.split() if isinstance(a, str) else [str(a)])]
        with pytest.raises(SystemExit) as stop:
            main(words)
        return Result(stop.value.code, *capsys.readouterr())

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip would hide a test that never ran."""
    report = yield
    if (
        report.skipped
        and os.environ.get("CRESIM_SKIP_NOTHING")
        and "CRESIM_DATA" not in str(report.longrepr)
    ):
        report.outcome = "failed"
    return report


@pytest.fixture
def public_data():
    folder = os.environ.get("CRESIM_DATA")
    if not folder:
        pytest.skip("set CRESIM_DATA to a folder with the public data sets (docs/architecture.md)")
    return Path(folder)


@pytest.fixture
def public_history(public_data):
    """The arguments that read one of the public order histories."""
    scms = ("buyer=Country", "date=Scheduled Delivery Date", "amount=Line Item Value")
    flags = [word for choice in scms for word in ("--column", Path(choice))]
    return lambda name: [public_data / name, *(flags if name.startswith("scms") else [])]
