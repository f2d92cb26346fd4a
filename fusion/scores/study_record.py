"""The study record: how a table's scores were made."""

from typing import Any


class StudyRecord(dict[str, Any]):
    """How a table's scores were made, as plain JSON data.

    It is a dictionary, and takes the same arguments. Any key may be missing, and an experiment may
    add keys of its own. The properties give the keys that evaluations and reports rely on, with a
    default where the record does not say. ``score_study`` also records its ``protocol``,
    ``matchers``, ``data``, ``subjects``, ``failed_captures`` and who was ``left_out``.

    Examples
    --------
    >>> study = StudyRecord(seed=7, people={"finger": {"ana-1": "ana", "ana-2": "ana"}})
    >>> study["seed"], study.virtual_subjects, study.people["finger"]["ana-2"]
    (7, False, 'ana')
    """

    @property
    def title(self) -> str:
        """A short name for the data."""
        return str(self.get("title") or "")

    @property
    def synthetic(self) -> bool:
        """Whether the captures were generated."""
        return bool(self.get("synthetic"))

    @property
    def virtual_subjects(self) -> bool:
        """Whether each subject's traits come from different people."""
        return bool(self.get("virtual_subjects"))

    @property
    def seed(self) -> int | None:
        """The seed of the study's random choices."""
        return self.get("seed")

    @property
    def ecg_protocol(self) -> str | None:
        """Where the ECG probes come from, relative to the enrolment."""
        return self.get("ecg_protocol")

    @property
    def nbis_backend(self) -> str | None:
        """The NBIS that scored the fingerprints."""
        return self.get("nbis_backend")

    @property
    def people(self) -> dict[str, dict[str, str]]:
        """For each trait, the person behind each subject. Any other subject is its own person."""
        return self.get("people") or {}

    @property
    def warnings(self) -> list[str]:
        """What was left out or looked wrong when the scores were read."""
        return self.get("warnings") or []
