"""From a plan to each matcher's scores, computing only what the cache lacks."""

import hashlib
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.execution import Agreement, Job, Workers, cache, pickling
from fusion.matchers import Matcher
from fusion.study import jobs
from fusion.study.blocks import Block, People, cut_blocks, enrolling_only
from fusion.study.estimate import PEOPLE_TIMED, Estimate, Workload, extract_and_time
from fusion.study.matchers import MultiMatcher, column_names, matcher_code, plain_settings
from fusion.study.plan import Plan
from fusion.study.transforms import Readable, Transform, transformed
from fusion.study.trials import Indices, Trials

# Above the limit of NIST's executables, whose own message says more. Other matchers have none,
# since nothing tells how long their honest work takes.
_NBIS_TIMEOUT_SECONDS = 120.0

Entries = dict[str, bytes]


@dataclass(frozen=True)
class Outcome:
    """One matcher's scores: a row a probe, and in it the references that the probe meets."""

    scores: NDArray[np.float64]
    failed_enrolments: list[str]
    failed_probes: list[str]


def run_matchers(
    plan: Plan,
    trials: Trials,
    matchers: Sequence[Matcher],
    *,
    transforms: Mapping[str, Transform],
    workers: int | None,
    scheduler: str | None,
    progress: bool,
) -> dict[str, Outcome]:
    """The outcome of each column of scores, by its name."""
    remote = scheduler is not None
    runs = [_Run(plan, trials, m, transforms.get(m.trait), remote=remote) for m in matchers]
    code = cache.key_of(sorted({run.code.source_digest for run in runs}))
    scored = cache.load_all(key for run in runs for key in run.blocks)
    unfinished = [run for run in runs if not scored.keys() >= run.blocks.keys()]
    features = cache.load_all(k for r in unfinished for keys in r.features.values() for k in keys)

    with Workers(code, count=workers, scheduler=scheduler, progress=progress) as pool:
        timed = PEOPLE_TIMED if progress else 0
        estimate = Estimate(len(unfinished), pool.concurrency)
        extraction = [run.timing_job(features, scored, estimate) for run in unfinished if timed]
        extraction += [j for run in unfinished for j in run.extraction_jobs(features, skip=timed)]
        features |= pool.run(extraction, "Extracting", "captures")

        matching = [job for run in unfinished for job in run.matching_jobs(features, scored)]
        # The largest first, so that no core is left waiting for one at the end.
        scored |= pool.run(sorted(matching, key=lambda job: -job.size), "Matching", "trials")
    return {name: outcome for run in runs for name, outcome in run.outcomes(scored)}


class _Run:
    """One matcher's work.

    It goes by the names that people have in their own data set, so another pairing of them reuses
    the cache. Probes are numbered through the people in the order of those names.
    """

    def __init__(
        self,
        plan: Plan,
        trials: Trials,
        matcher: Matcher,
        transform: Transform | None,
        *,
        remote: bool,
    ) -> None:
        self.trials = trials
        self.matcher = matcher
        self.remote = remote
        people = {subject: own[matcher.trait] for subject, own in plan.subjects.items()}
        readers = dict.fromkeys(map(type, plan.sources(matcher.trait)))
        self.code = matcher_code(matcher, transform, *readers)
        self.captures = {
            person.name: [transformed(one, transform, plan.seed) for one in person.captures]
            for person in people.values()
        }
        self.columns = {people[name].name: n for n, name in enumerate(trials.subjects)}
        self.features = {
            name: [cache.key_of(self.code.digest, one.identity()) for one in self.captures[name]]
            for name in sorted(self.captures)
        }
        self.probe_keys = [key for keys in self.features.values() for key in keys[1:]]
        ends = np.cumsum([len(keys) - 1 for keys in self.features.values()])
        self.numbers = dict(zip(self.features, np.split(np.arange(ends[-1]), ends), strict=False))
        self.number_of_row = self._numbers_of(tuple(self.captures))
        self.row_of_number = np.argsort(self.number_of_row)

        inputs = cache.key_of(self.features)
        share = trials.shape[1] / len(trials.subjects)
        blocks = cut_blocks(matcher, tuple(self.features), trials.shape[0], plan.seed, share=share)
        if trials.enrolled is not None:
            blocks = enrolling_only([people[name].name for name in trials.enrolled], blocks)
        self.blocks = {self._key(inputs, block): block for block in blocks}

    def timing_job(self, known: Entries, scored: Entries, estimate: Estimate) -> Job:
        """Extracts the first few people, and times the matcher on them."""
        names = list(self.features)[:PEOPLE_TIMED]
        left = [block for key, block in self.blocks.items() if key not in scored]
        workload = Workload(
            captures=sum(key not in known for keys in self.features.values() for key in keys),
            enrolments=sum(len(block.enrolled) for block in left),
            comparisons=sum(map(self._size, left)),
            jobs=len(left),
            trains=self.matcher.learns_from_others or self.matcher.closed_set,
        )
        people = [[known.get(key, c) for key, c in self._captures(name)] for name in names]
        missing = [key for name in names for key in self.features[name] if key not in known]
        return self._job(
            missing,
            extract_and_time,
            len(missing),
            lambda: [[self._sent(person) for person in people]],
            partial(estimate.add, workload),
        )

    def extraction_jobs(self, known: Entries, *, skip: int) -> Iterator[Job]:
        def arguments(captures: list[Readable]) -> list[Any]:
            return [self._sent(captures)]

        for name in list(self.features)[skip:]:
            if missing := {key: c for key, c in self._captures(name) if key not in known}:
                captures = partial(arguments, [*missing.values()])
                yield self._job(list(missing), jobs.extract, len(missing), captures)

    def matching_jobs(self, features: Entries, known: Entries) -> list[Job]:
        return [
            self._job([key], jobs.score, self._size(block), partial(self._needs, block, features))
            for key, block in self.blocks.items()
            if key not in known
        ]

    def outcomes(self, scored: Entries) -> Iterator[tuple[str, Outcome]]:
        trials, names = self.trials, column_names(self.matcher)
        columns = np.full((len(names), *trials.shape), np.nan)
        not_enrolled = np.zeros(len(self.columns), dtype=bool)
        not_captured = np.zeros(len(trials.probes), dtype=bool)
        for key, block in self.blocks.items():
            result: jobs.Scored = pickle.loads(scored[key])
            for (name, numbers), found in zip(self._comparisons(block), result.scores, strict=True):
                places = trials.positions(self.row_of_number[numbers], self.columns[name])
                columns.reshape(len(names), -1)[:, places] = found.T
            not_enrolled[[self.columns[name] for name in result.failed_enrolments]] = True
            not_captured[self.row_of_number[result.failed_probes]] = True
        enrolments = [trials.subjects[column] for column in np.flatnonzero(not_enrolled)]
        for name, scores in zip(names, columns, strict=True):
            # A matcher may also turn a probe down when it comes to score it.
            failed, unscored = not_captured.copy(), np.flatnonzero(np.isnan(scores).all(axis=1))
            failed[unscored] |= ~not_enrolled[trials.references[unscored]].all(axis=1)
            probes = [trials.probes[row][1] for row in np.flatnonzero(failed)]
            yield name, Outcome(scores, enrolments, probes)

    @cached_property
    def _copy(self) -> jobs.PickledMatcher:
        try:
            pickled = pickling.dumps(self.matcher)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"The matcher {self.matcher.name!r} cannot be copied to the workers ({error}). "
                "Let its constructor only store parameters, and open things in its methods."
            ) from None
        timeout = _NBIS_TIMEOUT_SECONDS if self.matcher.trait == "fingerprint" else None
        shape = (len(self.matcher.names),) if isinstance(self.matcher, MultiMatcher) else ()
        return jobs.PickledMatcher(self.matcher.name, self.code.digest, pickled, timeout, shape)

    @cached_property
    def _agreement(self) -> Agreement:
        return Agreement.of(self.code, partial(plain_settings, self._copy.pickled))

    def _job(
        self,
        keys: list[str],
        function: Callable[..., list[bytes]],
        size: int,
        arguments: Callable[[], Sequence[Any]],
        message: Callable[[bytes], str | None] | None = None,
    ) -> Job:
        call = partial(function, self._copy)
        if self.remote:
            call = partial(self._agreement.call, call)
        return Job(keys, call, size, arguments, self._copy.timeout is not None, message)

    def _captures(self, name: str) -> Iterator[tuple[str, Readable]]:
        return zip(self.features[name], self.captures[name], strict=True)

    def _sent(self, captures: Sequence[Readable | bytes]) -> Sequence[Any]:
        if not self.remote:
            return captures
        name = self.matcher.name
        return [c if isinstance(c, bytes) else jobs.Loaded.of(c, name) for c in captures]

    def _needs(self, block: Block, features: Entries) -> list[Any]:
        """The arguments of ``jobs.score``, with no features that the block does not use."""
        comparisons = list(self._comparisons(block))
        enrolled = block.enrolled
        if not self.matcher.closed_set:
            met = {name for name, _ in comparisons}
            enrolled = tuple(name for name in enrolled if name in met)
        used = (
            np.unique(np.concatenate([n for _, n in comparisons])).tolist() if comparisons else []
        )
        training = block.training and [
            [features[key] for key in self.features[name]] for name in block.training
        ]
        return [
            training,
            {name: features[self.features[name][0]] for name in enrolled},
            {number: features[self.probe_keys[number]] for number in used},
            comparisons,
        ]

    def _comparisons(self, block: Block) -> Iterator[jobs.Comparisons]:
        for references, probers in block.trials:
            if self.trials.impostors is None:
                numbers = self._numbers_of(probers)
                yield from ((name, numbers) for name in references)
                continue
            among = None
            if len(probers) < len(self.captures):
                among = np.zeros(len(self.probe_keys), dtype=bool)
                among[self._numbers_of(probers)] = True
            for name in references:
                numbers = self._sampled[self.columns[name]]
                if among is not None:
                    numbers = numbers[among[numbers]]
                if len(numbers):
                    yield name, numbers

    @cached_property
    def _sampled(self) -> list[Indices]:
        return [np.sort(self.number_of_row[rows]) for rows in self.trials.rows_by_column()]

    def _numbers_of(self, people: People) -> Indices:
        return np.concatenate([self.numbers[name] for name in people])

    def _size(self, block: Block) -> int:
        return sum(len(numbers) for _, numbers in self._comparisons(block))

    def _key(self, inputs: str, block: Block) -> str:
        trials: object = block.trials
        if self.trials.impostors is not None:
            trials = [
                (n, hashlib.sha256(m.tobytes()).hexdigest()) for n, m in self._comparisons(block)
            ]
        return cache.key_of(inputs, block.training, block.enrolled, trials)
