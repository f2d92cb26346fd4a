"""A study's matchers: checking them, keying their work, recording them and building them again."""

import inspect
import math
import os
import pickle
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module, util
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from fusion.errors import InputError
from fusion.execution import Code
from fusion.matchers import Matcher, create, names
from fusion.scores import LABEL_COLUMNS


class MultiMatcher(Matcher):
    """Variants of a method that share their extraction. Each of ``names`` is a column of scores.

    Its ``score`` returns a row for each probe, with a score for each name.
    """

    names: Sequence[str]


def column_names(matcher: Matcher) -> Sequence[str]:
    return matcher.names if isinstance(matcher, MultiMatcher) else [matcher.name]


def as_ecg_matchers(given: Iterable[str | Matcher]) -> list[Matcher]:
    """Build the matchers that are given by name, and check that all can share a study."""
    one_or_more = [given] if isinstance(given, str | Matcher | type) else given
    matchers: list[Matcher] = []
    for item in one_or_more:
        matcher = create(item) if isinstance(item, str) else item
        if not isinstance(matcher, Matcher):
            raise InputError(
                f"{item!r} is not a matcher. Give a name, or an instance of a subclass of "
                "fusion.matchers.Matcher."
            )
        name = getattr(matcher, "name", None)
        if matcher.trait != "ecg":
            raise InputError(f"{name!r} is not an ECG matcher. Take it out of the ECG matchers.")
        if not isinstance(name, str) or name in ("", "fingerprint", *LABEL_COLUMNS):
            raise InputError(
                f"{type(matcher).__name__} needs a name of its own for its column, not {name!r}. "
                'Set one, like name = "ecg_mine".'
            )
        if any(name == other.name for other in matchers):
            raise InputError(f"Two matchers are named {name!r}. Drop one, or set its name.")
        matchers.append(matcher)
    return matchers


def matcher_code(matcher: Matcher, *more: object) -> Code:
    """All that decides a matcher's scores on given captures, and ``more`` besides."""
    settings = matcher.settings()
    # A user's class may keep more than its settings; a built-in one keeps only what they imply.
    state = None if _module_of(matcher) else getattr(matcher, "__dict__", None)
    # A setting may name a file, such as a network's weights.
    paths = [value for value in settings.values() if isinstance(value, str | os.PathLike)]
    return Code(
        (type(matcher), settings, state, more),
        files=[Path(path) for path in paths if os.path.isfile(path)],  # noqa: PTH113
        package=type(matcher).__module__.partition(".")[0],
    )


def plain_settings(pickled_matcher: bytes) -> dict[str, str]:
    """The settings as this machine finds them. The NBIS back end, for one, may differ."""
    matcher = pickle.loads(pickled_matcher)
    plain = {k: v for k, v in matcher.settings().items() if isinstance(v, str | int | float)}
    return {f"{matcher.name}'s {name}": repr(value) for name, value in plain.items()}


def describe_matcher(matcher: Matcher) -> dict[str, Any]:
    settings = as_json(matcher.settings())
    return {"trait": matcher.trait, "built_in": _module_of(matcher), "settings": settings}


def recorded_matcher(
    name: str, recorded: Mapping[str, Any], nbis_backend: str | None = None
) -> Matcher:
    """Build a matcher from what :func:`describe_matcher` gave."""
    module, settings = recorded["built_in"], recorded["settings"]
    stored = not any(isinstance(v, dict) and "not_stored" in v for v in settings.values())
    if not (stored and module and (kind := _built_in_class(module, settings))):
        raise InputError(
            f"The study's matcher {name!r} cannot be rebuilt from its file: it is not built in, "
            "or has a setting that a file cannot hold. Pass it to rescore in ecg_matchers."
        )
    parameters = inspect.signature(kind).parameters
    settings = {key: _as_tuples(value) for key, value in settings.items() if key in parameters}
    if module == "fingerprint" and nbis_backend is not None:
        settings["backend"] = nbis_backend
    matcher = kind(**settings)
    if matcher.name != name:
        matcher.name = name
    return matcher


def as_json(value: Any) -> Any:
    """A setting as JSON. What JSON cannot hold is named, without a folder or an address."""
    if isinstance(value, np.generic | np.ndarray):
        return as_json(value.tolist())
    if isinstance(value, PurePath) or (isinstance(value, str) and PurePath(value).is_absolute()):
        return {"not_stored": PurePath(value).name}
    if isinstance(value, float) and not math.isfinite(value):
        return {"not_stored": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_json(item) for item in value]
    return {"not_stored": getattr(value, "__qualname__", type(value).__qualname__)}


def _module_of(matcher: Matcher) -> str | None:
    package, _, module = type(matcher).__module__.rpartition(".")
    return module if package == "fusion.matchers" else None


def _built_in_class(module: str, settings: Mapping[str, Any]) -> type[Matcher] | None:
    """Where a module has several matchers, their parameters tell them apart."""
    if module in names():
        return type(create(module))
    if not (module.isidentifier() and util.find_spec(f"fusion.matchers.{module}")):
        return None
    for kind in vars(import_module(f"fusion.matchers.{module}")).values():
        usable = isinstance(kind, type) and issubclass(kind, Matcher)
        defined_here = usable and kind.__module__.endswith(module) and not inspect.isabstract(kind)
        if defined_here and inspect.signature(kind).parameters.keys() == settings.keys():
            return kind
    return None


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
