"""Running jobs on a Dask cluster. All that a job needs travels with it, and its result returns."""

import queue
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import util
from itertools import islice
from typing import Any

from fusion.errors import InputError

_CONNECT_SECONDS = 10
# Long enough for a cluster that starts its workers on demand.
_SECONDS_WITHOUT_WORKERS = 300
_RESUME = "Finished work is in the cache, and the same command resumes from there."


class Cluster:
    """The scheduler at ``address``. It is contacted only once there is work for it."""

    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"scheduler must be an address like tcp://HOST:8786, not {address!r}.")
        if util.find_spec("distributed") is None:
            raise InputError('--scheduler needs Dask. Install it with: pip install ".[dask]"')
        self.address = address
        self._client: Any = None

    def connect(self) -> None:
        from distributed import Client

        if self._client is not None:
            return
        try:
            self._client = Client(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {self.address} ({error}). Give the address that "
                "`dask scheduler` printed, or leave out --scheduler."
            ) from None

    def close(self) -> None:
        """Leave the cluster, which drops the jobs that have not started."""
        if self._client is not None:
            with suppress(OSError):
                self._client.close()

    def threads(self) -> int:
        if self._client.status == "running":
            with suppress(OSError):
                return sum(self._client.nthreads().values())
        raise self._gone()

    def run(
        self, pickled_calls: Iterator[bytes], code: str, keep: Callable[[int, Any], None]
    ) -> None:
        """Hand each call's position and result to ``keep``. Only a few are under way at a time."""
        waiting, task = enumerate(pickled_calls), _task()
        running: dict[Any, int] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        last_seen_workers = time.monotonic()
        while True:
            if threads := self.threads():
                last_seen_workers = time.monotonic()
            elif time.monotonic() - last_seen_workers > _SECONDS_WITHOUT_WORKERS:
                raise InputError(
                    f"The cluster at {self.address} has had no workers for "
                    f"{_SECONDS_WITHOUT_WORKERS} s. Start some with `dask worker`. {_RESUME}"
                )
            for index, call in islice(waiting, max(2 * threads + 1 - len(running), 0)):
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", message="Sending large graph")
                    future = self._client.submit(task, code, call, pure=False)
                running[future] = index
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=1)
            except queue.Empty:
                continue
            try:
                result = self._result(future)
            except TimeoutError:  # Its worker died with the result, and another must redo it.
                finished.put(future)
            else:
                keep(running.pop(future), result)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            return future.result(timeout=5)
        except KilledWorker:
            raise InputError(
                f"One job has killed several workers of {self.address}. See their logs, and give "
                f"them more memory if it ran out. {_RESUME}"
            ) from None
        except (CancelledError, CommClosedError):
            raise self._gone() from None
        except ModuleNotFoundError as error:
            raise InputError(
                f"A worker of {self.address} cannot import {error.name}. Install the same fusion, "
                "libraries and matchers on every worker."
            ) from None
        except TimeoutError as error:
            if future.status == "error":
                raise RuntimeError(f"A job failed: {error!r}") from error
            raise

    def _gone(self) -> InputError:
        return InputError(f"The Dask scheduler at {self.address} has gone away. {_RESUME}")


def _task() -> Callable[[str, bytes], Any]:
    """A nested function is sent whole, so the scheduler needs no fusion."""

    def fusion_job(code: str, pickled_call: bytes) -> Any:
        # In a process of its own, as in a local run: NBIS holds a global lock, and may hang.
        from fusion.execution.processes import ProcessPool

        return ProcessPool(code).call(pickled_call)

    return fusion_job
