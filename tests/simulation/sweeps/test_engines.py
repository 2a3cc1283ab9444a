"""Real processes, really killed. Each test ends only the processes that it started."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

STUDY = """
replications = 400
keep_buyers = true
[population]
count = 10
demand = { from = 1e6, to = 1e7 }
order_cost = { from = 100, to = 2000 }
behaviour = { noisy = 1, conceding = 1 }
[vary]
buyer_power = [0.2, 0.4]
[set]
holding_rate = 0.1
major_setup = 200
minor_setup = 900
estimate_error = 0.1
"""
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")


def sweep_command(study, out, *flags):
    return [sys.executable, "-m", "cresim", "sweep", study, "--out", out, *flags]


def tables(folder):
    return [(folder / name).read_bytes() for name in ("runs.csv", "buyers.csv", "summary.csv")]


def until(condition):
    deadline = time.monotonic() + 90
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)
    return result


def finished_batches(out):
    return len(list(out.glob("batches/*-runs.csv")))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "s.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def on_one_worker(study):
    out = study.parent / "one"
    subprocess.run(sweep_command(study, out, "--jobs", "1"), check=True, capture_output=True)
    return tables(out)


@pytest.fixture
def start():
    started = []

    def start(command, stderr=subprocess.PIPE):
        started.append(psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, text=True))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
        process.communicate()


def workers_of(process):
    return [child for child in process.children() if "popen_loky" in " ".join(child.cmdline())]


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_workers_give_the_same_bytes_even_when_one_is_killed(
    study, on_one_worker, start, tmp_path
):
    sweep = start(sweep_command(study, tmp_path, "--jobs", "2"))
    until(lambda: finished_batches(tmp_path))
    workers_of(sweep)[0].kill()
    assert not (tmp_path / "runs.csv").exists()
    _, errors = sweep.communicate(timeout=120)
    assert sweep.returncode == 0, errors
    assert tables(tmp_path) == on_one_worker


@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_sweep_resumes_to_the_same_bytes(
    study, on_one_worker, start, cli, tmp_path, stop
):
    out = tmp_path / "out"
    sweep = start(sweep_command(study, out, "--jobs", "2"))
    until(lambda: finished_batches(out) >= 2)
    sweep.suspend()
    second = cli("sweep", study, "--out", out)
    assert (second.status, "Another sweep is writing" in second.err) == (2, True)

    workers = workers_of(sweep)
    sweep.send_signal(getattr(signal, stop))
    if stop == "SIGINT":
        sweep.resume()
    _, errors = sweep.communicate(timeout=60)
    assert ("same command resumes" in errors, "Traceback" in errors) == (stop == "SIGINT", False)
    until(lambda: all(map(gone, workers)))

    kept = 50 * finished_batches(out)
    assert 0 < kept < 800
    assert f"Resuming: {kept} of 800" in cli("sweep", study, "--out", out, "--jobs 2").err
    assert tables(out) == on_one_worker


def test_a_script_with_its_own_behaviour_needs_no_set_up(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import cresim\n"
        "class Picky:\n"
        "    def respond(self, view): return view.gain > 500\n"
        "study = {'scenario': 'yao-chiou', 'vary': {'behaviour': ['rational', Picky()]}}\n"
        "print(cresim.sweep(study, jobs=2).runs.set_index('behaviour').joined.to_json())\n"
    )
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert json.loads(result.stdout) == {"rational": 2, "Picky": 1}


def test_dask_gives_the_same_bytes_even_when_a_worker_is_killed(
    study, on_one_worker, start, tmp_path
):
    pytest.importorskip("distributed", reason='Dask is not installed: pip install ".[cluster]"')
    dask, card, out = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json", tmp_path / "out"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with (tmp_path / "dask.log").open("w") as log:
        start([*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", card], log)
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        worker = [*dask, "worker", address, *loopback, "--nthreads", "1", "--no-nanny"]
        doomed = start([*worker, "--local-directory", tmp_path], log)
        sweep = start(sweep_command(study, out, "--scheduler", address))
        until(lambda: finished_batches(out))
        doomed.kill()  # the only worker, so it held the batches in flight
        assert not (out / "runs.csv").exists()
        start([*worker, "--local-directory", tmp_path], log)
    _, errors = sweep.communicate(timeout=120)
    assert sweep.returncode == 0, errors
    assert tables(out) == on_one_worker


def test_without_dask_the_error_says_how_to_install_it(cli, study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli("sweep", study, "--out o --scheduler tcp://127.0.0.1:1")
    assert (result.status, "[cluster]" in result.err) == (2, True)
    assert not Path("o/runs.csv").exists()
