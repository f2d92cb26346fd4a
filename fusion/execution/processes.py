"""Worker processes that may die or hang without taking anything else with them.

The pools of joblib and the standard library give up every job when one process dies, cannot say
which job it had, and cannot end a call that is stuck in C.
"""

import atexit
import faulthandler
import functools
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from fusion.errors import InputError
from fusion.execution import cache, pickling

_IDLE_SECONDS = 300
# A sum that is split over threads can round differently.
_ONE_THREAD = dict.fromkeys(
    [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")]
    + ["VECLIB_MAXIMUM_THREADS"],
    "1",
)
# Ctrl-C reaches every process of the terminal, and only the parent should answer it.
_START = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    f"from {__name__} import _serve; _serve()"
)

_lock = threading.Lock()
_idle: list["_Process"] = []
_to_parent: IO[bytes] | None = None


class ProcessPool:
    """Runs each call in a process to itself. Idle ones are reused while ``code`` is the same."""

    def __init__(self, code: str) -> None:
        self._path = json.dumps([str(folder) for folder in sys.path])
        self._environment = cache.key_of(code, self._path, dict(os.environ), os.path.realpath("."))
        self._busy: set[_Process] = set()
        self._stopped = False

    def call(self, pickled_call: bytes) -> Any:
        """The call's result. If its process is lost, it gets one more try in another."""
        with suppress(_ProcessLost), self._process() as process:
            return process.call(pickled_call)
        try:
            with self._process() as process:
                return process.call(pickled_call)
        except _ProcessLost as lost:
            raise InputError(
                f"A worker {lost}, on both tries. Finished work is in the cache, and the same "
                "command resumes from there. Take that input out, try another back end if the "
                "job has one, or use fewer --workers if memory ran out."
            ) from None

    def stop(self) -> None:
        """End the calls that are running, and accept no more."""
        with _lock:
            self._stopped = True
            for process in self._busy:
                process.popen.kill()

    @contextmanager
    def _process(self) -> Iterator["_Process"]:
        with _lock:
            if self._stopped:
                raise _ProcessLost("was stopped")
            process = self._reused() or _Process(self._path, self._environment)
            self._busy.add(process)
        try:
            yield process
        except BaseException:
            process.close()
            raise
        finally:
            with _lock:
                self._busy.remove(process)
                if process.popen.returncode is None:
                    _idle.append(process)

    def _reused(self) -> "_Process | None":
        while _idle:
            process = _idle.pop()
            if process.environment == self._environment and process.popen.poll() is None:
                return process
            process.close()
        return None


@contextmanager
def step(doing: str, seconds: float | None = None) -> Iterator[None]:
    """In a worker, tell the parent what is being done, and die if it outlasts ``seconds``."""
    if _to_parent is None:
        yield
        return
    _send(_to_parent, ("step", (doing, seconds)))
    with _deadline(seconds):
        yield


class _ProcessLost(Exception):
    """How a process ended, and what it was doing."""


class _Process:
    def __init__(self, path: str, environment: str) -> None:
        self.environment = environment
        self.popen: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD},
        )

    def call(self, pickled_call: bytes) -> Any:
        doing, seconds, since = "starting a job", None, time.monotonic()
        try:
            _send(self.popen.stdin, pickled_call)
            while (message := pickle.load(self.popen.stdout))[0] == "step":
                (doing, seconds), since = message[1], time.monotonic()
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self.popen.wait(5)
            self.close()
            status = self.popen.returncode
            if status == 1 and seconds and time.monotonic() - since > seconds / 2:
                raise _ProcessLost(f"gave no answer in {seconds:.0f} s while {doing}") from None
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise _ProcessLost(f"died ({cause}) while {doing}") from None
        kind, content = message
        if kind == "result":
            return content
        pickled_error, trace = content
        raise pickle.loads(pickled_error) from RuntimeError(f"In a worker:\n{trace}")

    def close(self) -> None:
        self.popen.kill()
        self.popen.wait()
        for pipe in (self.popen.stdin, self.popen.stdout):
            with suppress(OSError):
                pipe.close()


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, protocol=5)
    pipe.flush()


def _serve() -> None:
    """Answer the parent until it goes away. What a matcher prints goes to standard error."""
    global _to_parent
    from_parent, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(_nowhere(), 0)
    os.dup2(2, 1)
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            with _deadline(_IDLE_SECONDS):
                pickled_call = pickle.load(from_parent)
            answer = _answer(pickled_call)
            sys.stdout.flush()
            _send(_to_parent, answer)
    os._exit(0)


def _answer(pickled_call: bytes) -> tuple[str, Any]:
    try:
        return "result", pickle.loads(pickled_call)()
    except BaseException as error:
        try:
            pickle.loads(pickled_error := pickling.dumps(error))
        except Exception:
            pickled_error = pickle.dumps(RuntimeError(repr(error)))
        return "error", (pickled_error, traceback.format_exc())


@contextmanager
def _deadline(seconds: float | None) -> Iterator[None]:
    """faulthandler's timer needs no interpreter lock, so it also ends a call stuck in C."""
    if seconds is not None:
        faulthandler.dump_traceback_later(seconds, exit=True, file=_nowhere())
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


@functools.cache
def _nowhere() -> int:
    return os.open(os.devnull, os.O_RDWR)
