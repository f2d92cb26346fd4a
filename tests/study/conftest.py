import math
from collections import Counter

import pytest

from fusion.execution import code
from tests.datasets.samples import write_levels


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache for each test."""
    monkeypatch.setenv("FUSION_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(code, "_LOADED_AT", math.inf)
    return tmp_path / "cache"


@pytest.fixture
def levels(tmp_path):
    return write_levels(tmp_path / "levels", 3)


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Counts the toy matchers' calls since it was last asked."""
    log = tmp_path / "calls"
    monkeypatch.setenv("CALL_LOG", str(log))
    log.touch()

    def since_last_time():
        counts = Counter(log.read_text().split())
        log.write_text("")
        return counts

    return since_last_time
