"""Notebook parameters, checked before any work starts."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import yaml
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from fusion.errors import InputError, unknown_name
from fusion.files import PathLike
from fusion.scores import ScoreTable
from fusion.study import Protocol, score_study
from fusion.textfiles import read_text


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
Rate = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0)]


class Parameters(BaseModel):
    """What every notebook takes. Defaults are those of the notebook's own parameters cell."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)
    paths: ClassVar[tuple[str, ...]] = ()
    """The parameters that name files or folders."""

    out: Annotated[str, BeforeValidator(_as_path)]
    seed: Count
    workers: Annotated[int, Field(ge=1)] | None

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Self:
        for name in values:
            if name not in cls.model_fields:
                raise unknown_name("parameter", str(name), cls.model_fields)
        try:
            return cls(**values)
        except ValidationError as error:
            first = error.errors()[0]
            if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
                raise cause from None
            name = str(first["loc"][0])
            raise InputError(f"{name} cannot be {values.get(name)!r}. {first['msg']}.") from None

    def with_paths(self, change: Any) -> Self:
        """Apply ``change`` to each path that exists. The others are names, such as "qtdb"."""

        def changed(value: Any) -> Any:
            if isinstance(value, list):
                return [changed(item) for item in value]
            return str(change(Path(value))) if value and Path(value).exists() else value

        return self.model_copy(update={name: changed(getattr(self, name)) for name in self.paths})


class StudyParameters(Parameters):
    """Those of :func:`fusion.study.score_study`, with the protocol's laid flat."""

    paths: ClassVar[tuple[str, ...]] = ("ecg", "fingerprints")

    ecg: Paths
    fingerprints: OnePath
    ecg_matchers: Names
    enrol_seconds: float
    probe_seconds: float
    probes: int
    enrol_impression: int
    ecg_protocol: str
    lead: str | None
    nbis_backend: Literal["executables", "direct", "wheel"] | None
    sampling_rate: Annotated[float, Field(gt=0)] | None = None
    ecg_units: str | None = None
    ppi: Annotated[float, Field(gt=0)] | None = None
    pairing: Literal["auto", "real", "virtual"] = "auto"
    enrol_sessions: Any = None
    probe_sessions: Any = None
    enrol_records: int | None = None
    impostors: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None

    def model_post_init(self, context: Any, /) -> None:
        from fusion.study.runner import as_ecg_matchers

        self.protocol()
        as_ecg_matchers(self.ecg_matchers)

    @property
    def ecg_sets(self) -> list[str] | None:
        return self.ecg or None

    def protocol(self, **changes: Any) -> Protocol:
        return Protocol(**{f.name: getattr(self, f.name) for f in fields(Protocol)} | changes)

    def score(self, **changes: Any) -> ScoreTable:
        """Run the study. ``changes`` are other arguments for ``score_study``."""
        passed = StudyParameters.model_fields.keys() - {"out", *(f.name for f in fields(Protocol))}
        arguments = self.model_dump(include=passed, exclude_none=True)
        arguments |= {"ecg": self.ecg_sets, "protocol": self.protocol()}
        return score_study(**arguments | changes)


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
