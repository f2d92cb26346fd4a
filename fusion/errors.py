"""The error that users can mend."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file or value, the cause and the remedy.

    Examples
    --------
    >>> import fusion
    >>> try:
    ...     fusion.Single("fingerprnt").sweep("uareu")
    ... except fusion.InputError as error:
    ...     print(error)
    There is no matcher 'fingerprnt'. Did you mean 'fingerprint'? Choose from: fingerprint.
    """


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Build the error for a misspelt name, with the nearest one that exists."""
    choices = list(known)
    nearest = get_close_matches(name, choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"There is no {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def first_few(names: Sequence[str], *, most: int = 5) -> str:
    """Names for a message, with a count in place of those past ``most``.

    >>> first_few("abc", most=2)
    'a, b and 1 more'
    """
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
