import numpy as np
import pytest

from fusion.errors import InputError
from fusion.matchers import create
from fusion.papers.hassan_2016.experiments import split
from fusion.scores import ScoreTable
from fusion.study import Excerpt, Experiment, Protocol, if_data_allows, rescore
from tests.datasets.samples import write_record
from tests.study.toys import Level, note

QUIET = {"workers": 1, "progress": False}


def mean_of(ecg):
    note("mean")
    return round(ecg.millivolts.mean())


def own_procedure(experiment):
    return experiment.score([Level()], Protocol())


def test_mapped_work_is_cached_until_a_record_changes(levels, calls):
    def means():
        experiment = Experiment([levels], **QUIET)
        records = experiment.recordings().subjects.values()
        return experiment.map(mean_of, [Excerpt(first, 0, 500) for first, *_ in records])

    assert means() == means() == [1, 2, 3]
    assert calls() == {"mean": 3}
    write_record(levels / "p3", [8.9, 9.1] * 5000)
    assert means() == [1, 2, 9]


def test_a_procedure_replays_with_its_options_and_notices_changed_inputs():
    experiment = Experiment(cohort={"subjects": 3, "seconds": 20}, seed=4, **QUIET)
    forest = create("ecg_wpd_forest", trees=3, level=2)
    table = experiment.run(split, forest=forest, beats=5, set_aside=True)
    assert rescore(table, **QUIET).trials.equals(table.trials)
    other = rescore(table, ecg_matchers=[create("ecg_wpd_forest", trees=7)], **QUIET)
    assert not np.array_equal(other[forest.name], table[forest.name])

    table.study["data"]["ecg"]["inputs"]["s02"]["samples"] += 1
    with pytest.raises(InputError, match="have changed since the study: s02"):
        rescore(table, **QUIET)
    del table.study["experiment"]["options"]["beats"]
    with pytest.raises(InputError, match="is not a whole study"):
        rescore(table, **QUIET)


@pytest.mark.parametrize(
    "name", [None, "shutil.rmtree", "fusion.papers.hassan_2016.experiments.classify", "x"]
)
def test_a_file_can_name_only_a_papers_procedure(levels, name):
    table = Experiment([levels], **QUIET).run(own_procedure)
    if name:
        table.study["experiment"]["procedure"] = name
    with pytest.raises(InputError, match="not one of the workbench's experiments"):
        rescore(ScoreTable(table.trials, study=table.study), ecg=levels)


def test_only_a_protocol_that_does_not_fit_is_skipped(levels):
    experiment = Experiment([levels], **QUIET)
    with (
        pytest.warns(UserWarning, match="Skipped. The protocol fits 0"),
        if_data_allows("Skipped."),
    ):
        experiment.score([Level()], Protocol(enrol_seconds=1e6))
    with pytest.raises(InputError, match="no_such"), if_data_allows("Skipped."):
        experiment.score(["no_such"], Protocol())
