import numpy as np
import pytest

from fusion import MatcherInfo, ScoreTable


@pytest.fixture(scope="session")
def scores():
    """Two traits and three matchers, with whole scores, ties and failed captures."""
    random = np.random.default_rng(0)
    probe, reference = np.indices((48, 12)).reshape(2, -1)
    genuine = probe // 4 == reference
    ecg = random.normal(2 * genuine, 1)
    ecg[probe == 5] = np.nan
    trials = {
        "reference_subject": [f"s{number}" for number in reference],
        "probe_subject": [f"s{number // 4}" for number in probe],
        "probe": [f"p{number}" for number in probe],
        "ecg_a": ecg,
        "ecg_b": random.normal(1.5 * genuine, 1) / 1e6,
        "finger": random.poisson(8 + 9 * genuine),
    }
    info = {"ecg_b": MatcherInfo("ecg", seconds=4, closed_set=True)}
    return ScoreTable(trials, info=info, study={"title": "toy", "synthetic": True})


@pytest.fixture
def ask():
    """Send an explorer what its view would, and return the reply."""

    def send(explorer, action, **values):
        explorer._handle_custom_msg({"id": "x", "action": action, "with": values}, [])
        return explorer._reply

    return send


@pytest.fixture
def ranked(ask):
    """Fill in the ranking step by step, as the view does, and return its rows."""

    def fill(explorer, **choice):
        if choice:
            assert not ask(explorer, "rank", **choice)["failed"]
        while len(explorer._ranking["rows"]) < explorer._ranking["total"]:
            assert ask(explorer, "rank_more")["quiet"]
        return explorer._ranking["rows"]

    return fill
