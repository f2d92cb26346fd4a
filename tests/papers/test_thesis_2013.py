import numpy as np
import pandas as pd
import pytest
import wfdb

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.errors import InputError
from fusion.matchers.ecg_threshold import TIMES, TOLERANCES
from fusion.papers.thesis_2013.experiments import Combinations
from fusion.reports import catalogue
from fusion.scores import ScoreTable, read_scores

TINY = {"enrol_seconds": 8, "steps": 4, "folds": 3, "resamples": 100, "workers": 1}


@pytest.mark.filterwarnings("ignore:The scores of .* look like distances")
def test_the_report_counts_its_own_scores_and_verifies(run_notebook, tmp_path):
    records = tmp_path / "ecg"
    records.mkdir()
    for n in range(4):
        signal = synthetic_ecg(seed=2, subject=n, seconds=24).millivolts[:, None]
        wfdb.wrsamp(f"p{n}", 250, ["mV"], ["I"], signal, fmt=["16"], write_dir=str(records))
    report = run_notebook("thesis_2013", {"ecg": records, **TINY})

    html, out = report.html, report.folder
    assert all(f"Figure 4-{number}. " in html for number in range(1, 14))
    assert "Probes of 20 s are left out" in html
    trials = read_scores(out / "scores/scores.csv.gz").trials
    trials = trials.assign(yes=trials["ecg_threshold"] >= 0)
    sessions = trials.groupby(["reference_subject", "probe_subject"], observed=True)["yes"]
    own = np.eye(4, dtype=bool).ravel()
    one, three = sessions.mean().to_numpy(), sessions.any().to_numpy()
    expected = [[rates[own].mean(), rates[~own].mean()] for rates in (one, three)]
    found = pd.read_csv(out / "tables/table_4_6.csv")[["tar", "far"]].to_numpy()
    assert found[:2] == pytest.approx(np.array(expected))
    table_3_5 = pd.read_csv(out / "tables/table_4_4.csv").iloc[10]
    assert table_3_5[["tar", "far"]].tolist() == pytest.approx(expected[0])
    assert report.differences(ecg=records) == []


def test_the_combinations_are_counted_in_the_order_of_table_4_1():
    random = np.random.default_rng(0)
    off = random.exponential(0.3, (len(TIMES), 60))
    off[:, 0] = np.nan
    margins = {name: 1 - row / TOLERANCES[name] for name, row in zip(TIMES, off, strict=True)}
    found = Combinations.of(ScoreTable({"genuine": np.arange(60) < 20, **margins}))
    assert found.tolerances[[0, 1, -1]].tolist() == [[101] * 5, [101] * 4 + [81], [1] * 5]
    accepted = (off <= found.tolerances[..., None] / 100).sum(axis=1) >= 4
    assert found.tar == pytest.approx(accepted[:, :20].mean(axis=1))
    assert found.far == pytest.approx(accepted[:, 20:].mean(axis=1))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"probes": 2}, "3 tries need as many probes"),
        ({"fingerprints": "uareu"}, "fingerprints has no effect"),
        ({"ecg_matchers": "ecg_svm"}, "ecg_matchers has no effect"),
        ({"steps": 20}, "steps cannot be 20"),
    ],
)
def test_parameters_that_cannot_work_are_refused_at_once(values, message):
    with pytest.raises(InputError, match=message):
        catalogue.built_in("thesis_2013").checked(values)
