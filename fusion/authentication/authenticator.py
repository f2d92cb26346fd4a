"""Enrolling people, and verifying their claims one capture at a time."""

import copy
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fusion.authentication.decision import Decision, explain
from fusion.ecg import Ecg
from fusion.errors import InputError, unknown_name
from fusion.files import PathLike
from fusion.matchers import Matcher, create, for_several_records, names
from fusion.scores import ScoreTable
from fusion.settings import Setting
from fusion.study import Cohort, describe_matcher, recorded_matcher
from nbis_wrappers import Image, Minutiae, NbisError, read_image, read_xyt

Capture = Ecg | Image | Minutiae | PathLike
Source = Capture | Callable[[], Capture]
"""A capture, or a function that takes one when it is needed."""
PROBE_LENGTH_TOLERANCE = 0.25
ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class Reference:
    """One enrolled person's templates. They are held in memory only.

    Attributes
    ----------
    failed
        The matchers that could not enrol the person. Each counts as a failed capture in a claim.

    Examples
    --------
    >>> import fusion
    >>> from fusion.datasets.synthetic_prints import synthetic_print
    >>> point = fusion.Single("fingerprint").measure("reference", {"fingerprint": 40})
    >>> system = fusion.Authenticator(fusion.Setting.from_point(point))
    >>> ana = system.enrol(fingerprint=synthetic_print(seed=0, subject=3, impression=0))
    >>> ana.failed
    ()
    """

    templates: dict[str, Any] = field(repr=False)
    enrolled_by: "Authenticator" = field(repr=False)
    failed: tuple[str, ...]


class Authenticator:
    """A biometric system that runs a setting: it enrols people, and verifies their claims.

    Parameters
    ----------
    setting
        A :class:`fusion.Setting`, or its file. The matchers are built as it records them, with
        the same parameters and NBIS back end.
    cohort
        The people of the study that the setting was chosen on: a :class:`fusion.Cohort`, or the
        scores to make one from. It is needed for matchers that learn from other people, such as
        ``ecg_svm``, and for closed-set ones.
    matchers
        Any that are not built in. Each takes the place of the setting's matcher of its name.
    allow_changed
        Warn, instead of refusing, when a matcher or the back end differs from the recorded one.

    Examples
    --------
    >>> import fusion
    >>> from fusion.datasets.synthetic_prints import synthetic_print
    >>> point = fusion.Single("fingerprint").measure("reference", {"fingerprint": 40})
    >>> system = fusion.Authenticator(fusion.Setting.from_point(point))
    >>> ana = system.enrol(fingerprint=synthetic_print(seed=0, subject=3, impression=0))
    >>> system.verify(ana, fingerprint=synthetic_print(seed=0, subject=3, impression=1)).accepted
    True
    """

    def __init__(
        self,
        setting: Setting | PathLike,
        *,
        cohort: Cohort | ScoreTable | PathLike | None = None,
        matchers: Iterable[Matcher] = (),
        allow_changed: bool = False,
    ) -> None:
        if isinstance(setting, str | os.PathLike):
            setting = Setting.load(setting)
        self.setting = setting if isinstance(setting, Setting) else Setting.from_point(setting)
        self._cohort = cohort if cohort is None or isinstance(cohort, Cohort) else Cohort(cohort)
        self._once = self.setting.for_one_attempt()
        built = _built(self.setting, {matcher.name: matcher for matcher in matchers})
        described = {name: describe_matcher(matcher) for name, matcher in built.items()}
        self.setting.check_matchers({"matchers": described}, allow_changed=allow_changed)
        self._untrained = built
        self._matchers = {name: self._trained(matcher) for name, matcher in built.items()}

    def __repr__(self) -> str:
        return f"<Authenticator with {self.setting.describe()}>"

    def enrol(self, *, ecg: Source | None = None, fingerprint: Source | None = None) -> Reference:
        """Enrol one person.

        Parameters
        ----------
        ecg
            A :class:`fusion.ecg.Ecg`, about as long as the enrolments of the setting's study.
        fingerprint
            A :class:`nbis_wrappers.Image`, its minutiae, or the path of either.

        Returns
        -------
        Reference
            What :meth:`verify` checks claims against. A matcher that cannot use its capture gives
            a warning, and is listed in ``failed``.
        """
        captures = _Captures({"ecg": ecg, "fingerprint": fingerprint})
        templates: dict[str, Any] = {}
        for name, matcher in self._matchers.items():
            features = matcher.extract(captures.of(matcher.trait, "to enrol"))
            if features is None:
                templates[name] = None
            elif matcher.closed_set and self._cohort:
                templates[name] = self._cohort.enrol_among(self._untrained[name], features)
            else:
                templates[name] = matcher.enrol(features)
        if failed := tuple(name for name, template in templates.items() if template is None):
            warnings.warn(
                f"{', '.join(failed)} could not enrol this capture, and will count as failed in "
                "every claim. Enrol again with a longer or cleaner one.",
                stacklevel=2,
            )
        return Reference(templates, self, failed)

    def verify(
        self, reference: Reference, *, ecg: Source | None = None, fingerprint: Source | None = None
    ) -> Decision:
        """Decide whether someone is the enrolled person whom they claim to be.

        Parameters
        ----------
        reference
            What :meth:`enrol` returned for the person who is claimed.
        ecg, fingerprint
            Each is a capture, as for :meth:`enrol`, or a function without arguments that takes
            one. A function is called only when the rule needs that trait. Under a rule that allows
            several tries, the functions are called anew for each; a ready capture gets one try.

        Returns
        -------
        Decision
            Whether the claim is accepted, which stage decided, and why.
        """
        if getattr(reference, "enrolled_by", None) is not self:
            raise InputError("Give a reference that this authenticator's enrol returned.")
        sources = {"ecg": ecg, "fingerprint": fingerprint}
        decision = self._attempt(reference, sources)
        can_repeat = all(callable(source) for source in sources.values() if source is not None)
        while not decision and can_repeat and decision.attempts < self.setting.tries:
            again = self._attempt(reference, sources)
            captured = decision.captured + again.captured
            decision = replace(again, captured=captured, attempts=decision.attempts + 1)
        return decision

    def _attempt(self, reference: Reference, sources: Mapping[str, Source | None]) -> Decision:
        captures = _Captures(sources)
        order = self._once.rule.matchers
        scores: dict[str, float] = {}
        for stage, name in enumerate(order):
            if name in self._matchers:
                scores[name] = self._score(name, reference.templates[name], captures)
            # The stage at which a trial ends never depends on the scores of later ones.
            (trace,) = self._once.trace(dict.fromkeys(order, math.nan) | scores).to_dict("records")
            if trace["decided_by"] in order[: stage + 1]:
                break
        reason = explain(self.setting, scores, trace.get("fused"), reference.failed)
        return Decision(trace["accepted"], trace["decided_by"], reason, scores, (*captures.taken,))

    def _score(self, name: str, template: Any, captures: "_Captures") -> float:
        if template is None:
            return math.nan
        matcher = self._matchers[name]
        capture = captures.of(matcher.trait, "to decide this claim")
        usual = self.setting.study.get("protocol", {}).get("probe_seconds")
        if isinstance(capture, Ecg) and usual:
            _warn_of_length(capture.seconds, usual)
        features = matcher.extract(capture)
        if features is None:
            return math.nan
        (score,) = np.ravel(matcher.score(template, [features]))
        # A threshold often is a score of the study, which another machine may round differently.
        thresholds = self.setting.thresholds.get(name, {}).values()
        near = (at for at in thresholds if math.isclose(score, at, rel_tol=ROUNDING))
        return next(near, float(score))

    def _trained(self, matcher: Matcher) -> Matcher:
        if not matcher.learns_from_others and not matcher.closed_set:
            return for_several_records(copy.deepcopy(matcher))
        if self._cohort is None:
            raise InputError(
                f"{matcher.name} learns from other people, and its threshold holds only when it "
                "has. Pass cohort=, with the scores of the study that the setting was chosen on "
                f"({self.setting.study.get('title', 'as fusion score wrote them')})."
            )
        title = self.setting.study.get("title", self._cohort.title)
        if self._cohort.title not in (title, *title.split(" with ")):  # all pairings join titles
            warnings.warn(
                f"The setting was chosen on {title}, and {matcher.name} now learns from "
                f"{self._cohort.title}. Its threshold may not hold.",
                stacklevel=4,
            )
        return self._cohort.trained(matcher)


class _Captures:
    """Takes each trait's capture once, and only when it is asked for."""

    def __init__(self, sources: Mapping[str, Source | None]) -> None:
        self._sources = sources
        self.taken: dict[str, Ecg | Image | Minutiae] = {}

    def of(self, trait: str, purpose: str) -> Ecg | Image | Minutiae:
        if trait not in self.taken:
            if (source := self._sources[trait]) is None:
                raise InputError(f"The rule needs the {trait} {purpose}. Pass it as {trait}=.")
            self.taken[trait] = _checked(trait, source() if callable(source) else source)
        return self.taken[trait]


def _checked(trait: str, capture: Any) -> Ecg | Image | Minutiae:
    if isinstance(capture, Ecg if trait == "ecg" else Image | Minutiae):
        return capture
    if trait == "fingerprint" and isinstance(capture, str | os.PathLike):
        try:
            is_minutiae = Path(capture).suffix.lower() == ".xyt"
            return read_xyt(capture) if is_minutiae else read_image(capture)
        except NbisError as error:
            raise InputError(str(error)) from None
    wanted = (
        "fusion.ecg.Ecg(millivolts, sampling_rate), or what a recording's read returns"
        if trait == "ecg"
        else "an image file's path, or nbis_wrappers.Image(pixels, ppi)"
    )
    raise InputError(f"The {trait} is a {type(capture).__name__}. Give {wanted}.")


def _built(setting: Setting, given: Mapping[str, Matcher]) -> dict[str, Matcher]:
    if unknown := [name for name in given if name not in setting.rule.matchers]:
        raise unknown_name("matcher in this setting called", unknown[0], setting.rule.matchers)
    recorded = setting.study.get("matchers", {})
    built = {}
    for name in setting.matchers:
        if name in given:
            built[name] = given[name]
        elif name in recorded:
            with suppress(InputError, KeyError):
                built[name] = recorded_matcher(name, recorded[name])
        elif name in names():
            warnings.warn(
                f"The setting does not record how the scores of {name} were made, so it runs with "
                "its defaults. The thresholds hold only if the scores were made that way.",
                stacklevel=3,
            )
            built[name] = create(name)
        if name not in built:
            raise InputError(
                f"The setting's matcher {name!r} is not built in, or has a parameter that a file "
                "cannot hold. Pass it in matchers=, or compute its scores yourself and give them "
                "to setting.decide."
            )
    return built


def _warn_of_length(seconds: float, usual: float) -> None:
    if abs(seconds - usual) > PROBE_LENGTH_TOLERANCE * usual:
        warnings.warn(
            f"This ECG lasts {seconds:.3g} s, and the setting was chosen on probes of {usual:g} s. "
            "Its error rates may not hold.",
            stacklevel=5,
        )
