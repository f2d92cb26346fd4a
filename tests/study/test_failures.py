"""What a study survives. Signals go only to processes that the test started."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fusion.datasets import find_impressions
from fusion.errors import InputError
from fusion.scores import read_scores, write_scores
from fusion.study import Protocol, scoring
from fusion.study.plan import plan_study
from fusion.study.runner import score_plan
from tests.datasets.samples import write_blank
from tests.study.toys import Fragile, Gated, Level, held_at, run, until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

SCRIPT = """
import signal, sys
from fusion.execution import code
from tests.study.toys import Gated, run
code._LOADED_AT = float("inf")
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    run(sys.argv[1], Gated(gate=sys.argv[2]), workers=2)
except KeyboardInterrupt:
    sys.exit("Interrupted")
"""


def test_ctrl_c_keeps_finished_work_and_leaves_no_worker(levels, tmp_path, cache, calls):
    command = [sys.executable, "-c", SCRIPT, levels, tmp_path]
    root = Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stderr=subprocess.PIPE, process_group=0) as study:
        try:
            worker, _ = held_at(tmp_path)
            until(lambda: len(list(cache.glob("*/*/[!.]*"))) == 14)
        finally:
            os.killpg(study.pid, signal.SIGINT)
        assert study.communicate()[1] == b"Interrupted\n"
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
    calls()
    (tmp_path / "open").touch()
    assert len(run(levels, Gated(gate=tmp_path))) == 54
    assert calls()["extract"] == 7


def test_a_killed_worker_is_replaced_while_another_run_shares_the_cache(
    levels, tmp_path, calls, monkeypatch
):
    monkeypatch.setattr(scoring, "_NBIS_TIMEOUT_SECONDS", 1e-6)  # It binds no other matcher.
    with ThreadPoolExecutor() as threads:
        first = threads.submit(run, levels, Gated(gate=tmp_path), workers=2)
        worker, _ = held_at(tmp_path)
        os.kill(worker, signal.SIGKILL)
        (tmp_path / "open").touch()
        second = run(levels, Gated(gate=tmp_path))
    calls()
    assert run(levels, Gated(gate=tmp_path)).trials.equals(second.trials)
    assert not calls()
    assert first.result().trials.equals(second.trials)
    assert second.trials.equals(run(levels).trials)


@pytest.mark.parametrize(
    ("fault", "stage", "message", "left"),
    [
        ("hang", "extract", r"no answer in 1 s while extracting fingerprint from 3_1\.png", 2),
        ("crash", "score", r"died \(Segmentation.*while scoring fingerprint against 3", 0),
    ],
)
def test_nbis_hanging_or_crashing(tmp_path, calls, monkeypatch, fault, stage, message, left):
    monkeypatch.setattr(scoring, "_NBIS_TIMEOUT_SECONDS", 1.0 if fault == "hang" else 120.0)
    for finger, grey in [(1, 200), (2, 100), (3, 0)]:
        for n in (0, 1):
            write_blank(tmp_path / "prints" / f"{finger}_{n + 1}.png", grey=grey + n)
    plan = plan_study(None, find_impressions(tmp_path / "prints"), Protocol(), seed=0)
    (switch := tmp_path / "switch").mkdir()
    matchers = [Fragile(fault=fault, stage=stage, switch=switch)]
    with pytest.raises(InputError, match=f"{message}.*Finished work is in the cache"):
        score_plan(plan, matchers, workers=1, progress=False)
    calls()
    switch.rmdir()
    table = score_plan(plan, matchers, workers=1, progress=False)
    assert list(table.genuine("fingerprint")) == [-1, -1, -1]
    assert calls()["extract"] == left


def test_a_full_disk_warns_and_the_work_is_saved_once_there_is_room(levels, cache, monkeypatch):
    write, refusals = Path.write_bytes, iter(range(2))

    def write_half(path, content):
        if next(refusals, None) is None:
            return write(path, content)
        write(path, content[: len(content) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.warns(UserWarning, match="cannot be written.*Free some space") as warned:
        table = run(levels)
    assert len(warned) == 1
    assert len(list(cache.glob("*/*/*"))) == 21 + 1
    assert run(levels).trials.equals(table.trials)


def test_a_full_disk_leaves_the_earlier_output_whole(levels, tmp_path):
    resource = pytest.importorskip("resource")
    out = tmp_path / "out" / "scores.csv"
    write_scores(earlier := run(levels), out)
    later, limits = run(levels, Level(scale=2)), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        with pytest.raises((InputError, OSError), match="too large"):
            write_scores(later, out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(read_scores(out)["level"]) == list(earlier["level"])
    assert len(list(out.parent.iterdir())) == 2
