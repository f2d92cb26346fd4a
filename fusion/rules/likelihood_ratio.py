"""Likelihood-ratio fusion, with Gaussian mixture densities."""

import numpy as np

from fusion.metrics import Floats, captured
from fusion.rules.fitted import Values
from fusion.rules.mixtures import GaussianMixture, fit_mixture
from fusion.rules.score_level import DECIMALS, ScoreLevelRule
from fusion.rules.training import TrainingSet, thinned

KINDS = ("genuine", "impostor")
POINTS = 1000  # that stand for each kind of trial in EM
LEAST_VARIANCE = 1e-4  # as a share of the variance within a kind of trial
BLOCK = 1 << 13  # trials, few enough to stay in the processor's cache


class LikelihoodRatio(ScoreLevelRule):
    """The log ratio of the genuine to the impostor density (Nandakumar et al., 2008).

    With the true densities, no rule has a lower FRR at any FAR. So this shows how much is given up
    by fusing decisions instead of scores. Each density is a mixture of up to four Gaussians over
    all the matchers together. A failed capture is no evidence either way: the matchers that have a
    score decide.

    Parameters
    ----------
    matchers
        Two or more. All of them are captured in every trial.
    seed
        Chooses the folds of subjects.

    Attributes
    ----------
    fitted_values
        The ``genuine`` and the ``impostor`` mixture, each with the ``shares``, ``means`` and
        ``covariances`` of its components; the ``matchers`` that they cover, which are those whose
        training scores vary; and the ``lowest`` and ``highest`` score, to which others are clipped.

    Examples
    --------
    >>> LikelihoodRatio("fingerprint", "ecg_svm")
    <likelihood ratio of fingerprint, ecg_svm>
    """

    name = "likelihood_ratio"

    @property
    def label(self) -> str:
        return f"likelihood ratio of {', '.join(self.matchers)}"

    def learn(self, training: TrainingSet) -> Values:
        kinds = [training.genuine, training.impostor]
        used = training.highest > training.lowest
        for scores in kinds:
            used &= ~np.isnan(scores).all(axis=1)
        values: Values = {
            "matchers": [matcher for matcher, on in zip(self.matchers, used, strict=True) if on],
            "lowest": self.by_matcher(training.lowest),
            "highest": self.by_matcher(training.highest),
        }
        if not used.any():
            return values

        random = np.random.default_rng(self.seed)
        kinds = [_completed(scores[used], random) for scores in kinds]
        centre = kinds[1].mean(axis=1)
        steps = np.array(
            [_step(np.r_[g[:POINTS], i[:POINTS]]) for g, i in zip(*kinds, strict=True)]
        )
        least = LEAST_VARIANCE * (training.highest - training.lowest)[used]
        scale = np.maximum(np.sqrt((kinds[0].var(axis=1) + kinds[1].var(axis=1)) / 2), least)
        floor = LEAST_VARIANCE + (steps / scale) ** 2 / 12
        each = zip(KINDS, kinds, training.evidence, (-1, 1), strict=True)
        for name, scores, trials, towards_errors in each:
            standard = (scores - centre[:, None]) / scale[:, None]
            rarity = towards_errors * standard.sum(axis=0)
            points, counts = thinned(standard, rarity, POINTS)
            counts *= min(1, trials / counts.sum())
            mixture = fit_mixture(points, counts, prior=np.ones_like(scale), floor=floor)
            values[name] = {
                "shares": mixture.shares.tolist(),
                "means": (mixture.means * scale + centre).tolist(),
                "covariances": (mixture.covariances * np.outer(scale, scale)).tolist(),
            }
        return values

    def fuse(self, values: Values, scores: Floats) -> Floats:
        fused = np.zeros(scores.shape[1])
        if not values["matchers"]:
            return fused
        lowest, highest = (self.in_order(values[key])[:, None] for key in ("lowest", "highest"))
        used = [self.matchers.index(matcher) for matcher in values["matchers"]]
        scores = scores.clip(lowest, highest)[used]
        mixtures = [
            GaussianMixture(
                *(np.array(values[kind][key], float) for key in GaussianMixture._fields)
            )
            for kind in KINDS
        ]
        known = ~np.isnan(scores)
        left = np.asarray(known.any(axis=0))
        while left.any():
            pattern = known[:, left.argmax()]
            alike = np.flatnonzero((known == pattern[:, None]).all(axis=0))
            genuine, impostor = (mixture.marginal(pattern) for mixture in mixtures)
            for start in range(0, alike.size, BLOCK):
                trials = alike[start : start + BLOCK]
                points = scores.take(trials, axis=1)[pattern]
                fused[trials] = genuine.log_density(points) - impostor.log_density(points)
            left[alike] = False
        return fused.round(DECIMALS)


def _completed(scores: Floats, random: np.random.Generator) -> Floats:
    """The trials with any score. Each gap is filled with that matcher's score in another trial."""
    failed = np.isnan(scores)
    if not failed.any():
        return scores
    scores = scores[:, ~failed.all(axis=0)]
    for row in scores:
        gaps = np.isnan(row)
        row[gaps] = random.choice(captured(row), np.count_nonzero(gaps))
    return scores


def _step(scores: Floats) -> float:
    """The usual gap between neighbouring scores: 1 for whole numbers, and near 0 without ties."""
    gaps = np.diff(np.unique(scores))
    return float(np.median(gaps)) if gaps.size else 0.0
