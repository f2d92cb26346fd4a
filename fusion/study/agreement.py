"""Making sure that a worker on another machine would compute the scores that this one would."""

import os
import pickle
import platform
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.execution import cache
from fusion.files import sha256_of
from fusion.matchers import Matcher
from fusion.study import code_digest

_confirmed: set[str] = set()


@dataclass(frozen=True)
class Agreement:
    """What decides a matcher's scores on the machine that runs the study."""

    pickled_matcher: bytes
    packages: list[str]
    facts: dict[str, str]
    versions: dict[str, str]

    @classmethod
    def of(cls, matcher: Matcher, pickled_matcher: bytes) -> "Agreement":
        packages = code_digest.own_packages(matcher)
        return cls(pickled_matcher, packages, _facts(matcher, packages), _versions())

    def call(self, function: Callable[..., list[bytes]], *arguments: Any) -> list[bytes]:
        """Checked with every job, since a worker may join at any time."""
        key = cache.key_of(self.facts, self.versions)
        if key not in _confirmed:
            self._check()
            _confirmed.add(key)
        return function(*arguments)

    def _check(self) -> None:
        worker = f"The worker on {platform.node()}"
        try:
            # A library that only one side has is either not used, or fails to import.
            found = self.versions | _versions()
            found |= _facts(pickle.loads(self.pickled_matcher), self.packages)
        except InputError as error:
            raise InputError(f"{worker} cannot run the matcher: {error}") from None
        for what, expected in (self.versions | self.facts).items():
            if found.get(what) != expected:
                raise InputError(
                    f"{worker} differs in {what}: it has {found.get(what, 'none')}, and this "
                    f"machine {expected}. Their scores must not be mixed. Install the same on "
                    "both; for NBIS, --nbis-backend chooses the back end."
                )


def _versions() -> dict[str, str]:
    return code_digest.versions() | {"python": ".".join(platform.python_version_tuple()[:2])}


def _facts(matcher: Matcher, packages: list[str]) -> dict[str, str]:
    facts = {"fusion's source": _digest(code_digest.fusion_sources(matcher.trait))}
    for package in packages:
        if sources := code_digest.package_sources(package):
            facts[f"the source of {package}"] = _digest(sources)
    for name, value in matcher.settings().items():
        if isinstance(value, str | int | float):
            facts[f"{matcher.name}'s {name}"] = repr(value)
        if isinstance(value, str | os.PathLike) and os.path.isfile(value):  # noqa: PTH113
            facts[f"the file {value}"] = _digest([Path(value)])
    return facts


def _digest(files: list[Path]) -> str:
    return cache.key_of(sorted(map(sha256_of, files)))[:12]
