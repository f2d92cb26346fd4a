"""Compare the NBIS back ends, side by side, on a folder of FINGER_IMPRESSION.tif images.

Usage: python benchmarks/nbis_backends.py FOLDER

NIST's executables take part if they are installed. The back ends take turns, image by image and
reference by reference, and are timed by CPU time. It fails if direct calls do not compare at
least twice as fast as the wheel.
"""

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

import fusion
import nbis_wrappers

LEAST_SPEED_UP = 2


def cpu_milliseconds() -> float:
    """Of this process and the programs that it ran."""
    return 1000 * (time.process_time() + sum(os.times()[2:4]))


def main(folder: Path) -> int:
    images = {path.stem: nbis_wrappers.read_image(path) for path in sorted(folder.glob("*.tif"))}
    references = [name for name in images if name.endswith("_1")]
    probes = [name for name in images if name not in references]
    genuine = np.array([[p.startswith(r[:-1]) for p in probes] for r in references])
    in_protocol = np.array([int(name.rpartition("_")[2]) <= 7 for name in probes])

    backends = {name: nbis_wrappers.backend(name) for name in ("direct", "wheel")}
    with suppress(nbis_wrappers.NbisError):
        backends = {"executables": nbis_wrappers.backend("executables"), **backends}
    for nbis in backends.values():
        nbis.extract(images[references[0]])  # Leave loading out of the timing.

    spent: Counter[tuple[str, str]] = Counter()

    @contextmanager
    def timing(name: str, step: str) -> Iterator[None]:
        start = cpu_milliseconds()
        yield
        spent[name, step] += cpu_milliseconds() - start

    minutiae = {name: {} for name in backends}
    for key, image in images.items():
        for name, nbis in backends.items():
            with timing(name, "extract"):
                minutiae[name][key] = nbis.extract(image)
    rows = {name: [] for name in backends}
    for reference in references:
        for name, nbis in backends.items():
            probed, enrolled = [minutiae[name][key] for key in probes], minutiae[name][reference]
            with timing(name, "compare"):
                rows[name].append(nbis.compare_many(probes=probed, reference=enrolled))

    first = next(iter(backends))
    print(f"{len(images)} images and {genuine.size:,} scores, set against those of {first}")
    for name, nbis in backends.items():
        scores, standard = np.array(rows[name]), np.array(rows[first])
        eer = fusion.eer(
            genuine=scores[genuine & in_protocol], impostor=scores[~genuine & in_protocol]
        )
        equal_images = sum(
            sorted(found.xyt.splitlines()) == sorted(minutiae[first][key].xyt.splitlines())
            for key, found in minutiae[name].items()
        )
        print(
            f"{nbis.description}\n  equal minutiae in {equal_images} images, "
            f"{np.isclose(scores, standard, equal_nan=True).mean():.2%} equal scores, "
            f"largest difference {np.nanmax(abs(scores - standard)):.0f}, hull EER {eer:.3%}\n"
            f"  {spent[name, 'extract'] / len(images):.0f} ms an image, "
            f"{spent[name, 'compare'] / scores.size:.2f} ms a comparison"
        )
    speed_up = spent["wheel", "compare"] / spent["direct", "compare"]
    print(f"Direct calls compare {speed_up:.2f} times as fast as the wheel.")
    return 0 if speed_up >= LEAST_SPEED_UP else 1


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
