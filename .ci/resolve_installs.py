"""Check that each install in docs/install.md needs wheels alone, on every platform and Python.

Run it from the checkout, with uv on the PATH. It installs nothing.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14")

MAKE = "requirements.lock"
PIP = "pyproject.toml --extra dask"
PIP_WITH_CNN = f"{PIP} --extra cnn"
WITHOUT_NBIS = "requirements-without-nbis.lock"

# By uv's name for a platform: its installs, and which of the two optional wheels they must bring.
PLATFORMS = {
    "x86_64-manylinux_2_34": ((MAKE, PIP_WITH_CNN), {"nbis-py", "wsq"}),
    "x86_64-manylinux_2_28": ((WITHOUT_NBIS,), {"wsq"}),
    "aarch64-manylinux_2_28": ((MAKE, PIP_WITH_CNN), set()),
    "aarch64-apple-darwin": ((MAKE, PIP_WITH_CNN), {"nbis-py"}),
    "x86_64-apple-darwin": ((MAKE, PIP), set()),
    "x86_64-pc-windows-msvc": ((MAKE, PIP_WITH_CNN), {"nbis-py", "wsq"}),
}


def fault(platform: str, python: str, install: str, expected: set[str]) -> str | None:
    """Say what is wrong with one install, if anything is."""
    command = "uv pip compile --quiet --no-header --no-annotate --only-binary :all:"
    target = f"--no-python-downloads --python-platform {platform} --python-version {python}"
    done = subprocess.run(
        [*command.split(), *target.split(), *install.split()],
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "13.0"},
        capture_output=True,
        text=True,
    )
    place = f"{install} on {platform}, Python {python}"
    if done.returncode:
        return f"{place}:\n{done.stderr}"
    names = {line.partition("==")[0] for line in done.stdout.splitlines()}
    if install.endswith(".lock"):
        locked = {line.partition("==")[0] for line in Path(install).read_text().splitlines()}
        if names - locked:
            return f"{place}: lacks {sorted(names - locked)}. Run: make lock"
    if (found := names & {"nbis-py", "wsq"}) != expected:
        return f"{place}: brings {sorted(found)}, not {sorted(expected)}"
    return None


def main() -> int:
    cases = [
        (platform, python, install, expected)
        for python in PYTHONS
        for platform, (installs, expected) in PLATFORMS.items()
        for install in installs
    ]
    with ThreadPoolExecutor(4) as pool:
        faults = [found for found in pool.map(lambda case: fault(*case), cases) if found]
    print(*faults, f"{len(cases) - len(faults)} of {len(cases)} installs resolve.", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
