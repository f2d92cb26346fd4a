"""A real scheduler and workers on loopback. They share neither the data nor the cache."""

import importlib
import json
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import PIL.Image
import pytest

from fusion.datasets.synthetic_prints import synthetic_print
from fusion.errors import InputError
from fusion.execution import Agreement, cluster, code
from fusion.matchers import create
from fusion.study import Excerpt, Experiment, jobs, rescore, score_study
from fusion.study.matchers import matcher_code, plain_settings
from tests.study.toys import Gated, Level, held_at, run, until


class Local(Level):
    """Like the NBIS back end, a setting that each machine finds for itself."""

    def settings(self):
        return {"backend": os.getenv("TOY_BACKEND", "usual")}


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    pytest.importorskip("distributed")
    if os.name != "posix":
        pytest.skip("sends POSIX signals")
    home, started = tmp_path_factory.mktemp("cluster"), []
    environment = os.environ | {
        "FUSION_CACHE": str(home / "cache"),
        "PYTHONPATH": str(Path(__file__).parents[2]),
        "DASK_TEMPORARY_DIRECTORY": str(home),
        "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    }

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        started.append(subprocess.Popen(command, cwd=home, env=environment, process_group=0))

    def address():
        with suppress(OSError, ValueError):
            return json.loads((home / "scheduler.json").read_text())["address"]

    try:
        start("scheduler", "--port=0", "--scheduler-file=scheduler.json")
        found = until(address)
        for _ in range(2):
            start("worker", found, "--no-nanny", "--nthreads=1")
        yield SimpleNamespace(address=found, home=home, scheduler=started[0], workers=started[1:])
    finally:
        for process in started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_worker_is_killed_midway_and_the_scores_equal_the_local_ones(
    dask, levels, tmp_path, cache, monkeypatch
):
    (tmp_path / "prints").mkdir()
    for n in range(6):
        pixels = synthetic_print(seed=0, subject=n // 2, impression=n % 2).pixels
        PIL.Image.fromarray(pixels).save(tmp_path / "prints" / f"10{n // 2}_{n % 2 + 1}.png")
    data = {"ecg": levels, "fingerprints": tmp_path / "prints"}
    options = {**data, "ecg_matchers": [Gated(gate=tmp_path)]}
    sent, submit = [], cluster.Cluster.run

    def spy(self, calls, *others):
        submit(self, (sent.append(call) or call for call in calls), *others)

    monkeypatch.setattr(cluster.Cluster, "run", spy)
    with ThreadPoolExecutor() as threads:
        running = threads.submit(score_study, **options, impostors=1, scheduler=dask.address)
        try:
            until(lambda: running.done() or list(tmp_path.glob("*.waiting")))
            assert not running.done(), running.result()
            (victim,) = (w for w in dask.workers if w.pid == held_at(tmp_path)[1])
            os.killpg(victim.pid, signal.SIGKILL)
        finally:
            (tmp_path / "open").touch()
    remote = running.result()
    assert sent
    assert not any(str(path).encode() in call for path in data.values() for call in sent)
    assert not (dask.home / "cache").exists()

    sent.clear()
    assert rescore(remote, **options, scheduler=dask.address).trials.equals(remote.trials)
    assert not sent
    shutil.rmtree(cache)
    local = score_study(**options, impostors=1, workers=1, progress=False)
    assert local.trials.equals(remote.trials)
    assert local.study == remote.study


def test_an_experiment_sends_its_excerpts_to_the_cluster(dask, levels):
    experiment = Experiment([levels], scheduler=dask.address, progress=False)
    excerpts = [Excerpt(first, 0, 500) for first, *_ in experiment.recordings().subjects.values()]
    found = experiment.map(lambda ecg: (round(ecg.millivolts.mean()), os.getppid()), excerpts)
    assert [level for level, _ in found] == [1, 2, 3]
    assert {parent for _, parent in found} <= {worker.pid for worker in dask.workers}


def test_a_worker_that_differs_is_refused(dask, levels, cache, monkeypatch):
    monkeypatch.setenv("TOY_BACKEND", "other")
    with pytest.raises(InputError, match="differs in level's backend: it has 'usual'"):
        run(levels, Local(), scheduler=dask.address)
    assert not cache.exists()


def test_losing_every_worker_gives_one_message(dask, levels, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0.5)
    for worker in dask.workers:
        worker.kill()
    with pytest.raises(InputError, match="has had no workers"):
        run(levels, scheduler=dask.address)


def test_losing_the_scheduler_gives_one_message(dask, levels, monkeypatch):
    def end_the_scheduler(*_):
        dask.scheduler.kill()
        return b""

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 3)
    monkeypatch.setattr(jobs.Loaded, "of", end_the_scheduler)
    with pytest.raises(InputError, match=r"has gone away\. Finished work is in the cache"):
        run(levels, scheduler=dask.address)


def agreement_on(matcher):
    return Agreement.of(matcher_code(matcher), partial(plain_settings, pickle.dumps(matcher)))


def test_other_source_libraries_or_nbis_are_noticed(tmp_path, monkeypatch):
    matcher = create("fingerprint")
    here = agreement_on(matcher)
    other_nbis = replace(
        here, expected=here.expected | {"fingerprint's backend_identity": "'other'"}
    )
    with pytest.raises(InputError, match="differs in fingerprint's backend_identity"):
        other_nbis.call(list)
    with pytest.raises(InputError, match="differs in numpy"):
        replace(here, expected={"numpy": "1.0"}).call(list)
    monkeypatch.setattr(code, "_workbench", lambda: ("other", []))
    with pytest.raises(InputError, match="differs in fusion's source"):
        here.call(list)


def test_a_users_module_that_differs_is_noticed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_matchers.py").write_text(
        "from tests.study.toys import Level\nclass Mine(Level): ..."
    )
    matcher = importlib.import_module("my_matchers").Mine()
    here = agreement_on(matcher)
    (tmp_path / "my_matchers.py").write_text("edited = True")
    with pytest.raises(InputError, match="differs in the source of my_matchers"):
        here.call(list)


def test_nobody_at_the_address(levels, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"No Dask scheduler answers at 127\.0\.0\.1"):
            run(levels, scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")


def test_a_missing_extra_or_address(levels, monkeypatch):
    with pytest.raises(InputError, match="must be an address"):
        run(levels, scheduler="")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[dask\]"'):
        run(levels, scheduler="never contacted")
