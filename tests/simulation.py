"""Simulated studies whose population is known, for tests and for the coverage benchmark."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

import fusion

PROBES = 6
TAIL_DEGREES = 3
INTEGER_STEP = 0.5


@dataclass(frozen=True)
class Population:
    """Two matchers, ``a`` and ``b``, with the same EER unless ``second`` says otherwise.

    ``share`` of the scores' variance belongs to the people. ``scores`` is "normal", "heavy"
    (Student's t) or "integer". ``second`` is "independent", "useless", "copy" or "rescaled".
    With ``fingers`` above 1, that many subjects are one person, and share half of their effects.
    """

    subjects: int = 65
    eer: float = 0.02
    share: float = 0.5
    scores: str = "normal"
    second: str = "independent"
    fingers: int = 1

    def __str__(self):
        usual = Population(self.subjects, self.eer)
        odd = [
            f"{k} {getattr(self, k)}"
            for k in ("share", "scores", "second", "fingers")
            if getattr(self, k) != getattr(usual, k)
        ]
        return ", ".join([f"{self.subjects} subjects", f"EER {self.eer:.0%}", *odd])

    def gap(self, matcher):
        if matcher == "b" and self.second == "useless":
            return 0.0
        return -2 * float(stdtrit(TAIL_DEGREES, self.eer) if self.heavy else ndtri(self.eer))

    @property
    def heavy(self):
        return self.scores == "heavy"

    def study(self, seed):
        random, count = np.random.default_rng(seed), self.subjects
        reference, probe, _ = np.indices((count, count, PROBES)).reshape(3, -1)
        genuine, person = reference == probe, np.arange(count) // self.fingers
        columns = {}
        for matcher in "ab":
            effects = random.normal(size=(3, count))
            if self.fingers > 1:
                effects = (effects + random.normal(size=(3, count))[:, person]) / np.sqrt(2)
            goat, lamb, wolf = effects
            likeness = random.normal(size=(count, count))
            likeness = (likeness + likeness.T) / np.sqrt(2)
            impostor = (lamb[reference] + wolf[probe]) / 2 + likeness[reference, probe] / np.sqrt(2)
            noise = np.sqrt(self.share) * np.where(genuine, goat[reference], impostor)
            noise += np.sqrt(1 - self.share) * random.normal(size=genuine.size)
            if self.heavy:
                knots = np.linspace(-6.5, 6.5, 521)
                noise = np.interp(noise, knots, stdtrit(TAIL_DEGREES, ndtr(knots)))
            scores = self.gap(matcher) * genuine + noise
            columns[matcher] = (
                np.floor(scores / INTEGER_STEP) if self.scores == "integer" else scores
            )
        if self.second in ("copy", "rescaled"):
            columns["b"] = columns["a"] if self.second == "copy" else 7 * columns["a"] + 3
        people = {str(subject): str(owner) for subject, owner in enumerate(person)}
        return fusion.ScoreTable(
            {"reference_subject": reference, "probe_subject": probe, **columns},
            info={"a": fusion.MatcherInfo("a", 1), "b": fusion.MatcherInfo("b", 4)},
            study={"people": {"a": people, "b": people}} if self.fingers > 1 else {},
        )

    def accepted(self, matcher, threshold, genuine):
        """The share of the whole population's trials at or above a threshold."""
        if self.scores == "integer":
            threshold = np.ceil(threshold) * INTEGER_STEP
        distance = self.gap(matcher) * genuine - threshold
        return stdtr(TAIL_DEGREES, distance) if self.heavy else ndtr(distance)

    def outcome(self, rule, thresholds, genuine):
        """The share accepted, and the share that needs the second matcher, of independent ones.

        ``genuine`` holds the matchers whose scores are genuine ones.
        """
        first, *others = rule.matchers

        def passing(matcher, name=None):
            return self.accepted(matcher, thresholds[name or matcher], matcher in genuine)

        if not others:
            return passing(first), 0.0
        last = passing(others[0])
        if rule.name == "and":
            return passing(first) * last, passing(first)
        if rule.name == "or":
            return 1 - (1 - passing(first)) * (1 - last), 1 - passing(first)
        high = passing(first, f"{first}.high")
        undecided = np.maximum(passing(first, f"{first}.low") - high, 0)
        return high + undecided * last, undecided

    def rates(self, rule, thresholds):
        """The true FAR, FRR, mean time and spoof rates of a setting, named as its limits are."""
        accepted, second = self.outcome(rule, thresholds, "ab")
        captured = np.multiply(
            rule.switched_on(thresholds), [{"a": 1, "b": 4}[m] for m in rule.matchers]
        )
        return {
            "far": self.outcome(rule, thresholds, "")[0],
            "frr": 1 - accepted,
            "seconds": captured[0] + second * captured[-1],
            **{f"spoof {trait}": self.outcome(rule, thresholds, trait)[0] for trait in "ab"},
        }

    def hull_eer(self, rule):
        if self.second != "independent" and len(rule.matchers) > 1:
            rule = fusion.Single("a")
        if (key := (rule.name, rule.matchers)) not in self._eers:
            steps = {1: 4000, 2: 500, 3: 130}[len(rule.threshold_names)]
            grid = np.linspace(-2, self.gap("a") + 2, steps)
            if self.scores == "integer":
                grid = np.arange(-12, 24)
            mesh = np.meshgrid(
                *[np.r_[-np.inf, grid, np.inf]] * len(rule.threshold_names), sparse=True
            )
            thresholds = dict(zip(rule.threshold_names, mesh, strict=True))
            far, accepted = (self.outcome(rule, thresholds, each)[0].ravel() for each in ("", "ab"))
            self._eers[key] = fusion.Curve(np.c_[far, 1 - accepted].clip(0, 1)).eer
        return self._eers[key]

    @cached_property
    def _eers(self):
        return {}


def rules():
    pair = ("a", "b")
    fused = [
        fusion.And(*pair),
        fusion.Or(*pair),
        fusion.Cascade(*pair),
        fusion.Cascade(*pair[::-1]),
    ]
    return [*map(fusion.Single, pair), *fused]
