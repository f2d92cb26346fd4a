"""The synthetic cohort, behind the same types as real data. It is generated where it is read."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fusion.datasets.base import Dataset, Impression, Recording
from fusion.ecg import Ecg
from nbis_wrappers import Image

_SAMPLING_RATE = 250.0


@dataclass(frozen=True, kw_only=True)
class SyntheticRecording(Recording):
    seed: int
    subject: int

    def read(self, start: int, stop: int) -> Ecg:
        return Ecg(_whole(self).millivolts[start:stop].copy(), self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        return {"seed": self.seed, "subject": self.subject, "samples": self.samples}


@dataclass(frozen=True, kw_only=True)
class SyntheticImpression(Impression):
    seed: int
    subject: int
    impression: int

    def read(self) -> Image:
        from fusion.datasets.synthetic_prints import synthetic_print

        return synthetic_print(seed=self.seed, subject=self.subject, impression=self.impression)

    def identity(self) -> dict[str, Any]:
        return {"seed": self.seed, "subject": self.subject, "impression": self.impression}


def synthetic_cohort(
    *, seed: int = 0, subjects: int = 20, seconds: float = 300.0, impressions: int = 8
) -> tuple[Dataset[Recording], Dataset[Impression]]:
    """Make up people, each with one ECG record and one finger.

    Parameters
    ----------
    seed
        Decides everything about them.
    subjects, seconds, impressions
        How many people, how long each record is, and how many images each finger has.

    Returns
    -------
    recordings, images : Dataset
        The two traits, with the same subjects' names.

    Examples
    --------
    >>> recordings, images = synthetic_cohort(subjects=3)
    >>> list(recordings.subjects), len(images.subjects["s01"])
    (['s01', 's02', 's03'], 8)
    """
    recordings: dict[str, tuple[Recording, ...]] = {}
    images: dict[str, tuple[Impression, ...]] = {}
    for subject in range(subjects):
        name = f"s{subject + 1:02}"
        recordings[name] = (
            SyntheticRecording(
                name=name,
                sampling_rate=_SAMPLING_RATE,
                samples=round(seconds * _SAMPLING_RATE),
                seed=seed,
                subject=subject,
            ),
        )
        images[name] = tuple(
            SyntheticImpression(name=f"{name}_{n + 1}", seed=seed, subject=subject, impression=n)
            for n in range(impressions)
        )
    return (
        Dataset("synthetic", recordings, synthetic=True),
        Dataset("synthetic", images, synthetic=True),
    )


@lru_cache(maxsize=2)
def _whole(recording: SyntheticRecording) -> Ecg:
    from fusion.datasets.synthetic_ecg import synthetic_ecg

    return synthetic_ecg(
        seed=recording.seed,
        subject=recording.subject,
        seconds=recording.seconds,
        sampling_rate=recording.sampling_rate,
    )
