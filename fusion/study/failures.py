"""Why most of a matcher's captures failed, judged from a few of them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fusion.ecg import Ecg, find_beats
from fusion.study.captures import Capture
from fusion.study.plan import Plan
from nbis_wrappers import MIN_MINUTIAE, Image

_CAPTURES_EXAMINED = 5
_FEWEST_BEATS = 3
_HEART_RATES = (35, 180)
# A fingertip is about 15 mm wide, and a patch of under 9 mm seldom holds enough minutiae.
_PRINT_MILLIMETRES = (9, 60)


def likely_cause(
    plan: Plan, trait: str, failed_enrolments: Sequence[str], failed_probes: Sequence[str]
) -> str | None:
    """A sentence, if more than half of the enrolments or of the probes failed."""
    enrolments = {name: own[trait].enrolment for name, own in plan.subjects.items()}
    probes = {
        name: probe
        for subject, own in plan.subjects.items()
        for name, probe in zip(plan.probe_names(subject), own[trait].probes, strict=True)
    }
    for kind, captures, failed in [
        ("enrolments", enrolments, failed_enrolments),
        ("probes", probes, failed_probes),
    ]:
        if 2 * len(failed) > len(captures):
            spread = failed[:: -(-len(failed) // _CAPTURES_EXAMINED)]
            causes = Counter(_cause(captures[name], kind) for name in spread)
            cause = causes.most_common(1)[0][0]
            return f"{len(failed):,} of {len(captures):,} {kind} failed. {cause}"
    return None


def _cause(capture: Capture, kind: str) -> str:
    content = capture.read()
    if isinstance(content, Ecg):
        return _ecg_cause(content, "--enrol-seconds" if kind == "enrolments" else "--probe-seconds")
    if isinstance(content, Image):
        return _image_cause(content)
    return f"The files hold fewer than the {MIN_MINUTIAE} minutiae that a comparison needs."


def _ecg_cause(ecg: Ecg, length_option: str) -> str:
    recorded = ecg.millivolts[np.isfinite(ecg.millivolts)]
    if 2 * len(recorded) < len(ecg.millivolts):
        return "Most of their samples are missing. Check the files, and the lead (--lead)."
    if not np.ptp(recorded):
        return "The signal is flat. Check that the lead is the ECG (--lead)."
    if ecg.seconds < _FEWEST_BEATS:
        return (
            f"They last {ecg.seconds:.2g} s, which holds too few beats. Raise {length_option}, or "
            "check the sampling rate (--sampling-rate)."
        )
    beats = find_beats(ecg)
    if len(beats.r_peaks) < 2:
        return (
            "No heartbeats are found in them. Check the lead (--lead), the units (--ecg-units) "
            "and the sampling rate (--sampling-rate)."
        )
    heart_rate = 60 * ecg.sampling_rate / np.median(np.diff(beats.r_peaks))
    if not _HEART_RATES[0] <= heart_rate <= _HEART_RATES[1]:
        return (
            f"At {ecg.sampling_rate:g} Hz the heart rate is implausible, so the sampling rate may "
            "be wrong (--sampling-rate)."
        )
    if 2 * len(beats.usable) < len(beats.r_peaks) - beats.counts["incomplete"]:
        return (
            "Most of their beats are noisy or irregular. Check that the lead is the ECG (--lead), "
            "and the sampling rate (--sampling-rate)."
        )
    return f"They hold beats, but probably too few for this matcher. Raise {length_option}."


def _image_cause(image: Image) -> str:
    if not np.ptp(image.pixels):
        return "The images are blank."
    height, width = (25.4 * side / image.ppi for side in image.pixels.shape)
    if min(width, height) < _PRINT_MILLIMETRES[0] or min(width, height) > _PRINT_MILLIMETRES[1]:
        pixels = "{1} x {0}".format(*image.pixels.shape)
        return (
            f"{pixels} pixels at {'an assumed ' * image.ppi_assumed}{image.ppi:g} ppi are "
            f"{width:.0f} x {height:.0f} mm, which is not the size of a fingerprint. Give the "
            "true resolution with --ppi."
        )
    return (
        f"Fewer than {MIN_MINUTIAE} minutiae are found in them. Check that they show dark ridges "
        f"in good contrast, and that their resolution is {image.ppi:g} ppi (--ppi)."
    )
