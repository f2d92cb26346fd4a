"""The reference back end: NIST's own ``mindtct`` and ``bozorth3``."""

import hashlib
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.base import Backend, as_png
from nbis_wrappers.errors import NbisError
from nbis_wrappers.minutiae import Minutiae, parse_xyt
from nbis_wrappers.programs import run

# bozorth3 stops at 10,000 scores. Smaller batches also let a hang be noticed soon.
_BATCH = 1000

# A call may take this long, and more for each comparison or megapixel: far more than it needs.
_SECONDS_A_CALL = 60.0
_SECONDS_A_COMPARISON = 0.5
_SECONDS_A_MEGAPIXEL = 30.0

_REMEDY = "Check the NBIS installation, or take it off PATH and NBIS_BIN to do without it."


class Executables(Backend):
    """Runs the programs in a scratch folder, so that no name of the user's reaches them."""

    name = "executables"

    def __init__(self, *, mindtct: Path, bozorth3: Path) -> None:
        self._programs = {"mindtct": mindtct, "bozorth3": bozorth3}
        versions = dict.fromkeys(self._version(program) for program in self._programs)
        version = " and ".join(versions)
        # Builds of one release can differ, by a patch or in their floating point.
        digest = hashlib.sha256(mindtct.read_bytes() + bozorth3.read_bytes()).hexdigest()
        self.description = f"NIST's mindtct and bozorth3 executables, NBIS {version}"
        self.identity = f"executables {version} {digest[:16]}"

    def _version(self, program: str) -> str:
        release = re.search(r"Release (\d[\w.]*)", self._run(program, "-version"))
        return release[1] if release else "of unknown version"

    def _extract(self, pixels: NDArray[np.uint8]) -> Minutiae:
        with _scratch_folder() as folder:
            (folder / "print.png").write_bytes(as_png(pixels))
            extra_seconds = _SECONDS_A_MEGAPIXEL * pixels.size / 1e6
            self._run("mindtct", "print.png", "found", folder=folder, extra_seconds=extra_seconds)
            if not (found := folder / "found.xyt").exists():
                raise NbisError(f"mindtct wrote no minutiae file. {_REMEDY}")
            return parse_xyt(found.read_text(errors="replace"), source="mindtct's output")

    def _compare(self, probes: Sequence[Minutiae], reference: Minutiae) -> list[float]:
        batches = (probes[start : start + _BATCH] for start in range(0, len(probes), _BATCH))
        return [score for batch in batches for score in self._compare_batch(batch, reference)]

    def _compare_batch(self, probes: Sequence[Minutiae], reference: Minutiae) -> list[float]:
        names = [f"{index}.xyt" for index in range(len(probes))]
        with _scratch_folder() as folder:
            (folder / "reference.xyt").write_text(reference.xyt)
            for name, probe in zip(names, probes, strict=True):
                (folder / name).write_text(probe.xyt)
            # bozorth3 drops a last line that has no newline.
            pairs = "".join(f"{name}\nreference.xyt\n" for name in names)
            (folder / "pairs.lis").write_text(pairs, newline="\n")
            output = self._run(
                "bozorth3",
                *("-b", "-A", "outfmt=spg", "-M", "pairs.lis"),
                folder=folder,
                extra_seconds=_SECONDS_A_COMPARISON * len(probes),
            )
        answers = re.findall(r"^(\d+) (\S+) reference\.xyt\s*$", output, re.MULTILINE)
        if [name for _, name in answers] != names:
            raise NbisError(
                f"bozorth3 did not score the {len(names)} pairs that it was given, in order: "
                f"it printed {len(answers)} scores. {_REMEDY}"
            )
        return [float(score) for score, _ in answers]

    def _run(
        self, program: str, *arguments: str, folder: Path | None = None, extra_seconds: float = 0
    ) -> str:
        command = [str(self._programs[program]), *arguments]
        seconds = _SECONDS_A_CALL + extra_seconds
        output = run(program, command, seconds=seconds, remedy=_REMEDY, folder=folder)
        return output.decode(errors="replace")


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="nbis-") as folder:
            yield Path(folder)
    except OSError as error:
        raise NbisError(
            f"The scratch files for NBIS cannot be written: {error.strerror}. "
            "Free some space, or set TMPDIR to another folder."
        ) from error
