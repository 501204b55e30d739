"""Runs each seed of each source as a task, in local processes or on a Dask cluster. The figures are the same."""

import multiprocessing
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module

from elox import __version__
from elox.tools.study.experiment import Flow, Source, Study


@contextmanager
def local(workers: int | None, tasks: int) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it runs at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = max(1, min(workers or cores, tasks))
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))
    try:
        yield pool, count
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise ValueError("--scheduler needs the dask extra: pip install 'elox[dask]'") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise ValueError(f"the Dask scheduler at {address} has had no worker for a minute") from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def run_all(
    executor: Executor,
    at_once: int,
    sources: Iterable[Source],
    seeds: int,
    holds_ms: list[int],
    done: Callable[[], None],
) -> list[Study]:
    """A source goes with its tasks, so workers need no shared disk. Few tasks wait, so few sources are in memory."""
    studies: list[Study] = []
    running: deque[tuple[Study, Future[Study]]] = deque()

    def collect(leave: int) -> None:
        while len(running) > leave:
            study, task = running.popleft()
            try:
                study.extend(task.result())
            except Exception as error:  # Whatever a lost worker, or one with no elox, raises.
                raise ValueError(f"a run of {study.source.name} failed: {type(error).__name__}: {error}") from None
            done()

    for source in sources:
        studies.append(Study(Flow(source.name, source.assumptions), holds_ms))
        packed = pickle.dumps(source)
        for seed in range(1, seeds + 1):
            running.append((studies[-1], executor.submit(run_seed, __version__, packed, seed, holds_ms)))
            collect(2 * at_once)
    collect(0)
    return studies


def run_seed(version: str, packed: bytes, seed: int, holds_ms: list[int]) -> Study:
    if version != __version__:
        raise ValueError(f"a worker has elox {__version__}; expected {version}")
    source = _unpacked(packed)
    study = Study(Flow(source.name, []), holds_ms)
    study.run(seed, source.tape(seed))
    return study


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Source:
    source: Source = pickle.loads(packed)
    return source
