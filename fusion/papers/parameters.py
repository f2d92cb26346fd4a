"""What the papers' notebooks take."""

from typing import Any, ClassVar

from pydantic import Field

from fusion.errors import InputError
from fusion.evaluation import check_options
from fusion.reports.parameters import Count, Names, StudyParameters
from fusion.study import Experiment

FINGERPRINT_OPTIONS = (
    *("fingerprints", "fingerprint_pattern", "ppi", "nbis_backend", "pairing", "enrol_impression"),
)


class PaperParameters(StudyParameters):
    unused: ClassVar[tuple[str, ...]] = ("ecg_matchers", "impostors", *FINGERPRINT_OPTIONS)
    """The parameters of a study that the paper fixes, or has no use for."""

    ecg_matchers: Names = Field([])

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        for name in self.unused:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise InputError(f"{name} has no effect on this paper's notebook. Drop it.")

    def experiment(self, **options: Any) -> Experiment:
        """The data and the workers that the parameters name."""
        given = self.model_dump(include={"ecg", "seed", "workers", "scheduler"})
        return Experiment(reading=self.reading, **given | options)


class EvaluatedParameters(PaperParameters):
    """With the options of :func:`fusion.evaluate`."""

    folds: Count = 0
    resamples: Count

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        check_options(folds=self.folds, resamples=self.resamples, tries=1)
