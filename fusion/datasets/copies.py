"""Recognising a record that was saved twice, under any name and in any text format."""

import hashlib
from collections import Counter
from collections.abc import Iterable

import numpy as np

from fusion.datasets.base import Recording
from fusion.datasets.cohort import SyntheticRecording
from fusion.datasets.metadata_cache import cached_metadata

_SECONDS_COMPARED = 60


def signal_digests(recordings: Iterable[Recording]) -> dict[str, str]:
    """By name, a digest that the copies of a record share.

    Generated records are not read, nor those of a length that no other has. A flat one gets no
    digest: it is a failed capture, which has to be counted however many others look like it.
    """
    records = [record for record in recordings if not isinstance(record, SyntheticRecording)]
    lengths = Counter(record.samples for record in records)
    digests = {record.name: _digest(record) for record in records if lengths[record.samples] > 1}
    return {name: digest for name, digest in digests.items() if digest}


def _digest(recording: Recording) -> str | None:
    stop = min(round(_SECONDS_COMPARED * recording.sampling_rate), recording.samples)

    def digest_of_samples() -> str | None:
        millivolts = recording.read(0, stop).millivolts
        samples = millivolts[np.isfinite(millivolts)].astype(np.float32)
        if not len(samples) or not np.ptp(samples):
            return None
        return f"{recording.samples}/{hashlib.sha256(samples.tobytes()).hexdigest()}"

    return cached_metadata(digest_of_samples, recording.identity(), recording.samples, stop)
