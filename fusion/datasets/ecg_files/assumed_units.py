"""One decision on the unit, for all the files of a set that state none."""

from collections.abc import Iterable

import numpy as np

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files.decoded import DecodedRecording
from fusion.errors import InputError

# The span of a heartbeat. In volts or microvolts, no ECG lies in this range.
_LEAST_MILLIVOLTS, _MOST_MILLIVOLTS = 0.02, 20.0
# Amplitudes differ by less than this between people and electrodes, and by more between units.
_OTHER_UNIT_RATIO = 100
_REMEDY = "Pass --ecg-units V, mV, uV, or a converter's counts for each millivolt, like 200/mV"


def check_assumed_units(recordings: Iterable[Recording]) -> None:
    """Raise an ``InputError`` unless the files that state no unit can all be in millivolts."""
    spans = {r.path: r.beat_span for r in recordings if isinstance(r, DecodedRecording)}
    unstated = sorted((span, path) for path, span in spans.items() if span)
    if not unstated:
        return
    middle, example = unstated[len(unstated) // 2]
    for span, path in (unstated[0], unstated[-1]):
        is_apart = max(span / middle, middle / span) > _OTHER_UNIT_RATIO
        if is_apart and _is_millivolts(span) != _is_millivolts(middle):
            raise InputError(
                f"{path} and {example} name no unit of voltage, and seem to be in different ones: "
                f"their beats span {span:.3g} and {middle:.3g}. {_REMEDY}, if they share it. "
                "Otherwise give each file's unit in a manifest."
            )
    typical = float(np.median([span for span, _ in unstated]))
    if not _is_millivolts(typical):
        others = f" and {len(unstated) - 1:,} more name" if len(unstated) > 1 else " names"
        raise InputError(
            f"{example}{others} no unit of voltage, and beats that span {typical:.3g} are not "
            f"usual in millivolts. {_REMEDY}."
        )


def _is_millivolts(span: float) -> bool:
    return _LEAST_MILLIVOLTS <= span <= _MOST_MILLIVOLTS
