"""Minutiae matching with NIST's MINDTCT and BOZORTH3."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nbis_wrappers
from fusion.errors import InputError
from fusion.matchers.base import Matcher
from nbis_wrappers import MIN_MINUTIAE, Backend, Image, Minutiae, NbisError


class Fingerprint(Matcher):
    """Scores a print by how many of its minutiae BOZORTH3 can pair with the enrolled ones.

    Parameters
    ----------
    backend
        ``"executables"``, ``"direct"`` or ``"wheel"``. By default :func:`nbis_wrappers.backend`
        chooses.

    Examples
    --------
    >>> from fusion.datasets.synthetic_prints import synthetic_print
    >>> matcher = Fingerprint()
    >>> enrolled, same, other = (
    ...     matcher.extract(synthetic_print(seed=0, subject=subject, impression=impression))
    ...     for subject, impression in [(0, 0), (0, 1), (1, 1)]
    ... )
    >>> genuine, impostor = matcher.score(matcher.enrol(enrolled), [same, other])
    >>> bool(genuine > impostor)
    True
    """

    name = "fingerprint"
    trait = "fingerprint"

    def __init__(self, *, backend: str | None = None) -> None:
        self.backend = backend

    def extract(self, capture: Image | Minutiae) -> Minutiae | None:
        """Return an image's minutiae, or minutiae as they are; None if there are fewer than 10."""
        if isinstance(capture, Image):
            with self._nbis() as nbis:
                capture = nbis.extract(capture)
        return capture if len(capture) >= MIN_MINUTIAE else None

    def enrol(self, features: Minutiae) -> Minutiae:
        """The template is the minutiae of one impression."""
        return features

    def score(self, template: Minutiae, probes: Sequence[Minutiae]) -> NDArray[np.float64]:
        """Return BOZORTH3's score for each probe, or NaN where it cannot compare."""
        with self._nbis() as nbis:
            return nbis.compare_many(probes=probes, reference=template)

    def settings(self) -> dict[str, Any]:
        """The back end that is really in use, since the scores depend on it."""
        with self._nbis() as nbis:
            return {
                "backend": nbis.name,
                "backend_description": nbis.description,
                "backend_identity": nbis.identity,
            }

    @contextmanager
    def _nbis(self) -> Iterator[Backend]:
        # Found at each use, because a worker's programs may lie elsewhere than its parent's.
        try:
            yield nbis_wrappers.backend(self.backend)
        except NbisError as error:
            raise InputError(str(error)) from error
