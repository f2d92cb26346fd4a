"""A digest of a matcher and of the code behind it, so that the cache never outlives an edit."""

import dis
import hashlib
import io
import os
import pickle
import platform
import site
import sys
import sysconfig
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib import metadata, util
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from fusion.execution import key_of
from fusion.files import sha256_of
from fusion.matchers import Matcher

_ROOT = Path(__file__).parents[2]
_SHARED_SOURCES = ("fusion/datasets", "fusion/study", "fusion/execution", "fusion/matchers/base.py")
_SOURCES = {
    "ecg": (*_SHARED_SOURCES, "fusion/ecg", "fusion/matchers", "fusion/textfiles"),
    "fingerprint": (*_SHARED_SOURCES, "nbis_wrappers", "fusion/matchers/fingerprint.py"),
}
_LIBRARIES = (
    *("nbis-py", "numpy", "opencv-python-headless", "pillow", "pywavelets", "scikit-learn"),
    *("scipy", "torch", "transformers", "wfdb", "edfio", "pymatreader", "soundfile"),
)
_KNOWN_PACKAGES = {"fusion", "nbis_wrappers", *sys.stdlib_module_names}
_INSTALLED = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__slotnames__", "__firstlineno__"}
_CLASS_BOOKKEEPING |= {"_abc_impl", "__abstractmethods__", "__dataclass_fields__"}
_UNDESCRIBABLE = (pickle.PicklingError, TypeError, ValueError, AttributeError, RecursionError)
_LOADED_AT = time.time()


def matcher_digest(matcher: Matcher) -> str:
    """Changes whenever the matcher's scores might. Where that cannot be told, it never repeats."""
    files = fusion_sources(matcher.trait)
    if any(_LOADED_AT < file.stat().st_mtime <= time.time() for file in files):
        # This process may still be running the code from before the edit.
        return uuid.uuid4().hex
    settings = matcher.settings()
    # A user's class may keep more than its settings; a built-in one keeps only what they imply.
    state = None if is_built_in(matcher) else getattr(matcher, "__dict__", None)
    stream = io.BytesIO()
    try:
        _CodePickler(stream).dump((type(matcher), settings, state))
    except _UNDESCRIBABLE:
        return uuid.uuid4().hex
    # A setting may name a file, such as a network's weights.
    paths = [value for value in settings.values() if isinstance(value, str | os.PathLike)]
    files += [Path(path) for path in paths if os.path.isfile(path)]  # noqa: PTH113
    described = hashlib.sha256(stream.getvalue()).hexdigest()
    return key_of(described, [sha256_of(file) for file in files], versions())


def fusion_sources(trait: str) -> list[Path]:
    return [file for source in _SOURCES[trait] for file in _files_under(_ROOT / source)]


def own_packages(matcher: Matcher) -> list[str]:
    """The matcher's package, unless it is built in, and the user's modules that it refers to."""
    pickler = _CodePickler(io.BytesIO())
    with suppress(*_UNDESCRIBABLE):
        pickler.dump((type(matcher), matcher.settings(), getattr(matcher, "__dict__", None)))
    packages = {*filter(_is_users, pickler.packages), _package(type(matcher).__module__)}
    return sorted(packages - _KNOWN_PACKAGES)


def package_sources(package: str) -> list[Path]:
    if (place := _place(package)) is None:
        return []
    return sorted(place.parent.rglob("*.py")) if place.stem == "__init__" else [place]


def is_built_in(matcher: Matcher) -> bool:
    return type(matcher).__module__.startswith("fusion.matchers.")


class _CodePickler(pickle.Pickler):
    """Spells out a user's classes and functions, with all that they refer to. Never loaded."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=5)
        self.fast = True  # Without a memo, equal values give equal bytes.
        self._seen: dict[int, object] = {}
        self.packages: set[str] = set()

    def reducer_override(self, thing: Any) -> Any:
        if thing is tuple:
            return NotImplemented
        description = self._describe(thing)
        return NotImplemented if description is None else (tuple, (description,))

    def _describe(self, thing: Any) -> list[Any] | None:
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable]
        if isinstance(thing, property):
            return [thing.fget, thing.fset]
        if isinstance(thing, cached_property):
            return [thing.func]
        if isinstance(thing, ModuleType):
            return self._definition(thing, thing.__name__)
        if isinstance(thing, type | FunctionType):
            return self._definition(thing, thing.__module__)
        if callable(getattr(thing, "__wrapped__", None)):
            return [type(thing), thing.__wrapped__]
        return None

    def _definition(self, thing: Any, module: str) -> list[Any]:
        name = [module, getattr(thing, "__qualname__", None)]
        if id(thing) in self._seen:
            return name
        self._seen[id(thing)] = thing
        name += self._visit(module)
        if not _is_users(module):
            return name
        if isinstance(thing, ModuleType):
            return [name, {k: v for k, v in vars(thing).items() if not k.startswith("__")}]
        if isinstance(thing, type):
            members = {k: v for k, v in vars(thing).items() if k not in _CLASS_BOOKKEEPING}
            members = {k: v for k, v in members.items() if type(v).__name__ != "member_descriptor"}
            return [name, thing.__bases__, members]
        steps = list(_instructions(thing.__code__))
        return [
            name,
            thing.__code__,
            thing.__defaults__,
            thing.__kwdefaults__,
            [cell.cell_contents for cell in thing.__closure__ or ()],
            {s.argval: thing.__globals__.get(s.argval) for s in steps if s.opname == "LOAD_GLOBAL"},
            [self._visit(s.argval) for s in steps if s.opname == "IMPORT_NAME" and s.argval],
        ]

    def _visit(self, module: str) -> list[Any]:
        self.packages.add(_package(module))
        return _origin(module)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _is_users(module: str | None) -> bool:
    """Whether it is a notebook, a script or a module that was not installed."""
    package = _package(module)
    if package in _KNOWN_PACKAGES:
        return False
    place = _place(package)
    return place is None or not any(place.is_relative_to(folder) for folder in _INSTALLED)


def _origin(module: str | None) -> list[Any]:
    """What a worker would find on importing the module: a user's source, or a library's stamp."""
    package = _package(module)
    if package in _KNOWN_PACKAGES or (place := _place(package)) is None:
        return []
    if not _is_users(package):
        return [place.stat().st_mtime_ns]
    return [sha256_of(source) for source in package_sources(package)]


def _package(module: str | None) -> str:
    return (module or "__main__").partition(".")[0]


def _place(package: str) -> Path | None:
    if package == "__main__":
        return None
    if package in sys.modules:
        file = getattr(sys.modules[package], "__file__", None)
    else:
        file = getattr(util.find_spec(package), "origin", None)
    return Path(file) if file and Path(file).is_file() else None


def _files_under(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source] if source.exists() else []
    found = (path for path in source.rglob("[!.]*") if path.parent.name != "__pycache__")
    return sorted(path for path in found if path.is_file())


@cache
def versions() -> dict[str, str]:
    installed = {"python": platform.python_version(), "machine": platform.machine()}
    for library in _LIBRARIES:
        for found in metadata.distributions(name=library):
            installed.setdefault(library, found.version)
    return installed
