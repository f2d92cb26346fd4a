import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets and expected results."""
    folder = os.environ.get("FUSION_DATA")
    if folder and (Path(folder) / "expected").is_dir():
        return Path(folder).resolve()
    reason = "needs the public data sets and expected results: set FUSION_DATA"
    if os.environ.get("FUSION_REQUIRE_DATA"):
        pytest.fail(reason)
    pytest.skip(reason)
