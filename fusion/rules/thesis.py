"""Methods A and B of Arteaga Falconi (2020): one matcher is swept, the other decides for itself."""

from fusion.errors import InputError
from fusion.rules.votes import And, Or, Vote


def method_a(swept: str, deciding: str, *, own_threshold: float = 0.0) -> Vote:
    """Method A of Arteaga Falconi (2020): the fingerprint must pass, and then the ECG.

    Parameters
    ----------
    swept
        The matcher whose threshold is swept.
    deciding
        The matcher that decides at its own threshold.
    own_threshold
        The threshold of ``deciding``.

    Returns
    -------
    Vote
        An AND with one threshold fixed, which asks ``swept`` first.

    Examples
    --------
    >>> method_a("fingerprint", "ecg_svm")
    <Method A: fingerprint AND ecg_svm ≥ 0>
    """
    return _Method(And(swept, deciding, fixed={deciding: own_threshold}), "method_a", "Method A")


def method_b(swept: str, deciding: str, *, reading: str, own_threshold: float = 0.0) -> Vote:
    """Method B of Arteaga Falconi (2020): the ECG is asked first, and then the fingerprint.

    Parameters
    ----------
    swept
        The matcher whose threshold is swept.
    deciding
        The matcher that decides at its own threshold.
    reading
        ``"and"`` or ``"or"``. The thesis gives only the order, and not how the two
        decisions combine.
    own_threshold
        The threshold of ``deciding``.

    Returns
    -------
    Vote
        An AND or an OR with one threshold fixed, which asks ``deciding`` first.

    Examples
    --------
    >>> method_b("fingerprint", "ecg_svm", reading="or").matchers
    ('ecg_svm', 'fingerprint')
    """
    if reading not in ("and", "or"):
        raise InputError(f"Method B is read as 'and' or as 'or', not as {reading!r}.")
    rule = (And if reading == "and" else Or)(deciding, swept, fixed={deciding: own_threshold})
    return _Method(rule, f"method_b_{reading}", "Method B")


class _Method(Vote):
    def __init__(self, rule: Vote, name: str, title: str) -> None:
        super().__init__(*rule.matchers, k=rule.k, fixed=rule.fixed)
        self.name, self._label = name, f"{title}: {rule.label}"

    @property
    def label(self) -> str:
        return self._label
