"""From folders to subjects with their recordings or images, and the synthetic cohort."""

from fusion.datasets.base import Dataset, Impression, Recording, Source, copies_among
from fusion.datasets.cohort import synthetic_cohort
from fusion.datasets.copies import signal_digests
from fusion.datasets.ecg_files import EcgOptions
from fusion.datasets.ecg_files.wfdb_records import WfdbRecording
from fusion.datasets.images import find_impressions, with_assumed_ppi
from fusion.datasets.in_memory import (
    IN_MEMORY,
    EcgSource,
    ImageSource,
    as_impressions,
    as_recordings,
)
from fusion.datasets.labelling import EACH_FILE, UnclearNames
from fusion.datasets.locating import is_public_name, locate, name_of
from fusion.datasets.names import session_key
from fusion.datasets.noise import BandNoise, MainsNoise
from fusion.datasets.notes import note_sentences, notes_on
from fusion.datasets.pairing import check_pairing, real_owners
from fusion.datasets.public_people import public_person
from fusion.datasets.public_sets import PUBLIC_SETS, ImageSet, ManualSet, public_set
from fusion.datasets.recordings import find_recordings

__all__ = [
    "EACH_FILE",
    "IN_MEMORY",
    "PUBLIC_SETS",
    "BandNoise",
    "Dataset",
    "EcgOptions",
    "EcgSource",
    "ImageSet",
    "ImageSource",
    "Impression",
    "MainsNoise",
    "ManualSet",
    "Recording",
    "Source",
    "UnclearNames",
    "WfdbRecording",
    "as_impressions",
    "as_recordings",
    "check_pairing",
    "copies_among",
    "downloads",
    "find_impressions",
    "find_recordings",
    "inspection",
    "is_public_name",
    "locate",
    "name_of",
    "note_sentences",
    "notes_on",
    "public_person",
    "public_set",
    "real_owners",
    "session_key",
    "signal_digests",
    "synthetic_cohort",
    "synthetic_ecg",
    "with_assumed_ppi",
]
