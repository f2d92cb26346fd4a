"""Changing each capture as it is read, for example by adding noise."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

from fusion.datasets import BandNoise, MainsNoise
from fusion.ecg import join_records
from fusion.errors import InputError
from fusion.study.captures import Capture, Excerpt, Excerpts
from fusion.study.matchers import as_json
from fusion.study.seeding import draw

Transform = Callable[..., Any]

_BUILT_IN: dict[str, Any] = {kind.__name__: kind for kind in (BandNoise, MainsNoise)}


@dataclass(frozen=True)
class Transformed:
    """A capture that passes through a transform, record by record."""

    capture: Capture
    transform: Transform
    seed: int

    @property
    def name(self) -> str:
        return self.capture.name

    def identity(self) -> dict[str, Any]:
        return {"capture": self.capture.identity(), "name": self.name, "seed": self.seed}

    def read(self) -> Any:
        if isinstance(self.capture, Excerpts):
            return join_records([self._changed(part) for part in self.capture.parts])
        return self._changed(self.capture)

    def _changed(self, part: Capture) -> Any:
        options = {}
        with suppress(ValueError):  # Some functions written in C have no signature.
            if "seed" in inspect.signature(self.transform).parameters:
                start = part.start if isinstance(part, Excerpt) else 0
                options["seed"] = int(draw("noise", self.seed, part.name, start) * 2**48)
        changed = self.transform(content := part.read(), **options)
        if not isinstance(changed, type(content)):
            raise InputError(
                f"The transform returned {type(changed).__name__} for {part.name}. Let it return "
                f"a new {type(content).__name__}."
            )
        return changed


Readable = Capture | Transformed


def transformed(capture: Capture, transform: Transform | None, seed: int) -> Readable:
    return capture if transform is None else Transformed(capture, transform, seed)


def by_trait(
    given: Transform | Mapping[str, Transform] | None, traits: Sequence[str]
) -> dict[str, Transform]:
    if given is None or (callable(given) and len(traits) == 1):
        return {} if given is None else {traits[0]: given}
    if isinstance(given, Mapping) and all(t in traits and callable(given[t]) for t in given):
        return dict(given)
    raise InputError(
        f"transform must give a function for {' or '.join(traits)}, like "
        f'{{"{traits[0]}": function}}, not {given!r}.'
    )


def describe_transforms(transforms: Mapping[str, Any]) -> dict[str, Any]:
    return {
        trait: {"built_in": type(each).__name__, "settings": as_json(asdict(each))}
        if type(each) in _BUILT_IN.values()
        else as_json(each)
        for trait, each in transforms.items()
    }


def recorded_transforms(recorded: Mapping[str, Any]) -> dict[str, Transform]:
    for each in recorded.values():
        if each.get("built_in") not in _BUILT_IN:
            raise InputError(
                f"The study's captures went through {each.get('not_stored')}, which is not built "
                "in. Pass it to rescore as transform."
            )
    return {t: _BUILT_IN[each["built_in"]](**each["settings"]) for t, each in recorded.items()}
