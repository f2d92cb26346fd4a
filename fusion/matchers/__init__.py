"""The matchers, by name. Each is imported when it is first asked for."""

from importlib import import_module
from typing import Any

from fusion.errors import unknown_name
from fusion.matchers.base import Matcher
from fusion.matchers.by_record import for_several_records

__all__ = [
    "Matcher",
    "beat_network",
    "create",
    "ecg_pulse",
    "ecg_rbf_network",
    "ecg_softmax",
    "ecg_threshold",
    "ecg_wpd_forest",
    "for_several_records",
    "names",
    "thesis_baselines",
]

# Each lives in the module of its own name.
_CLASSES = {
    "fingerprint": "Fingerprint",
    "ecg_svm": "EcgSvm",
    "ecg_svm_thesis": "EcgSvmThesis",
    "ecg_softmax": "EcgSoftmax",
    "ecg_rbf_network": "EcgRbfNetwork",
    "ecg_cnn_svm": "EcgCnnSvm",
    "ecg_wpd_forest": "EcgWpdForest",
    "ecg_morphology": "EcgMorphology",
    "ecg_cross_session": "EcgCrossSession",
    "ecg_threshold": "EcgThreshold",
    "ecg_pulse": "EcgPulse",
    "ecg_biel": "EcgBiel",
    "ecg_israel": "EcgIsrael",
}


def names() -> list[str]:
    """The names of the built-in matchers."""
    return list(_CLASSES)


def create(name: str, **settings: Any) -> Matcher:
    """Build a built-in matcher, passing ``settings`` to its constructor."""
    if name not in _CLASSES:
        raise unknown_name("matcher", name, _CLASSES)
    return getattr(import_module(f"{__name__}.{name}"), _CLASSES[name])(**settings)
