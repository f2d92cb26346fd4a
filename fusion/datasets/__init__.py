"""From folders to subjects with their recordings or images, and the synthetic cohort."""

from fusion.datasets.base import Dataset, Impression, Recording
from fusion.datasets.cohort import synthetic_cohort
from fusion.datasets.images import find_impressions
from fusion.datasets.in_memory import EcgSource, ImageSource, as_impressions, as_recordings
from fusion.datasets.noise import BandNoise, MainsNoise
from fusion.datasets.recordings import find_recordings

__all__ = [
    "BandNoise",
    "Dataset",
    "EcgSource",
    "ImageSource",
    "Impression",
    "MainsNoise",
    "Recording",
    "as_impressions",
    "as_recordings",
    "find_impressions",
    "find_recordings",
    "synthetic_cohort",
]
