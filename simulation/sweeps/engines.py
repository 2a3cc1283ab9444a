"""Where batches are played: in this process, on this machine's cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from importlib.metadata import version
from itertools import chain, islice
from typing import Any

from cresim.scenarios import InputError
from cresim.simulation.sweeps.batches import Batch, Played, play_batch

MOST_JOBS = 1024
LOSSES_IN_A_ROW = 4


class WorkersLost(OSError):
    """The engine gave out. What was finished is safe."""


def count_jobs(jobs: int | None, scheduler: str | None) -> int:
    if jobs is None:
        import loky

        return loky.cpu_count()
    if scheduler:
        raise InputError("A cluster has its own workers. Give --jobs or --scheduler, not both.")
    if not isinstance(jobs, int) or not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"jobs (--jobs): {jobs!r} is not allowed. Give 1 to {MOST_JOBS}.")
    return jobs


def on_this_machine(batches: Iterator[Batch], jobs: int) -> Iterator[Played]:
    if jobs <= 1:
        yield from map(play_batch, batches)
        return
    # Unlike multiprocessing, loky does not run the user's script again in each worker, and it
    # can send them a class defined in that script or in a notebook.
    from loky import ProcessPoolExecutor

    losses = 0
    while losses < LOSSES_IN_A_ROW:
        pool = ProcessPoolExecutor(jobs, initializer=_serve, initargs=(os.getpid(),))
        flying: dict[int, Batch] = {}
        try:
            for played in _keep_busy(pool, batches, flying, lambda: jobs):
                losses = 0
                yield played
            return
        except BrokenExecutor:
            batches, losses = chain(list(flying.values()), batches), losses + 1
        finally:
            pool.shutdown(kill_workers=True)
    raise WorkersLost("The workers keep dying. If memory is short, give fewer --jobs.")


def _serve(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def on_cluster(
    batches: Iterator[Batch], address: str, tell: Callable[[str], None]
) -> Iterator[Played]:
    """Dask itself plays a lost worker's batch again."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the cresim folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
        ) from None
    with client:
        found = client.run(version, "cresim", on_error="return")
        if others := [worker for worker, has in found.items() if has != version("cresim")]:
            raise InputError(
                f"The worker {others[0]} lacks cresim {version('cresim')}. Install it."
            )
        if not found:
            tell(f"Waiting for a worker. Start one with: dask worker {address}")
        try:
            executor = client.get_executor(pure=False)
            yield from _keep_busy(executor, batches, {}, lambda: sum(client.nthreads().values()))
        except (KilledWorker, CancelledError, OSError) as error:
            raise WorkersLost(f"The cluster gave out: {error!r}.") from None


def _keep_busy(
    executor: Any, batches: Iterator[Batch], flying: dict[int, Batch], workers: Callable[[], int]
) -> Iterator[Played]:
    """Hands out two batches a worker at most. `flying` is left with those not yet finished."""
    futures: set[Future[Played]] = set()
    while True:
        for batch in islice(batches, max(0, 2 * max(workers(), 1) - len(futures))):
            flying[batch.number] = batch
            futures.add(executor.submit(play_batch, batch))
        if not futures:
            return
        done, futures = wait(futures, timeout=5, return_when=FIRST_COMPLETED)
        for future in done:
            played = future.result()
            del flying[played.number]
            yield played
