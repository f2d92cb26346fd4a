"""The wavelet packets and random forest of Hassan (2016). docs/hassan-2016.md has the details."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import DEEPEST_LEVEL, Ecg, find_beats, packet_features
from fusion.errors import InputError, unknown_name
from fusion.matcher_facts import CLOSED_SET
from fusion.matchers.base import Matcher
from fusion.matchers.relief import relief_weights

_Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Forest:
    """The features that Relief kept, best first, and the trees that were grown on them."""

    columns: NDArray[np.intp]
    trees: Any

    def votes(self, beats: _Array) -> _Array:
        """The share of the trees' votes, a row for each beat and a column for each subject."""
        return self.trees.predict_proba(beats[:, self.columns])


@dataclass(frozen=True, eq=False)
class _Template:
    forest: Forest
    subject: int


class EcgWpdForest(Matcher):
    """One random forest for everyone enrolled, on the wavelet packets of their beats.

    The score is the subject's share of the trees' votes over the probe's beats. The method is
    closed-set: every vote goes to somebody, even when the probe is a stranger's.

    Parameters
    ----------
    wavelet, level
        A discrete wavelet of PyWavelets, and the depth of the decomposition, from 1 to 7.
    features
        How many of the coefficients to keep, in Relief's order.
    trees
        The size of the forest.
    training_beats
        At most this many beats of each enrolment train it, evenly spaced.
    seed
        Decides the trees' samples of beats and of features.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> people = [synthetic_ecg(seed=0, subject=n, seconds=24).millivolts for n in range(3)]
    >>> matcher = EcgWpdForest()
    >>> templates = matcher.enrol_together([matcher.extract(Ecg(p[:5000], 250)) for p in people])
    >>> probe = matcher.extract(Ecg(people[1][5000:], 250))
    >>> int(np.argmax([matcher.score(template, [probe]) for template in templates]))
    1
    """

    name = "ecg_wpd_forest"
    pools_records = True
    closed_set = name in CLOSED_SET

    def __init__(
        self,
        *,
        wavelet: str = "db1",
        level: int = 3,
        features: int = 50,
        trees: int = 100,
        training_beats: int = 30,
        seed: int = 0,
    ) -> None:
        self.wavelet = wavelet
        self.level = level
        self.features = features
        self.trees = trees
        self.training_beats = training_beats
        self.seed = seed

    def extract(self, capture: Ecg) -> _Array | None:
        """Return a row of coefficients for each usable beat. A capture with none has failed."""
        self.check_settings()
        beats = find_beats(capture)
        if not len(beats.usable):
            return None
        return packet_features(beats, wavelet=self.wavelet, level=self.level)

    def enrol(self, features: _Array) -> None:
        """Refuse: a forest of one subject would give that subject every vote."""
        raise InputError(
            f"{self.name} is closed-set, and cannot enrol one subject alone. Pass everyone's "
            "features to enrol_together."
        )

    def enrol_together(self, enrolments: Sequence[_Array]) -> list[_Template | None]:
        """Grow one forest for everyone. It takes at least two subjects."""
        if len(enrolments) < 2:
            return [None] * len(enrolments)
        forest = self.train(enrolments)
        return [_Template(forest, subject) for subject in range(len(enrolments))]

    def train(self, enrolments: Sequence[_Array]) -> Forest:
        """Rank the features and grow the trees, on these beats alone."""
        from sklearn.ensemble import RandomForestClassifier

        self.check_settings()
        chosen = [_evenly_spaced(beats, self.training_beats) for beats in enrolments]
        beats = np.vstack(chosen)
        subjects = np.repeat(np.arange(len(chosen)), [len(each) for each in chosen])
        columns = np.argsort(-relief_weights(beats, subjects), kind="stable")[: self.features]
        # WEKA's trees: information gain, among log2(features) + 1 candidates at each node.
        trees = RandomForestClassifier(
            self.trees,
            criterion="entropy",
            max_features=len(columns).bit_length(),
            random_state=self.seed % 2**32,
        )
        return Forest(columns, trees.fit(beats[:, columns], subjects))

    def score(self, template: _Template, probes: Sequence[_Array]) -> _Array:
        """Return the subject's share of the votes for each probe, from 0 to 1."""
        if not len(probes):
            return np.empty(0)
        votes = template.forest.votes(np.vstack(probes))[:, template.subject]
        ends = np.cumsum([len(beats) for beats in probes])
        # Rounded, so that equal counts of votes tie exactly, in whatever order they were added.
        return np.round([each.mean() for each in np.split(votes, ends[:-1])], 12)

    def check_settings(self) -> None:
        """Raise an InputError for a parameter that is out of range."""
        import pywt

        if self.wavelet not in (wavelets := pywt.wavelist(kind="discrete")):
            raise unknown_name("discrete wavelet", str(self.wavelet), wavelets)
        for name in ("level", "features", "trees", "training_beats", "seed"):
            value: Any = getattr(self, name)
            least = 0 if name == "seed" else 1
            most = DEEPEST_LEVEL if name == "level" else np.inf
            whole = isinstance(value, Integral) and not isinstance(value, bool)
            if not (whole and least <= value <= most):
                allowed = f"from {least} to {most}" if most < np.inf else f"of at least {least}"
                raise InputError(
                    f"{self.name} cannot work with {name}={value!r}. Give a whole number {allowed}."
                )


def _evenly_spaced(beats: _Array, most: int) -> _Array:
    return beats[np.linspace(0, len(beats) - 1, min(len(beats), most)).round().astype(int)]
