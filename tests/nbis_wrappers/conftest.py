import sys
from importlib.util import find_spec

import pandas as pd
import pytest

import nbis_wrappers
from fusion.datasets.synthetic_prints import synthetic_print


def installed(name):
    try:
        return nbis_wrappers.backend(name)
    except nbis_wrappers.NbisError as error:
        if str(error).startswith("NBIS_BIN"):
            raise
        pytest.skip(str(error))


@pytest.fixture(params=["executables", "direct", "wheel"])
def nbis(request):
    """Each real back end that is installed."""
    return installed(request.param)


@pytest.fixture
def executables():
    return installed("executables")


@pytest.fixture
def direct():
    # On its one tested platform, a fall back must not pass as a skipped test.
    if sys.platform == "linux" and find_spec("nbis"):
        return nbis_wrappers.backend("direct")
    return installed("direct")


@pytest.fixture
def wheel():
    return installed("wheel")


@pytest.fixture(scope="session")
def finger():
    return synthetic_print(seed=0, subject=0, impression=0)


@pytest.fixture(params=["fvc2002-db1-b", "uareu"])
def nist(request, data):
    """A folder of images, with the minutiae and the scores that NIST's programs give for it."""
    expected = data / "expected" / "nbis"
    rows = pd.read_csv(expected / f"{request.param}-mindtct.csv", index_col="image")
    minutiae = {
        image: nbis_wrappers.Minutiae(**columns) for image, columns in rows.groupby("image")
    }
    scores = pd.read_csv(expected / f"{request.param}-bozorth3.csv", index_col="probe")
    return data / request.param, minutiae, scores
