"""Making sure that a worker on another machine would compute what this one would."""

import platform
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from fusion.errors import InputError
from fusion.execution.cache import key_of
from fusion.execution.code import Code

# A worker needs no notebook tools, so only the libraries that compute are compared.
_LIBRARIES = (
    *("numpy", "scipy", "scikit-learn", "pywavelets", "pillow", "opencv-python-headless"),
    *("torch", "transformers"),
)

_confirmed: set[str] = set()


@dataclass(frozen=True)
class Agreement:
    """What decides a job's result on the machine that sends it.

    Attributes
    ----------
    settings
        Gives the facts that each machine finds for itself, besides those of the code.
    expected
        All the facts, as found here.
    """

    code: Code
    settings: Callable[[], dict[str, str]]
    expected: dict[str, str]

    @classmethod
    def of(cls, code: Code, settings: Callable[[], dict[str, str]] = dict) -> "Agreement":
        return cls(code, settings, _facts(code) | settings())

    def call(self, function: Callable[..., list[bytes]], *arguments: Any) -> list[bytes]:
        """Checked with every job, since a worker may join at any time."""
        if (key := key_of(self.expected)) not in _confirmed:
            self._check()
            _confirmed.add(key)
        return function(*arguments)

    def _check(self) -> None:
        worker = f"The worker on {platform.node()}"
        try:
            found = _facts(self.code) | self.settings()
        except InputError as error:
            raise InputError(f"{worker} cannot run the job: {error}") from None
        for what, expected in self.expected.items():
            # A module that only one side has is either not used, or fails to import.
            if found.get(what, expected) != expected:
                raise InputError(
                    f"{worker} differs in {what}: it has {found[what]}, and this machine "
                    f"{expected}. Their results must not be mixed. Install the same on both, or "
                    "choose settings that both have."
                )


def _facts(code: Code) -> dict[str, str]:
    return _versions() | {what: digest[:12] for what, digest in code.sources().items()}


@cache
def _versions() -> dict[str, str]:
    found = {"python": ".".join(platform.python_version_tuple()[:2]), "machine": platform.machine()}
    for library in _LIBRARIES:
        for distribution in metadata.distributions(name=library):
            found.setdefault(library, distribution.version)
    return found
