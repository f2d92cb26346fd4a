import importlib
import os
import shutil
import sys
import threading

import numpy as np
import pytest

from fusion.errors import InputError
from fusion.execution import cache as store
from fusion.execution import code
from fusion.matchers import create
from fusion.study.matchers import matcher_code
from tests.datasets.samples import write_levels, write_record
from tests.study.toys import Level, run

NOTEBOOK = """
import numpy as np
from functools import cache
from fusion.matchers import Matcher

WEIGHTS = np.array([1.0])

@cache
def power():
    return 1

def distance(a, b, offset=0):
    return WEIGHTS[0] * abs(a - b) ** power() + offset

class Mine(Matcher):
    name = "mine"
    sign = -1

    def extract(self, capture):
        return self.summary(capture.millivolts)

    @staticmethod
    def summary(samples):
        return samples.mean()

    def enrol(self, features):
        return features

    def score(self, template, probes):
        return [self.sign * distance(template, probe) for probe in probes]
"""


def matcher_digest(matcher):
    return matcher_code(matcher).digest


def from_notebook(source=NOTEBOOK):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return namespace["Mine"]()


def test_a_warm_run_computes_nothing_even_if_the_data_moved(levels, calls, tmp_path):
    cold = run(levels)
    assert calls() == {"extract": 21, "score": 3}
    warm = run(shutil.move(levels, tmp_path / "moved"))
    assert not calls()
    assert warm.trials.equals(cold.trials)


def test_changed_content_and_settings_are_recomputed(levels, calls):
    before = run(levels)
    np.testing.assert_allclose(run(levels, Level(scale=2))["level"], 2 * before["level"])
    calls()
    write_record(levels / "p3", [8.9, 9.1] * 5000)
    assert run(levels)["level"].min() == pytest.approx(-8, abs=0.1)
    assert calls()["extract"] == 7


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda entry: entry[:-1], lambda entry: entry[:-3] + b"\1\1."]
)
def test_damaged_entries_are_recomputed(levels, cache, calls, damage):
    before = run(levels)
    calls()
    for entry in cache.glob("*/*/*"):
        entry.write_bytes(damage(entry.read_bytes()))
    assert run(levels).trials.equals(before.trials)
    assert calls()["extract"] == 21


def test_an_interrupted_run_resumes(levels, calls, monkeypatch):
    monkeypatch.setenv("STOP_AT", "15")
    with pytest.raises(KeyboardInterrupt):
        run(levels)
    calls()
    assert len(run(levels)) == 54
    assert calls()["extract"] == 7


def test_an_unwritable_cache_costs_only_speed(levels, cache):
    cache.write_text("a file is in the way")
    with pytest.warns(UserWarning, match="cannot be written"):
        assert run(levels).genuine("level").min() > -0.1


def test_two_runs_share_a_cache(tmp_path, calls):
    folder, tables = write_levels(tmp_path / "ecg", 4), []
    runs = [threading.Thread(target=lambda: tables.append(run(folder))) for _ in range(2)]
    for thread in runs:
        thread.start()
    for thread in runs:
        thread.join()
    calls()
    assert tables[0].trials.equals(tables[1].trials)
    assert run(folder).trials.equals(tables[0].trials)
    assert not calls()


def test_a_notebook_matcher_scores_the_same_in_workers(levels, cache):
    alone = run(levels, from_notebook())
    shutil.rmtree(cache)
    shared = run(levels, from_notebook(), workers=2)
    assert shared.trials.equals(alone.trials)
    assert shared.study == alone.study


def test_running_a_cell_again_keeps_the_digest():
    assert matcher_digest(from_notebook()) == matcher_digest(from_notebook("# Hi\n" + NOTEBOOK))


@pytest.mark.parametrize(
    "edit",
    [
        ("samples.mean()", "samples.max()"),
        ("sign = -1", "sign = -2"),
        ("[1.0]", "[2.0]"),
        ("return 1", "return 2"),
        ("offset=0", "offset=1"),
        ("a - b", "a + b"),
    ],
)
def test_any_edit_in_a_notebook_changes_the_digest(edit):
    assert matcher_digest(from_notebook()) != matcher_digest(from_notebook(NOTEBOOK.replace(*edit)))


def test_a_module_imported_by_a_method_and_a_file_named_by_a_setting_count(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    lazy = from_notebook(NOTEBOOK.replace("return features", "import my_filters"))
    digests = set()
    for version in ("ORDER = 1", "ORDER = 2"):
        (tmp_path / "my_filters.py").write_text(version)
        importlib.invalidate_caches()
        digests |= {matcher_digest(lazy), matcher_digest(Level(scale=tmp_path / "my_filters.py"))}
    assert len(digests) == 4
    assert "my_filters" not in sys.modules


@pytest.mark.parametrize(
    "mine",
    [
        "def order():\n    import lab_helpers",
        "from importlib import import_module\ndef order(): import_module('lab_' + 'filters')",
        "def order():\n    from lab_folder.deep import ORDER",
    ],
)
def test_what_a_users_module_imports_counts_at_any_depth(tmp_path, monkeypatch, mine):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "lab_folder").mkdir()
    (tmp_path / "lab_matcher.py").write_text(mine)
    (tmp_path / "lab_helpers.py").write_text("def band():\n    import lab_filters")
    lazy = from_notebook(NOTEBOOK.replace("return features", "import lab_matcher"))
    digests = []
    for version in ("ORDER = 1", "ORDER = 2", "ORDER = 1"):
        for file in ("lab_filters.py", "lab_folder/deep.py"):
            (tmp_path / file).write_text(version)
        importlib.invalidate_caches()
        digests.append(matcher_digest(lazy))
    assert digests[0] == digests[2] != digests[1]


def test_a_script_that_the_matcher_does_not_name_does_not_count(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    before = matcher_digest(from_notebook())
    (tmp_path / "draw_figures.py").write_text("COLOUR = 'red'")
    importlib.invalidate_caches()
    assert matcher_digest(from_notebook()) == before


@pytest.mark.parametrize("file", ["fusion/papers/noisy.py", "nbis_wrappers/weights.bin"])
def test_an_edit_anywhere_in_the_workbench_changes_the_digest(tmp_path, monkeypatch, file):
    monkeypatch.setattr(code, "_ROOT", tmp_path)
    monkeypatch.setattr(code, "_workbench", code._workbench.__wrapped__)
    (tmp_path / file).parent.mkdir(parents=True)
    digests = []
    for version in ("ORDER = 1", "ORDER = 2", "ORDER = 1"):
        (tmp_path / file).write_text(version)
        digests.append(matcher_digest(create("ecg_svm")))
    assert digests[0] == digests[2] != digests[1]

    monkeypatch.setattr(code, "_LOADED_AT", 0)
    assert matcher_digest(create("ecg_svm")) != matcher_digest(create("ecg_svm"))


def test_the_entries_unused_for_longest_make_room(cache, monkeypatch):
    monkeypatch.setenv("FUSION_CACHE_GB", "1e-5")
    keys = [store.key_of(n) for n in range(30)]
    for age, key in enumerate(keys):
        store.store(key, bytes(968))
        os.utime(store._path(key), (age, age))
        assert store.load(keys[0]) is not None
        assert sum(path.stat().st_size for path in cache.glob("*/*/*")) <= 11_000
    assert list(store.load_all(keys))[:2] == [keys[0], keys[-len(store.load_all(keys)) + 1]]

    monkeypatch.setenv("FUSION_CACHE_GB", "lots")
    with pytest.raises(InputError, match="FUSION_CACHE_GB is 'lots'"):
        store.store(keys[0], b"")
