"""Whether two data sets are of the same people, and which finger is whose."""

import re
import warnings
from collections import Counter

from fusion.datasets.base import Dataset, Impression, Recording
from fusion.errors import InputError, unknown_name

PAIRINGS = ("auto", "real", "virtual")


def check_pairing(pairing: str) -> None:
    if pairing not in PAIRINGS:
        raise unknown_name("pairing", str(pairing), PAIRINGS)


def real_owners(
    recordings: Dataset[Recording], images: Dataset[Impression], pairing: str
) -> dict[str, str] | None:
    """The person of each finger that has one, or None if subjects are to be virtual."""
    if pairing == "virtual":
        return None
    declared = images.manifest is not None and images.manifest == recordings.manifest
    owners = _owners(recordings, images)
    shared = set(owners.values())
    if pairing == "real" and len(shared) < 2:
        raise InputError(
            f"Real pairing needs two or more people with both traits, and there are {len(shared)}"
            f": the ECGs have names like {next(iter(recordings.subjects))!r}, and the fingers "
            f"like {next(iter(images.subjects))!r}. Name them alike, or pass --pairing virtual."
        )
    if len(shared) < 2 or (pairing == "auto" and recordings.synthetic != images.synthetic):
        return None
    if pairing == "real" or declared:
        return owners
    if recordings.public or images.public:
        return None
    if 2 * len(shared) <= len(recordings.subjects) or 2 * len(owners) <= len(images.subjects):
        warnings.warn(
            f"Only {len(shared)} names are in both {recordings.name} and {images.name}, so the "
            "subjects are virtual. Pass --pairing real to use those people, or --pairing virtual.",
            stacklevel=2,
        )
        return None
    if all(name.isdigit() for name in shared):
        warnings.warn(
            f"{recordings.name} and {images.name} are taken to be of the same people, because "
            "their numbers agree. Pass --pairing real to confirm that, or --pairing virtual.",
            stacklevel=2,
        )
    return owners


def _owners(recordings: Dataset[Recording], images: Dataset[Impression]) -> dict[str, str]:
    spellings = Counter(person.casefold() for person in recordings.subjects)
    people = {p.casefold(): p for p in recordings.subjects if spellings[p.casefold()] == 1}
    owners = {}
    for finger in images.subjects:
        # A manifest's names are exact. A file's may go on to name the finger, like ana_left_index.
        cuts = [] if images.manifest else [cut.start() for cut in re.finditer("[-_ ]", finger)]
        for name in (
            finger,
            images.people.get(finger, finger),
            *(finger[:cut] for cut in reversed(cuts)),
        ):
            if person := name if name in recordings.subjects else people.get(name.casefold()):
                owners[finger] = person
                break
    return owners
