"""What a worker does. Matchers and features arrive pickled, so no job can alter another's."""

import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.execution import pickling, step
from fusion.matchers import Matcher, for_several_records
from fusion.study.transforms import Readable
from nbis_wrappers import Image, NbisError

#: A reference, and the numbers of the probes that are compared with it.
Comparisons = tuple[str, NDArray[np.int64]]


@dataclass(frozen=True)
class PickledMatcher:
    """A matcher on its way to a worker.

    A small call that outlasts ``timeout`` seconds has hung. ``score_shape`` is that of one trial's
    result: a single number, unless the matcher fills several columns.
    """

    name: str
    digest: str
    pickled: bytes
    timeout: float | None
    score_shape: tuple[int, ...] = ()

    def seconds(self, extra: float) -> float | None:
        return None if self.timeout is None else self.timeout * (1 + extra)


@dataclass(frozen=True)
class Loaded:
    """A capture that is already read, for a worker that cannot reach its file."""

    name: str
    content: Any

    @classmethod
    def of(cls, capture: Readable, matcher: str) -> "Loaded":
        with _naming(capture.name, matcher):
            return cls(capture.name, capture.read())

    def read(self) -> Any:
        return self.content


class Scored(NamedTuple):
    """One block's result, with an array of scores for each reference."""

    scores: list[NDArray[np.float64]]
    failed_enrolments: list[str]
    failed_probes: list[int]


def extract(copy: PickledMatcher, captures: Sequence[Readable | Loaded]) -> list[bytes]:
    return [pickling.dumps(_features(copy, capture)) for capture in captures]


def score(
    copy: PickledMatcher,
    training: Sequence[Sequence[bytes]] | None,
    enrolments: Mapping[str, bytes],
    pickled_probes: Mapping[int, bytes],
    comparisons: Sequence[Comparisons],
) -> list[bytes]:
    """Score a block. Each person in ``training`` has their enrolment first."""
    with step(f"training {copy.name}"):
        matcher: Matcher = for_several_records(pickle.loads(copy.pickled))
        if training is not None:
            others = [list(map(pickle.loads, person)) for person in training]
            matcher.fit([captured(features) for features in others if features[0] is not None])
        templates = enrol(matcher, {name: pickle.loads(one) for name, one in enrolments.items()})
    probes = {number: pickle.loads(features) for number, features in pickled_probes.items()}
    result = Scored(
        [],
        [person for person in enrolments if templates.get(person) is None],
        [number for number, features in probes.items() if features is None],
    )
    for reference, numbers in comparisons:
        met = [probes[number] for number in numbers.tolist()]
        with step(f"scoring {copy.name} against {reference}", copy.seconds(len(met) / 200)):
            result.scores.append(_compare(matcher, templates.get(reference), met, copy.score_shape))
    return [pickle.dumps(result)]


def captured(features: Sequence[Any]) -> list[Any]:
    return [one for one in features if one is not None]


def enrol(matcher: Matcher, enrolments: dict[str, Any]) -> dict[str, Any]:
    usable = {person: features for person, features in enrolments.items() if features is not None}
    if matcher.closed_set and usable:
        return dict(zip(usable, matcher.enrol_together(list(usable.values())), strict=True))
    return {person: matcher.enrol(features) for person, features in usable.items()}


@lru_cache(maxsize=4)
def _extractor(copy: PickledMatcher) -> Matcher:
    """One a process, since a matcher may load a large model on its first capture."""
    return for_several_records(pickle.loads(copy.pickled))


def _features(copy: PickledMatcher, capture: Readable | Loaded) -> Any:
    with _naming(capture.name, copy.name):
        with step(f"reading {capture.name}"):
            matcher, content = _extractor(copy), capture.read()
        pixels = content.pixels.size * (500 / content.ppi) ** 2 if isinstance(content, Image) else 0
        with step(f"extracting {copy.name} from {capture.name}", copy.seconds(pixels / 2e6)):
            return matcher.extract(content)


@contextmanager
def _naming(capture: str, matcher: str) -> Iterator[None]:
    try:
        yield
    except NbisError as error:
        raise InputError(f"{capture}: {error}") from None
    except Exception as error:
        error.add_note(f"{matcher} was extracting features from {capture}.")
        raise


def _compare(
    matcher: Matcher, template: Any, probes: list[Any], width: tuple[int, ...]
) -> NDArray[np.float64]:
    column = np.full((len(probes), *width), np.nan)
    rows = [row for row, probe in enumerate(probes) if probe is not None]
    if template is not None and rows:
        scores = np.asarray(matcher.score(template, captured(probes)), dtype=float)
        if scores.shape != (len(rows), *width):
            raise InputError(
                f"{matcher.name}.score returned an array of shape {scores.shape} for "
                f"{len(rows)} probes. Return one score for each probe."
            )
        column[rows] = scores
    return column
