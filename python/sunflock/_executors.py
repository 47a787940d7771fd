"""Runs a study's tasks on any executor.

A task's result depends on nothing but the study's input, so a task may run anywhere, and twice.
The input travels with the tasks, files included, so the workers need no shared disk.
"""

import functools
import os
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeAlias

from sunflock import _core
from sunflock._case import Case
from sunflock._errors import Error

_MOST_BATCHES = 500  # A process pool sends the whole input with each.


class DaskClient(Protocol):
    """The part of distributed.Client that is used."""

    def submit(self, func: Any, *args: Any, **kwargs: Any) -> Any: ...
    def get_executor(self, **kwargs: Any) -> Any: ...


AnyExecutor: TypeAlias = Executor | DaskClient
Progress: TypeAlias = Callable[[int, int], object]
_Submit: TypeAlias = Callable[[list[float], range], Future[list[str]]]


@dataclass(frozen=True)
class Job:
    """All that a worker needs to open a study. Jobs are the same if their tokens are."""

    opener: str = field(compare=False)  # The name of a function of _core.
    case: Case = field(compare=False)
    options: tuple[object, ...] = field(compare=False)
    version: str = _core.VERSION
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    def open(self) -> _core.Study:
        if self.version != _core.VERSION:
            raise Error(f"a worker has sunflock {_core.VERSION}, but its client has {self.version}")
        study: _core.Study = getattr(_core, self.opener)(self.case._source(), *self.options)
        return study


# Threads of the process that started a job share its study, and so stop with it. Any other process
# opens its own, and keeps it for the next batch.
_started_here: dict[Job, _core.Study] = {}
_opened_by_worker = functools.lru_cache(maxsize=2)(Job.open)


def _run_batch(job: Job, stage: list[float], tasks: range) -> list[str]:
    study = _started_here.get(job) or _opened_by_worker(job)
    return [study.run_task(stage, task) for task in tasks]


def _identity(job: Job) -> Job:
    return job


@contextmanager
def _submitter(job: Job, executor: AnyExecutor) -> Iterator[_Submit]:
    if isinstance(executor, Executor):
        yield lambda stage, tasks: executor.submit(_run_batch, job, stage, tasks)
        return
    # The input is sent once, as a task. Unlike scattered data, that outlives the worker holding it.
    sent = executor.submit(_identity, job, key=f"sunflock-input-{job.token}")
    futures = executor.get_executor(pure=False)
    try:
        yield lambda stage, tasks: futures.submit(_run_batch, sent, stage, tasks)
    finally:
        sent.release()


def _run_stage(study: _core.Study, submit: _Submit, progress: Progress | None) -> list[str]:
    stage, tasks = study.stage(), range(study.task_count())
    size = -(-len(tasks) // _MOST_BATCHES)
    batches: list[Future[list[str]]] = []
    try:
        batches.extend(submit(stage, tasks[first : first + size]) for first in tasks[::size])
        done = 0
        for batch in as_completed(batches):
            done += len(batch.result())
            if progress is not None:
                progress(done, len(tasks))
    finally:
        for batch in batches:
            batch.cancel()
    return [line for batch in batches for line in batch.result()]


def run_job(job: Job, executor: AnyExecutor | None, progress: Progress | None) -> _core.Result:
    """Checks the input here, runs every task, and puts the results together."""
    if executor is None:
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as threads:
            return run_job(job, threads, progress)

    study = job.open()
    job = replace(job, case=job.case._with_files(study.check()))
    _started_here[job] = study
    try:
        with _submitter(job, executor) as submit:
            while study.task_count() > 0:
                study.finish_stage(_run_stage(study, submit, progress))
    finally:
        study.stop()
        del _started_here[job]
    return study.result()
