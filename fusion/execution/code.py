"""Digests of the code behind an object, so that a cached result never outlives an edit.

Nothing is picked by hand. All of the workbench counts, every installed library, the user's own
classes and functions as they are in memory, and every module of the user's that any of those name.
"""

import dis
import hashlib
import io
import pickle
import pickletools
import platform
import re
import site
import sys
import sysconfig
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib import util
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from fusion.execution.cache import key_of
from fusion.files import sha256_of

_ROOT = Path(__file__).parents[2]
_WORKBENCH = ("fusion", "nbis_wrappers")
_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_NOT_SOURCE = {"__pycache__", "_bundled"}
_CODE_SUFFIXES = (".py", ".so", ".pyd")
_IMPORTS_BY_COMPUTED_NAME = {"import_module", "__import__", "spec_from_file_location", "runpy"}
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__slotnames__", "__firstlineno__"}
_CLASS_BOOKKEEPING |= {"_abc_impl", "__abstractmethods__", "__dataclass_fields__"}
_LOADED_AT = time.time()


class Code:
    """The code and values behind ``thing``, with the ``files`` that it reads.

    The source of ``package`` counts even if it is installed as a library.

    Attributes
    ----------
    digest
        Changes whenever what ``thing`` computes might. Where that cannot be told, it never repeats.
    source_digest
        That of the files alone. A process that has imported them can be reused while it holds.
    """

    def __init__(self, thing: object, *, files: Iterable[Path] = (), package: str = "") -> None:
        stream = io.BytesIO()
        try:
            _Describer(stream).dump(thing)
            description = stream.getvalue()
        except (pickle.PicklingError, TypeError, ValueError, AttributeError, RecursionError):
            description = pickle.dumps([package, uuid.uuid4().bytes])
        texts = {text for _, text, _ in pickletools.genops(description) if isinstance(text, str)}
        self._text, self._package, self._files = " ".join(texts), package, list(files)
        described = hashlib.sha256(description).hexdigest()
        self.source_digest = key_of(sorted(self.sources().values()), _installed())
        self.digest = key_of(described, self.source_digest)

    def sources(self) -> dict[str, str]:
        """A digest of each source and file that it needs, as this machine has them."""
        modules = _modules_named_in(self._text, self._package)
        files = {f"the source of {name}": file for name, file in modules.items()}
        files |= {f"the file {file}": file for file in self._files if file.is_file()}
        digests = {what: sha256_of(file) for what, file in files.items()}
        return digests | {"fusion's source": workbench_digest()}


def workbench_digest() -> str:
    """After an edit it never repeats, since this process may still run the code from before."""
    digest, files = _workbench()
    with suppress(OSError):
        if not any(_LOADED_AT < file.stat().st_mtime <= time.time() for file in files):
            return digest
    return uuid.uuid4().hex


@cache
def _workbench() -> tuple[str, list[Path]]:
    found = (path for package in _WORKBENCH for path in (_ROOT / package).rglob("[!.]*"))
    files = [path for path in found if path.is_file() and not _NOT_SOURCE & {*path.parts[-3:]}]
    return key_of(sorted(map(sha256_of, files))), files


@cache
def _installed() -> str:
    """Each library's name and version, and when it was installed."""
    records = (record for folder in _LIBRARIES for record in Path(folder).glob("*-info/RECORD"))
    stamps = sorted((record.parent.name, record.stat().st_mtime_ns) for record in records)
    return key_of(sys.version, platform.machine(), stamps)


def _modules_named_in(text: str, package: str) -> dict[str, Path]:
    """Any word may be the name of a module. That finds imports inside functions too."""
    files: dict[str, Path] = {}
    words: set[str] = set()
    places: list[Path] = []
    while fresh := set(re.findall(r"[^\W\d]\w*", text)) - words:
        if fresh & _IMPORTS_BY_COMPUTED_NAME:
            fresh |= {file.stem for folder in sys.path for file in Path(folder).glob("*.py")}
        words |= fresh
        own = (word for word in sorted(fresh - {*_WORKBENCH}) if word == package or _is_users(word))
        # Of two files with one name, the first on the path is imported, so it goes last here.
        places += [place for word in own for place in _places(word)[::-1]]
        files = {f.relative_to(p.parent).as_posix(): f for p in places for f in _code_in(p, words)}
        sources = (file for file in files.values() if file.suffix == ".py")
        text = " ".join(file.read_text(encoding="utf-8", errors="replace") for file in sources)
    return files


def _code_in(place: Path, words: set[str]) -> Iterator[Path]:
    """A folder with no ``__init__.py`` may be one of data, so only what is named in it counts."""
    if not place.is_dir():
        yield from [place] * (place.suffix in _CODE_SUFFIXES and place.is_file())
    elif (place / "__init__.py").exists():
        yield from sorted(file for file in place.rglob("*") if file.suffix in _CODE_SUFFIXES)
    else:
        for child in sorted(place.iterdir()):
            if child.name.partition(".")[0] in words:
                yield from _code_in(child, words)


def _places(name: str) -> list[Path]:
    """The file or the folders of a top-level module. Nothing is imported."""
    try:
        spec = None if name == "__main__" else util.find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec and spec.submodule_search_locations:
        return [Path(folder) for folder in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec and spec.has_location and spec.origin else []


def _is_users(module: str | None) -> bool:
    """Whether it is a notebook, a script or a module that was not installed."""
    package = (module or "__main__").partition(".")[0]
    if package in _WORKBENCH or package in sys.stdlib_module_names:
        return False
    return not any(place.is_relative_to(lib) for place in _places(package) for lib in _LIBRARIES)


class _Describer(pickle.Pickler):
    """Spells out a user's classes and functions, with all that they refer to. Never loaded."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=5)
        self.fast = True  # Without a memo, equal values give equal bytes.
        self._seen: dict[int, object] = {}

    def reducer_override(self, thing: Any) -> Any:
        description = None if thing is tuple else self._describe(thing)
        return NotImplemented if description is None else (tuple, (description,))

    def _describe(self, thing: Any) -> list[Any] | None:
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable]
        if isinstance(thing, property):
            return [thing.fget, thing.fset]
        if isinstance(thing, cached_property):
            return [thing.func]
        if isinstance(thing, ModuleType | type | FunctionType):
            return self._definition(thing)
        if callable(getattr(thing, "__wrapped__", None)):
            return [type(thing), thing.__wrapped__]
        return None

    def _definition(self, thing: Any) -> list[Any]:
        module = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        name = [module, getattr(thing, "__qualname__", None)]
        if id(thing) in self._seen:
            return name
        self._seen[id(thing)] = thing
        if not _is_users(module):
            # The workbench's and the libraries' closures hold values too.
            return [name, _closure(thing) if "<locals>" in (name[1] or "") else None]
        if isinstance(thing, ModuleType):
            return [name, {k: v for k, v in vars(thing).items() if not k.startswith("__")}]
        if isinstance(thing, type):
            members = {k: v for k, v in vars(thing).items() if k not in _CLASS_BOOKKEEPING}
            members = {k: v for k, v in members.items() if type(v).__name__ != "member_descriptor"}
            return [name, thing.__bases__, members]
        used = {n: thing.__globals__.get(n) for n in _globals_of(thing.__code__)}
        defaults = [thing.__defaults__, thing.__kwdefaults__]
        return [name, thing.__code__, defaults, _closure(thing), used]


def _closure(function: Any) -> list[Any]:
    return [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]


def _globals_of(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_of(constant)
