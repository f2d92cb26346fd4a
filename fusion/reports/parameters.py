"""Notebook parameters, checked before any work starts."""

import ast
import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import yaml
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model

from fusion.datasets import Dataset, Impression, as_impressions, as_recordings, real_owners
from fusion.errors import InputError, unknown_name
from fusion.files import PathLike
from fusion.scores import ScoreTable
from fusion.study import Protocol, as_ecg_matchers, score_study
from fusion.textfiles import read_text

LOCAL = ("out", "workers", "scheduler")
"""The parameters that say where a run happens, and change none of its results."""
_LIKE_A_PATH = re.compile(r"[/\\]|\.[A-Za-z]")


def as_list(value: Any) -> Any:
    """A command line gives a list as ``a,b`` or ``[a, b]``."""
    if isinstance(value, str):
        items = value.strip().removeprefix("[").removesuffix("]").split(",")
        return [item.strip().strip("'\"") for item in items if item.strip()]
    return [] if value is None else [value] if isinstance(value, int | float) else value


def as_mapping(value: Any) -> Any:
    """A command line gives a mapping as ``a=1,b=2``."""
    if isinstance(value, str) and all("=" in item for item in as_list(value)):
        return dict([part.strip() for part in item.rsplit("=", 1)] for item in as_list(value))
    return {} if value is None else value


def _as_paths(value: Any) -> Any:
    """A path may hold a comma, so text is only split when no such path exists."""
    if isinstance(value, str | os.PathLike) and os.fspath(value) and Path(value).exists():
        return [os.fspath(value)]
    listed = as_list(os.fspath(value) if isinstance(value, os.PathLike) else value)
    return [_as_path(item) for item in listed] if isinstance(listed, list | tuple) else listed


def _as_path(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


Listed = BeforeValidator(as_list)
Names = Annotated[list[str], Listed]
Numbers = Annotated[dict[str, float], BeforeValidator(as_mapping)]
Paths = Annotated[list[str], BeforeValidator(_as_paths)]
OnePath = Annotated[str | None, BeforeValidator(_as_path)]
Sessions = Annotated[list[str] | None, BeforeValidator(lambda value: as_list(value) or None)]
Rate = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0)]


class Checked(BaseModel):
    """A notebook's parameters. Text from a command line becomes the type that each one needs."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, protected_namespaces=()
    )
    paths: ClassVar[tuple[str, ...]] = ()
    """The parameters that name files or folders."""

    @classmethod
    def extended(cls, defaults: Mapping[str, Any]) -> type[Self]:
        """The class with a notebook's further parameters, each typed like its default."""
        added = {
            name: default
            for name, default in defaults.items()
            if name not in cls.model_fields and not name.startswith("_")
        }
        # The alias lets a parameter have any name, even that of one of this class's methods.
        declared: dict[str, Any] = {
            f"own_{name}": (_type_like(default), Field(None, alias=name))
            for name, default in added.items()
        }
        return create_model(cls.__name__, __base__=cls, **declared) if added else cls

    @classmethod
    def names_taken(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def implied(cls, given: Collection[str]) -> dict[str, Any]:
        """Values that follow from which parameters a user gave, even at their defaults."""
        return {}

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Self:
        known = cls.names_taken()
        for name in values:
            if not known:
                raise InputError(
                    f"The notebook takes no parameters, so {name} would do nothing. Assign it in a "
                    'cell, and give that cell the tag "parameters".'
                )
            if name not in known:
                raise unknown_name("parameter", str(name), known)
        try:
            return cls(**values)
        except ValidationError as error:
            first = error.errors()[0]
            if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
                raise cause from None
            name = str(first["loc"][0])
            raise InputError(f"{name} cannot be {values.get(name)!r}. {first['msg']}.") from None

    def values(self) -> dict[str, Any]:
        """Those that the notebook lists or that were given, by name."""
        return self.model_dump(by_alias=True, exclude_unset=True)

    def named_paths(self) -> dict[str, list[Path]]:
        """The files and folders that exist, by the parameter that names them."""
        own = [field.alias for field in type(self).model_fields.values() if field.alias]
        found = {}
        for name, value in self.values().items():
            items = value if isinstance(value, list) else [value]
            texts = [item for item in items if item and isinstance(item, str)]
            # Whether a parameter of the user's own is a path shows only in how it is written.
            if name in self.paths or (name in own and any(map(_LIKE_A_PATH.search, texts))):
                found[name] = [Path(text) for text in texts if os.path.exists(text)]  # noqa: PTH110
        return found

    def recorded(self) -> dict[str, Any]:
        """Those that sway a result. Paths lose their folders, which may name the author."""
        values = {name: value for name, value in self.values().items() if name not in LOCAL}
        for name, paths in self.named_paths().items():
            short = {path: path.resolve().name for path in paths}
            if isinstance(value := values.get(name), list):
                values[name] = [short.get(Path(str(item)), item) for item in value]
            elif isinstance(value, str):
                values[name] = short.get(Path(value), value)
        return values


def _type_like(default: Any) -> Any:
    if isinstance(default, bool | str):
        return type(default)
    if isinstance(default, int | float):
        number = int | float if isinstance(default, int) else float
        return Annotated[number, BeforeValidator(_as_literal)]
    if isinstance(default, list | tuple):
        return Annotated[list[_type_like(next(iter(default), None))], Listed]  # type: ignore[misc]
    if isinstance(default, dict):
        item = _type_like(next(iter(default.values()), None))
        return Annotated[dict[Any, item], BeforeValidator(as_mapping)]  # type: ignore[valid-type]
    return Annotated[Any, BeforeValidator(_as_literal)]


def _as_literal(value: Any) -> Any:
    """Text that spells a number, True, False or None is taken for it, as papermill does."""
    if isinstance(value, str) and re.fullmatch(r"True|False|None|[-+\d.e]+", value):
        with suppress(ValueError, SyntaxError):
            return ast.literal_eval(value)
    return _as_path(value)


class Parameters(Checked):
    """What every built-in notebook takes. Its parameters cell overrides the defaults here."""

    out: OnePath = "report"
    seed: Count = 0
    workers: Annotated[int, Field(ge=1)] | None = None


class ReadingParameters(Parameters):
    """Where the ECG recordings are, and how to read them."""

    paths: ClassVar[tuple[str, ...]] = ("ecg",)

    ecg: Paths = []
    lead: str | None = None
    sampling_rate: Annotated[float, Field(gt=0)] | None = None
    ecg_units: str | None = None
    ecg_pattern: str | None = None

    @property
    def ecg_sets(self) -> list[str] | None:
        return self.ecg or None

    @property
    def reading(self) -> dict[str, Any]:
        """The reading options that are set, as :func:`fusion.study.score_study` takes them."""
        options = ReadingParameters.model_fields.keys() - {"ecg", *Parameters.model_fields}
        return self.model_dump(include=options, exclude_none=True)


class StudyParameters(ReadingParameters):
    """Those of :func:`fusion.study.score_study`, with the protocol's among them."""

    paths: ClassVar[tuple[str, ...]] = ("ecg", "fingerprints")

    fingerprints: OnePath = None
    fingerprint_pattern: str | None = None
    ppi: Annotated[float, Field(gt=0)] | None = None
    nbis_backend: Literal["executables", "direct", "wheel"] | None = None
    pairing: Literal["auto", "real", "virtual"] = "auto"
    ecg_matchers: Names = ["ecg_svm"]
    enrol_seconds: float = Protocol.enrol_seconds
    probe_seconds: float = Protocol.probe_seconds
    probes: int = Protocol.probes
    enrol_impression: int = Protocol.enrol_impression
    ecg_protocol: str = Protocol.ecg_protocol
    enrol_sessions: Sessions = None
    probe_sessions: Sessions = None
    enrol_records: int | None = None
    impostors: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None

    def model_post_init(self, context: Any, /) -> None:
        self.protocol()
        as_ecg_matchers(self.ecg_matchers)

    def protocol(self, **changes: Any) -> Protocol:
        return Protocol(**{f.name: getattr(self, f.name) for f in fields(Protocol)} | changes)

    @property
    def study_options(self) -> dict[str, Any]:
        """The arguments of ``score_study`` other than the data, the matchers and the protocol."""
        shown = {"out", "ecg", "fingerprints", "ecg_matchers", *(f.name for f in fields(Protocol))}
        options = StudyParameters.model_fields.keys() - shown
        return self.model_dump(include=options, exclude_none=True)

    def pairs_different_people(self) -> bool:
        """Whether a study of this data would pair ECGs and fingers into virtual subjects."""
        if not (self.ecg and self.fingerprints):
            return False
        reading = self.reading
        reading["pattern"] = reading.pop("ecg_pattern", None)
        recordings = as_recordings(self.ecg, **reading)
        return real_owners(recordings, self._images(), self.pairing) is None

    def score_fingerprints(self) -> ScoreTable:
        """Run the study without its ECGs. Sessions that only the ECGs have do not apply."""
        sessions = (
            {} if self._images().sessions else {"enrol_sessions": None, "probe_sessions": None}
        )
        return self.score(ecg=None, protocol=self.protocol(**sessions))

    def _images(self) -> Dataset[Impression]:
        source = self.fingerprints or ""
        return as_impressions(source, ppi=self.ppi, pattern=self.fingerprint_pattern)

    def score(self, **changes: Any) -> ScoreTable:
        """Run the study. ``changes`` are other arguments for ``score_study``."""
        arguments = self.model_dump(include={"fingerprints", "ecg_matchers"})
        arguments |= {"ecg": self.ecg_sets, "protocol": self.protocol()}
        return score_study(**self.study_options | arguments | changes)


class _TextLoader(yaml.SafeLoader):
    """Leaves numbers and dates as text for the parameters to type, so that 007 is not octal."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        start: [(tag, pattern) for tag, pattern in resolvers if tag.endswith(":null")]
        for start, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is set twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_parameters(path: PathLike) -> dict[str, Any]:
    """Read a YAML file of parameters."""
    try:
        values = yaml.load(read_text(path), _TextLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}," if mark else ""
        problem = getattr(error, "problem", error)
        raise InputError(f"{path}{line} is not valid YAML: {problem}. Mend it.") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold one 'name: value' line for each parameter.")
    return values
