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
    """The names of the built-in matchers.

    Returns
    -------
    list of str
        Each is a name that :func:`create` and ``ecg_matchers=`` take.

    Examples
    --------
    >>> names()[:2]
    ['fingerprint', 'ecg_svm']
    """
    return list(_CLASSES)


def create(name: str, **settings: Any) -> Matcher:
    """Build a built-in matcher.

    Parameters
    ----------
    name
        One of :func:`names`.
    **settings
        Arguments of its constructor. The manual's page on each method lists them.

    Returns
    -------
    Matcher

    Examples
    --------
    >>> create("ecg_threshold", min_valid=5).min_valid
    5
    """
    if name not in _CLASSES:
        raise unknown_name("matcher", name, _CLASSES)
    return getattr(import_module(f"{__name__}.{name}"), _CLASSES[name])(**settings)
