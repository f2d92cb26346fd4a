"""The CNN and SVM of Arteaga Falconi (2020), chapter 4. docs/ecg-cnn.md lists the departures."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import Ecg, beat_picture, beat_segments
from fusion.errors import InputError
from fusion.files import PathLike
from fusion.matchers.backbones import VARIABLE, Backbone, find_backbone
from fusion.matchers.base import Matcher
from fusion.matchers.networks import logits

_Array = NDArray[np.float64]
_Features = NDArray[np.float32]

_BATCH = 16
# A direction that holds this share of the enrolment's variance counts half in a squared distance.
_HALVING_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class _Scaling:
    """Centres features on the subject, and shrinks the directions in which that subject varies."""

    centre: _Array
    directions: _Array
    shrinkage: _Array

    def __call__(self, features: _Features) -> _Array:
        # Backbones differ in the size of their outputs, so the centre's own size is the unit.
        offsets = (features - self.centre) / np.linalg.norm(self.centre)
        return offsets - (offsets @ self.directions.T * self.shrinkage) @ self.directions


@dataclass(frozen=True, eq=False)
class _Template:
    scaling: _Scaling
    support_vectors: _Array
    alpha: _Array
    rho: float


class EcgCnnSvm(Matcher):
    """A one-class RBF SVM on what a pretrained image classifier makes of heartbeats' scalograms.

    The score is the SVM's mean decision value over the probe's pictures. As in the thesis, it is
    meant for a threshold of your choice, which lies below 0. Nothing is learned from other people.

    Parameters
    ----------
    backbone
        An ONNX file, or a Hugging Face model's name or folder, which need the ``cnn`` extra. By
        default ``FUSION_CNN_BACKBONE``, or else ``"microsoft/resnet-50"``. An ONNX file that does
        not take 224 pixels a side, standardised as for ImageNet, says so after its name:
        ``"googlenet.onnx:caffe"``, ``"net.onnx:raw:299"``.
    backbone_sha256
        Refuse a backbone whose content has another hash than this one from :meth:`settings`.
    beats_per_picture
        About this many beats in a row are averaged into each picture. The thesis has 1, which
        takes about four times as long.
    nu
        The share of the enrolment's pictures that may lie outside the boundary, between 0 and 1.
    gamma
        The kernel is ``exp(-gamma * distance**2)``, where the enrolment's mean has length 1.

    Examples
    --------
    >>> EcgCnnSvm(backbone="google/vit-base-patch16-224").settings()["backbone"]
    'google/vit-base-patch16-224'
    """

    name = "ecg_cnn_svm"
    pools_records = True

    def __init__(
        self,
        *,
        backbone: PathLike | None = None,
        backbone_sha256: str | None = None,
        beats_per_picture: int = 4,
        nu: float = 0.1,
        gamma: float = 1.0,
    ) -> None:
        self.backbone = backbone
        self.backbone_sha256 = backbone_sha256
        self.beats_per_picture = beats_per_picture
        self.nu = nu
        self.gamma = gamma

    def extract(self, capture: Ecg) -> _Features | None:
        """Return the classifier's outputs, a row a picture. A capture with no beat has failed."""
        self._check_settings()
        segments, seconds = beat_segments(capture)
        if not len(segments):
            return None
        backbone = self._backbone()
        runs = np.array_split(segments, max(len(segments) // self.beats_per_picture, 1))
        batches = (
            np.array([beat_picture(run.mean(axis=0), seconds) for run in runs[at : at + _BATCH]])
            for at in range(0, len(runs), _BATCH)
        )
        return np.vstack([logits(backbone, pictures) for pictures in batches])

    def enrol(self, features: _Features) -> _Template | None:
        """Train the subject's SVM. It takes at least two pictures."""
        from sklearn.svm import OneClassSVM

        self._check_settings()
        centre = features.mean(axis=0, dtype=float)
        if len(features) < 2 or not centre.any():
            return None
        _, spreads, directions = np.linalg.svd(features - centre, full_matrices=False)
        shares = spreads**2 / max(np.sum(spreads**2), np.finfo(float).tiny)
        scaling = _Scaling(centre, directions, 1 - (1 + shares / _HALVING_SHARE) ** -0.5)
        # One person's kernel values differ by less than the solver's default tolerance.
        svm = OneClassSVM(nu=self.nu, gamma=self.gamma, tol=1e-7).fit(scaling(features))
        # With weights that sum to 1, scores do not depend on the length of the enrolment.
        total = svm.dual_coef_.sum()
        alpha, rho = svm.dual_coef_[0] / total, svm.offset_.item() / total
        return _Template(scaling, svm.support_vectors_, alpha, rho)

    def score(self, template: _Template, probes: Sequence[_Features]) -> _Array:
        """Return each probe's mean decision value."""
        scores = np.empty(len(probes))
        for n, probe in enumerate(probes):
            squared = ((template.scaling(probe)[:, None] - template.support_vectors) ** 2).sum(2)
            scores[n] = np.mean(np.exp(-self.gamma * squared) @ template.alpha) - template.rho
        return scores

    def settings(self) -> dict[str, Any]:
        """The backbone that is really in use: its name, and the hash of a file or a folder."""
        backbone = self._backbone()
        return super().settings() | {
            "backbone": backbone.name,
            "backbone_sha256": backbone.sha256(),
        }

    def _backbone(self) -> Backbone:
        backbone = find_backbone(self.backbone)
        if self.backbone_sha256 is not None and backbone.sha256() != self.backbone_sha256:
            raise InputError(
                f"The backbone {backbone.path or backbone.name} does not have the SHA-256 "
                f"{self.backbone_sha256}, so it would give other scores. Name the original in "
                f"{VARIABLE}, or score the data as a new study."
            )
        return backbone

    def _check_settings(self) -> None:
        if not isinstance(self.beats_per_picture, Integral) or self.beats_per_picture < 1:
            raise InputError(
                f"{self.name} cannot draw {self.beats_per_picture!r} beats a picture. Give a "
                "beats_per_picture that is a whole number of at least 1."
            )
        numbers = all(isinstance(value, Real) for value in (self.nu, self.gamma))
        if not (numbers and 0 < self.nu < 1 and 0 < self.gamma < np.inf):
            raise InputError(
                f"{self.name} cannot train with nu={self.nu!r} and gamma={self.gamma!r}. Give a nu "
                "between 0 and 1, and a gamma above 0."
            )
