"""Experiments that go beyond one study, recorded so that :func:`fusion.study.rescore` replays them.

A procedure is a function that takes an :class:`Experiment` and options, and returns a score table.
The table's study then names the procedure and holds the options as data.
"""

import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib import import_module
from itertools import islice
from os import PathLike
from typing import Any

from fusion.datasets import (
    IN_MEMORY,
    Dataset,
    Recording,
    as_recordings,
    locate,
    name_of,
    synthetic_cohort,
)
from fusion.errors import InputError
from fusion.execution import Agreement, Code, Job, Workers, cache
from fusion.matchers import Matcher
from fusion.scores import ScoreTable
from fusion.study.captures import Excerpt
from fusion.study.jobs import Loaded
from fusion.study.matchers import as_json, describe_matcher, recorded_matcher
from fusion.study.plan import TooFewSubjects
from fusion.study.protocol import Protocol
from fusion.study.runner import cohort_for, score_study

Procedure = Callable[..., ScoreTable | None]

# Only the functions that a paper lists in its PROCEDURES are ever run on the word of a file.
_PAPERS = "fusion.papers.{}.experiments"
_SETUP = ("reading", "people", "cohort", "seed")


@dataclass(frozen=True)
class Experiment:
    """ECG data, and the place where work on it runs.

    Parameters
    ----------
    ecg
        A data set or a list of them, as :func:`score_study` takes them. With none, the people are
        synthetic.
    reading
        How to read them: the ``lead``, ``sampling_rate``, ``ecg_units`` and ``ecg_pattern`` of
        :func:`score_study`.
    people
        How many people take part, counting from the first. By default, all.
    cohort
        The ``subjects`` and ``seconds`` of the synthetic people. By default they suit the protocol.
    seed, workers, scheduler, progress
        As for :func:`score_study`.

    Examples
    --------
    >>> experiment = Experiment(people=3, workers=1, progress=False)
    >>> experiment.score(["ecg_pulse"], Protocol(enrol_seconds=10, probes=1))
    <ScoreTable of ecg_pulse: 3 genuine and 6 impostor trials>
    """

    ecg: Any = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    people: int | None = None
    cohort: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None
    progress: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.ecg, list | tuple):
            object.__setattr__(self, "ecg", [self.ecg] if self.ecg else [])

    def recordings(self, protocol: Protocol | None = None) -> Dataset[Recording]:
        """Everyone who takes part, with the data sets pooled."""
        if self.ecg:
            found = self._pooled
        elif self.cohort:
            found = synthetic_cohort(seed=self.seed, **self.cohort)[0]
        else:
            found = cohort_for(protocol or Protocol(), self.seed)[0]
        return replace(found, subjects=dict(islice(found.subjects.items(), self.people)))

    @cached_property
    def databases(self) -> list[Dataset[Recording]]:
        """Each data set apart."""
        return [self._opened(source) for source in self.ecg] or [self.recordings()]

    def score(
        self, matchers: Iterable[str | Matcher], protocol: Protocol, **options: Any
    ) -> ScoreTable:
        """Run one study on the experiment's recordings.

        Parameters
        ----------
        matchers
            Names of built-in ECG matchers, or instances.
        protocol
            The lengths and counts.
        **options
            Further arguments of :func:`score_study`.

        Returns
        -------
        ScoreTable
        """
        place = {name: getattr(self, name) for name in ("seed", "workers", "scheduler", "progress")}
        recordings = self.recordings(protocol)
        table = score_study(
            ecg=recordings, ecg_matchers=matchers, protocol=protocol, **place | options
        )
        table.study.update(self.reading if self.ecg else {})
        return table

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """Call a function on each item, in the workers and through the cache.

        Parameters
        ----------
        function
            Takes one item. Bind whatever the items share with :func:`functools.partial`.
        items
            Any values. An :class:`Excerpt` is read first, and arrives as an ECG.

        Returns
        -------
        list
            The results, in the order of the items.
        """

        def arguments(item: Any) -> list[Any]:
            remote = self.scheduler and isinstance(item, Excerpt)
            return [Loaded(item.name, item.read()) if remote else item]

        described = [
            (type(i.recording), i.identity()) if isinstance(i, Excerpt) else i for i in items
        ]
        code = Code((function, described))
        keys = [cache.key_of(code.digest, place) for place in range(len(items))]
        known = cache.load_all(keys)
        call = partial(_apply, function)
        if self.scheduler:
            call = partial(Agreement.of(code).call, call)
        missing = ((key, item) for key, item in zip(keys, items, strict=True) if key not in known)
        jobs = [Job([key], call, 1, partial(arguments, item)) for key, item in missing]
        place = {"count": self.workers, "scheduler": self.scheduler, "progress": self.progress}
        with Workers(code.source_digest, **place) as pool:  # type: ignore[arg-type]
            known |= pool.run(jobs, "Computing", "jobs")
        return [pickle.loads(known[key]) for key in keys]

    def run(self, procedure: Procedure, **options: Any) -> ScoreTable | None:
        """Return ``procedure(self, **options)``, with a record of how to compute it again.

        Parameters
        ----------
        procedure
            A function of this experiment and the options.
        **options
            Each is JSON data, a matcher, a list of matchers or a protocol.

        Returns
        -------
        ScoreTable or None
            None if the data has no room for the procedure.
        """
        if (table := procedure(self, **options)) is None:
            return None
        record = {
            "procedure": f"{procedure.__module__}.{procedure.__qualname__}",
            "options": {name: _described(value) for name, value in options.items()},
            "ecg": [
                name_of(locate(s)) if isinstance(s, str | PathLike) else IN_MEMORY for s in self.ecg
            ],
            **{name: as_json(getattr(self, name)) for name in _SETUP},
        }
        study = {**table.study, "experiment": record}
        return ScoreTable(table.trials, info=table.info, study=study)

    @cached_property
    def _pooled(self) -> Dataset[Recording]:
        return self._opened(self.ecg[0] if len(self.ecg) == 1 else self.ecg)

    def _opened(self, source: Any) -> Dataset[Recording]:
        reading = dict(self.reading)
        return as_recordings(source, pattern=reading.pop("ecg_pattern", None), **reading)


@contextmanager
def if_data_allows(otherwise: str) -> Iterator[None]:
    """Skip the rest of a ``with`` block, and warn, if its protocol fits too few subjects.

    Parameters
    ----------
    otherwise
        The warning's first sentence. The reason follows it.

    Examples
    --------
    >>> with if_data_allows("Long enrolments are left out."):  # doctest: +SKIP
    ...     scores = score_study(ecg="ecgiddb", protocol=Protocol(enrol_seconds=600))
    """
    try:
        yield
    except TooFewSubjects as reason:
        warnings.warn(f"{otherwise} {reason}", stacklevel=3)


def recorded_experiment(
    record: Mapping[str, Any], matchers: Mapping[str, Matcher], **place: Any
) -> Callable[[], ScoreTable | None]:
    """The call that :meth:`Experiment.run` recorded. ``matchers`` replace those of their names."""
    experiment = Experiment(**{name: record[name] for name in _SETUP}, **place)
    options = {name: _rebuilt(value, matchers) for name, value in record["options"].items()}
    return partial(experiment.run, _procedure(record["procedure"]), **options)


def _procedure(name: str) -> Procedure:
    module, _, function = name.rpartition(".")
    paper = module.split(".")[-2:][0]
    if module == _PAPERS.format(paper):
        with suppress(ModuleNotFoundError):
            for procedure in getattr(import_module(module), "PROCEDURES", ()):
                if procedure.__name__ == function:
                    return procedure
    raise InputError(
        f"These scores were made by {name}, which is not one of the workbench's experiments. Run "
        "the notebook or program that made them."
    )


def _described(value: Any) -> Any:
    if isinstance(value, Matcher):
        return {"matcher": value.name, **describe_matcher(value)}
    if isinstance(value, Protocol):
        return {"protocol": value.as_json()}
    return [*map(_described, value)] if isinstance(value, list | tuple) else as_json(value)


def _rebuilt(value: Any, matchers: Mapping[str, Matcher]) -> Any:
    if isinstance(value, list):
        return [_rebuilt(item, matchers) for item in value]
    if isinstance(value, dict) and "built_in" in value:
        return matchers.get(value["matcher"]) or recorded_matcher(value["matcher"], value)
    is_protocol = isinstance(value, dict) and value.keys() == {"protocol"}
    return Protocol(**value["protocol"]) if is_protocol else value


def _apply(function: Callable[[Any], Any], item: Any) -> list[bytes]:
    return [pickle.dumps(function(item.read() if isinstance(item, Excerpt | Loaded) else item))]
