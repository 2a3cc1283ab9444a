"""Runs a study with a progress bar, and writes its summary beside the runs."""

from contextlib import ExitStack

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from cresim import pictures
from cresim.output import tell
from cresim.saving import table_bytes
from cresim.scenarios.storage.files import write_files
from cresim.simulation.sweeps.folder import Folder
from cresim.simulation.sweeps.results import Results
from cresim.simulation.sweeps.runner import run_study


def complete(
    results: Results, jobs: int | None, scheduler: str | None, show_progress: bool = True
) -> None:
    path, study = results.path, results.study
    columns = "Runs", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "left"
    bar = Progress(
        *columns, console=Console(stderr=True), refresh_per_second=2, disable=not show_progress
    )
    with ExitStack() as stack:

        def progress(done: int) -> None:
            if not bar.task_ids:
                if done and show_progress:
                    tell(f"Resuming: {done:,} of {study.runs:,} runs are done.")
                stack.enter_context(bar).add_task("", total=study.runs, completed=done)
            bar.update(bar.task_ids[0], completed=done)

        run_study(study, Folder(path), jobs, scheduler, progress, tell)
    statistics = results.statistics
    tables = {
        "summary": statistics.means,
        "effects": statistics.effects,
        "points": statistics.points,
    }
    files = pictures.as_files(pictures.of_sweep(results))
    files |= {f"{name}.csv": table_bytes(table) for name, table in tables.items()}
    write_files({path / name: content for name, content in files.items() if content}, study.sources)
