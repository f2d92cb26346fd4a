"""Running jobs on every core or on a cluster, and caching each result as it arrives."""

import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, Self

from fusion.execution import cache, pickling
from fusion.execution.cluster import Cluster
from fusion.execution.processes import ProcessPool
from fusion.files import cache_folder


@dataclass(frozen=True)
class Job:
    """A call that returns one cache entry for each key.

    Attributes
    ----------
    size
        Its share of the progress.
    arguments
        Makes the call's arguments when its turn comes, so that waiting jobs hold nothing.
    isolated
        Whether it may crash or hang, and so never runs in this process.
    message
        Turns one further entry, which is not cached, into a line for the user or None.
    """

    keys: Sequence[str]
    call: Callable[..., list[bytes]]
    size: int
    arguments: Callable[[], Sequence[Any]] = tuple
    isolated: bool = False
    message: Callable[[bytes], str | None] | None = None

    def pickled(self) -> bytes:
        return pickling.dumps(partial(self.call, *self.arguments()))


Keep = Callable[[Job, list[bytes]], None]


class Workers:
    """``count`` processes, or one a core, or else the workers of the Dask ``scheduler``.

    Processes are reused for as long as ``code`` is the same. Leaving a ``with`` block leaves the
    cluster.
    """

    def __init__(
        self, code: str, *, count: int | None, scheduler: str | None, progress: bool
    ) -> None:
        self.code = code
        self.count = count
        self.cluster = None if scheduler is None else Cluster(scheduler)
        self.progress = progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.cluster:
            self.cluster.close()

    def concurrency(self) -> int:
        """How many jobs run side by side."""
        if self.cluster:
            return max(self.cluster.threads(), 1)
        import joblib

        return self.count or joblib.cpu_count()

    def run(self, jobs: Sequence[Job], label: str, unit: str) -> dict[str, bytes]:
        if not jobs:
            return {}
        from tqdm import tqdm

        if self.cluster:
            self.cluster.connect()
        total = sum(job.size for job in jobs)
        with tqdm(
            desc=label,
            total=total,
            unit=f" {unit}",
            disable=not (self.progress and total),
            mininterval=0.2 if sys.stderr.isatty() else 5,
        ) as bar:
            results = _Results(bar)
            try:
                self._dispatch(jobs, results.keep)
            finally:
                results.save()
        return results.entries

    def _dispatch(self, jobs: Sequence[Job], keep: Keep) -> None:
        if self.cluster:
            calls = (job.pickled() for job in jobs)
            self.cluster.run(calls, self.code, lambda index, entries: keep(jobs[index], entries))
            return
        count = self.concurrency()
        for apart, group in groupby(jobs, lambda job: count > 1 or job.isolated):
            if apart:
                _in_processes(list(group), keep, count, self.code)
            else:
                _in_this_process(list(group), keep)


class _Results:
    """Entries that the disk refuses wait in memory, and are offered again after every job."""

    def __init__(self, bar: Any) -> None:
        self.entries: dict[str, bytes] = {}
        self._unsaved: list[str] = []
        self._bar = bar
        self._warned = False
        self._lock = threading.Lock()

    def keep(self, job: Job, entries: list[bytes]) -> None:
        with self._lock:
            self.entries.update(
                zip(job.keys, entries[:-1] if job.message else entries, strict=True)
            )
            self._unsaved += job.keys
            self.save()
            if self._unsaved and not self._warned:
                self._warned = True
                warnings.warn(
                    f"The cache in {cache_folder()} cannot be written. The run goes on, and saves "
                    "its work once it can. Free some space now, or set FUSION_CACHE next time.",
                    stacklevel=1,
                )
            if job.message and (line := job.message(entries[-1])):
                self._bar.write(line, file=sys.stderr)
            self._bar.update(job.size)

    def save(self) -> None:
        while self._unsaved and cache.store(self._unsaved[-1], self.entries[self._unsaved[-1]]):
            self._unsaved.pop()


def _in_processes(jobs: Sequence[Job], keep: Keep, count: int, code: str) -> None:
    """The threads save the results, so Ctrl-C, which only this one sees, cuts no saving short."""
    pool = ProcessPool(code)

    def run_job(job: Job) -> None:
        keep(job, pool.call(job.pickled()))

    with ThreadPoolExecutor(count) as threads:
        try:
            for finished in as_completed([threads.submit(run_job, job) for job in jobs]):
                finished.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            pool.stop()


def _in_this_process(jobs: Sequence[Job], keep: Keep) -> None:
    """One thread, as in a worker: a sum split over threads can round differently."""
    import scipy.linalg  # noqa: F401  Its BLAS can be limited only once it is loaded.
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        for job in jobs:
            keep(job, job.call(*job.arguments()))
