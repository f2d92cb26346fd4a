"""Printing to a stream that cannot hold every character, such as a redirected one on Windows."""

import codecs
import io
import sys

_HANDLER = "fusion-ascii"
_ASCII_FORMS = {"≥": ">=", "≤": "<=", "→": "->", "∞": "inf", "μ": "u", "\N{MINUS SIGN}": "-"}


def tolerate_any_encoding() -> None:
    """Make standard output and error write what their encoding lacks in ASCII, and never fail."""
    codecs.register_error(_HANDLER, _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Spell out our own symbols. Escape any other, so that two names never print alike."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    forms = (
        _ASCII_FORMS.get(character) or character.encode("ascii", "backslashreplace").decode()
        for character in error.object[error.start : error.end]
    )
    return "".join(forms), error.end
