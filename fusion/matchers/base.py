"""The interface that every matcher implements."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from numpy.typing import ArrayLike


class Matcher(ABC):
    """Turns captures into features, enrols a subject, and scores probes against the result.

    The constructor only stores keyword parameters, under their own names. Matchers, features and
    templates must survive pickling, because a study spreads them over processes.

    Attributes
    ----------
    name
        The matcher's column in the score table.
    trait
        ``"ecg"``, whose captures are :class:`fusion.ecg.Ecg`, or ``"fingerprint"``, whose captures
        are :class:`nbis_wrappers.Image`.
    own_threshold
        The score at and above which the method itself says yes, if it decides on its own.
    learns_from_others
        Whether :meth:`fit` is called before enrolment.
    closed_set
        Whether :meth:`enrol_together` trains on everyone who is enrolled. Reports say so.
    pools_records
        Whether :meth:`extract` can take an enrolment of several records at once, as it can if it
        gets its beats from :func:`fusion.ecg.find_beats`. If not, a study enrols each record alone
        and averages the scores. A subclass with a new ``extract`` must set this again.

    Examples
    --------
    >>> import numpy as np
    >>> class Amplitude(Matcher):
    ...     name = "ecg_amplitude"
    ...     def extract(self, capture):
    ...         return np.ptp(capture.millivolts)
    ...     def enrol(self, features):
    ...         return features
    ...     def score(self, template, probes):
    ...         return [-abs(probe - template) for probe in probes]
    >>> Amplitude().score(1.5, [1.25, 0.5])
    [-0.25, -1.0]
    """

    name: str
    trait: ClassVar[str] = "ecg"
    own_threshold: ClassVar[float | None] = None
    learns_from_others: ClassVar[bool] = False
    closed_set: ClassVar[bool] = False
    pools_records: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "extract" in vars(cls) and "pools_records" not in vars(cls):
            cls.pools_records = False

    @abstractmethod
    def extract(self, capture: Any) -> Any | None:
        """Compute the features of one capture.

        Parameters
        ----------
        capture
            An ECG or an image, as ``trait`` says.

        Returns
        -------
        object or None
            The features, or None for a failed capture.
        """

    def fit(self, people: Sequence[Sequence[Any]]) -> None:  # noqa: B027
        """Learn from other people.

        A study calls this on a fresh copy of the matcher, with people who take part in none of the
        trials that the copy goes on to score. In a very small study there may be none.

        Parameters
        ----------
        people
            For each person, the features of their captures, with the enrolment first.
        """

    @abstractmethod
    def enrol(self, features: Any) -> Any | None:
        """Make one subject's template.

        Parameters
        ----------
        features
            What :meth:`extract` gave for the enrolment.

        Returns
        -------
        object or None
            The template, or None if these features are too few to enrol.
        """

    def enrol_together(self, enrolments: Sequence[Any]) -> list[Any | None]:
        """Enrol everyone at once. Only closed-set methods override this.

        Parameters
        ----------
        enrolments
            Each subject's features.

        Returns
        -------
        list
            A template, or None, for each.
        """
        return [self.enrol(features) for features in enrolments]

    @abstractmethod
    def score(self, template: Any, probes: Sequence[Any]) -> ArrayLike:
        """Compare probes with one template.

        A probe's score must not depend on which other probes come with it.

        Parameters
        ----------
        template
            What :meth:`enrol` gave.
        probes
            Each probe's features.

        Returns
        -------
        array_like
            One score for each probe. Higher is more alike, and NaN is a failure.
        """

    def settings(self) -> dict[str, Any]:
        """Everything besides the code that decides the scores. It keys the cache."""
        names = inspect.signature(type(self)).parameters
        return {name: getattr(self, name) for name in names}
