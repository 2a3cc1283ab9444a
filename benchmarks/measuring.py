"""Populations, clocks and memory gauges for the benchmarks."""

import dataclasses
import gc
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import psutil

from cresim import Scenario
from cresim.scenarios.studies.reader import load_study

STUDY = {
    "population": {
        "count": 10,
        "demand": {"from": 1e6, "to": 1e7},
        "order_cost": {"distribution": "log-uniform", "from": 100, "to": 5000},
        "minor_setup": {"distribution": "log-uniform", "from": 100, "to": 5000},
    },
    "set": {"holding_rate": 0.1, "major_setup": 200},
}


def population(buyers: int, seed: int = 0) -> Scenario:
    return load_study(STUDY).buyers.generate(seed, buyers)


def unsolved(scenario: Scenario) -> Scenario:
    """A copy that remembers nothing, so that each timing includes all of the solving."""
    return dataclasses.replace(scenario, memo={})


def as_arrays(scenario: Scenario) -> tuple[Any, ...]:
    """The arguments of the baselines."""
    costs = map(scenario.values, ("demand", "order_cost", "holding_rate", "minor_setup"))
    settings = scenario.settings
    return *costs, settings.major_setup, settings.min_saving, settings.epochs


def side_by_side(*programs: Callable[[], Any], rounds: int, calls: int = 1) -> list[float]:
    """Each program's median seconds a call. They take turns, so a busy machine slows all alike."""
    times: list[list[float]] = [[] for _ in programs]
    for _ in range(rounds):
        for program, seen in zip(programs, times, strict=True):
            gc.collect()
            start = time.perf_counter()
            for _ in range(calls):
                program()
            seen.append((time.perf_counter() - start) / calls)
    return [statistics.median(seen) for seen in times]


def in_new_process(*arguments: object) -> tuple[float, float]:
    """The seconds that a Python command takes, and its peak megabytes with all its workers."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            family = [process, *process.children()]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        except psutil.NoSuchProcess:
            pass
        time.sleep(0.05)
    assert process.returncode == 0, command
    return time.perf_counter() - start, peak / 1e6


def peak_megabytes(call: str, buyers: int) -> float:
    """The system's own high-water mark, for a new process that makes one call."""
    script = (
        f"import cresim, cresim.solver, measuring; cresim.{call}(measuring.population({buyers}));"
        "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=sys.path[0], text=True)
    return int(output.split()[1]) * 1024 / 1e6
