"""What checking a report finds."""

from typing import NamedTuple


class Finding(NamedTuple):
    """One check of a report.

    Attributes
    ----------
    subject
        The file or the scores that were checked.
    agrees
        False if the report is not what its scores, or its data, give.
    detail
        What was found.
    status
        ``"agrees"`` or ``"DIFFERS"``, or for a remark that is no failure ``"corrected"``,
        ``"new since"``, ``"hash only"``, ``"not covered"`` or ``"not redrawn"``.
    """

    subject: str
    agrees: bool
    detail: str

    @property
    def status(self) -> str:
        return "agrees" if self.agrees else "DIFFERS"

    def __str__(self) -> str:
        return f"{self.status:7}  {self.subject}: {self.detail}"


class _Remark(Finding):
    status = ""


def remark(status: str, subject: str, detail: str) -> Finding:
    """A finding that is no failure, and no agreement either."""
    found = _Remark(subject, True, detail)
    found.status = status
    return found
