"""On a machine with no NBIS, only the scoring of fingerprints stops, and it says why."""

from importlib import metadata

import PIL.Image
import pytest
from click.testing import CliRunner

import fusion
from fusion.cli import main
from fusion.datasets.synthetic_prints import synthetic_print
from fusion.reports.captures import capture_figures
from nbis_wrappers import direct, selection

REMEDY = "Install NIST's mindtct and bozorth3"


@pytest.fixture(autouse=True)
def no_nbis(monkeypatch):
    find = metadata.distribution
    monkeypatch.setattr(metadata, "distribution", lambda name: find(name.replace("nbis", "absent")))
    monkeypatch.setattr(selection, "_PROGRAMS", ("absent-mindtct", "absent-bozorth3"))
    monkeypatch.delenv("NBIS_BIN", raising=False)
    monkeypatch.delenv("NBIS_BACKEND", raising=False)
    for cache in (direct._library, selection._direct, selection._without_executables):
        cache.cache_clear()


@pytest.fixture(scope="module")
def prints(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prints")
    for finger in range(2):
        for impression in range(2):
            image = synthetic_print(seed=0, subject=finger, impression=impression)
            PIL.Image.fromarray(image.pixels).save(folder / f"{101 + finger}_{impression + 1}.png")
    return str(folder)


@pytest.mark.parametrize("command", ["doctor", "inspect {}", "score --fingerprints {} --out s.csv"])
def test_a_command_that_needs_it_gives_the_remedy_once(command, prints, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = [word.format(prints) for word in command.split()]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 1
    assert " ".join(result.output.split()).count(REMEDY) == 1


def test_a_report_of_stored_scores_does_without_the_figure_of_minutiae(data):
    with pytest.warns(UserWarning, match=REMEDY):
        drawn = list(capture_figures(fusion.read_scores("reference"), fingerprints=data / "uareu"))
    assert "minutiae" not in [each.name for each in drawn]
