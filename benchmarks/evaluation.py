"""Time `fusion evaluate` beside an earlier revision, whole processes in turn.

FUSION_DATA=DIR python benchmarks/evaluation.py [REVISION]
"""

import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
RELEASE = "e7162e3"


def seconds(source: Path, arguments: list[str], folder: str) -> float:
    command = [sys.executable, "-m", "fusion", "evaluate", *arguments]
    environment = os.environ | {"PYTHONPATH": str(source)}
    start = time.perf_counter()
    subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def main(revision: str = RELEASE) -> None:
    jobs = {"reference": (3, ["reference", "--matcher", "fingerprint", "--matcher", "ecg_svm"])}
    if data := os.environ.get("FUSION_DATA"):
        files = sorted(Path(data, "scores/bssr1").resolve().glob("*.csv"))
        jobs["BSSR1"] = 1, [*map(str, files), "--failure-code", "-1"]
    with tempfile.TemporaryDirectory() as folder:
        archive, earlier = Path(folder, "earlier.tar"), Path(folder, "earlier")
        subprocess.run(["git", "archive", "-o", archive, revision], cwd=CHECKOUT, check=True)
        with tarfile.open(archive) as packed:
            packed.extractall(earlier, filter="data")
        for name, (runs, arguments) in jobs.items():
            now, then = (
                min(seconds(source, arguments, folder) for _ in range(runs))
                for source in (CHECKOUT, earlier)
            )
            print(f"{name}: {now:.1f} s, {then / now:.1f} times as fast as {revision} (target: 5)")


if __name__ == "__main__":
    main(*sys.argv[1:])
