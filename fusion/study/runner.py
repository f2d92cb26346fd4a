"""Scoring a study: every probe against every reference, by every matcher."""

import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fusion.datasets import (
    Dataset,
    EcgSource,
    ImageSource,
    as_impressions,
    as_recordings,
    check_pairing,
    synthetic_cohort,
)
from fusion.errors import InputError
from fusion.matchers import Matcher, create
from fusion.scores import MatcherInfo, ScoreTable
from fusion.study.description import describe
from fusion.study.matchers import as_ecg_matchers, column_names
from fusion.study.overview import who_takes_part
from fusion.study.plan import Plan, Reading, plan_study, warn_of_data_problems
from fusion.study.protocol import Protocol, whole_number
from fusion.study.scoring import run_matchers
from fusion.study.transforms import Transform, by_trait, describe_transforms
from fusion.study.trials import Trials
from nbis_wrappers import NbisError

_FINGERPRINT_SECONDS = 1.0


def score_study(
    *,
    ecg: EcgSource | None = None,
    fingerprints: ImageSource | None = None,
    ecg_matchers: Iterable[str | Matcher] = ("ecg_svm",),
    protocol: Protocol | None = None,
    seed: int = 0,
    lead: str | None = None,
    sampling_rate: float | None = None,
    ecg_units: str | None = None,
    ppi: float | None = None,
    ecg_pattern: str | None = None,
    fingerprint_pattern: str | None = None,
    pairing: str = "auto",
    nbis_backend: str | None = None,
    impostors: int | None = None,
    enrolled: Iterable[str] | None = None,
    transform: Transform | Mapping[str, Transform] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> ScoreTable:
    """Score every probe against every enrolled subject, or against a sample of them.

    Parameters
    ----------
    ecg, fingerprints
        Each is a folder, a manifest or the name of a set in the data folder. A list of ECG sets is
        pooled. With neither, the study runs on the synthetic cohort. Data in memory is a dict from
        each subject's name to a list of :class:`fusion.ecg.Ecg` records, or of
        :class:`nbis_wrappers.Image` impressions, in the order in which they were taken.
    ecg_matchers
        Names of built-in matchers, or instances of :class:`fusion.matchers.Matcher`.
    protocol
        The lengths and counts. By default, ``Protocol()``.
    seed
        Decides the probes' places, the pairs, the folds, the impostors and the synthetic cohort.
    lead
        The name of the ECG lead. By default, each record's first ECG signal.
    sampling_rate, ecg_units
        For ECG files that do not state theirs: Hz, and ``"V"``, ``"mV"``, ``"uV"`` or a
        converter's counts, like ``"200/mV"``.
    ppi
        The images' resolution, in place of their own tags.
    ecg_pattern, fingerprint_pattern
        How the paths within each folder tell whose a file is, like
        ``"{session}/{subject}/{date}_*"``. Names that leave doubt are refused without it.
    pairing
        ``"real"`` joins the ECG and the finger that have one name, and ``"virtual"`` pairs them by
        the seed. ``"auto"`` is real where both traits name the same people.
    nbis_backend
        ``"executables"``, ``"direct"`` or ``"wheel"``. By default the first that works here.
    impostors
        Each probe meets its own reference and this many others, drawn by the seed. Their scores are
        those of the full study. By default it meets everyone.
    enrolled
        The subjects who enrol, in that order. The others give probes only, and so are impostors
        whom even a closed-set matcher has never seen. By default everyone enrols.
    transform
        A function that changes each capture before any matcher sees it, such as
        :class:`fusion.datasets.BandNoise`. If it has a parameter ``seed``, it gets a repeatable one
        of its own for each capture. A study of two traits takes a dict, like ``{"ecg": function}``.
    workers
        How many processes to use; by default one a core. The scores do not depend on it. With 1,
        ECG matchers run in this process, where a debugger can reach them.
    scheduler
        The address of a Dask scheduler, whose workers then do the work in place of ``workers``.
        They need the same fusion, and none of the files.
    progress
        Whether to show the subjects found, an estimate of the time, and progress bars, on standard
        error.

    Returns
    -------
    ScoreTable
        Its ``study`` says how the scores were made, and is enough for :func:`rescore`.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> from fusion.study import Protocol, score_study
    >>> records = {f"p{n}": [synthetic_ecg(seed=0, subject=n, seconds=30)] for n in range(3)}
    >>> scores = score_study(ecg=records, ecg_matchers=["ecg_threshold"],
    ...                      protocol=Protocol(enrol_seconds=15, probes=2), workers=1)
    >>> scores
    <ScoreTable of ecg_threshold: 6 genuine and 12 impostor trials>
    >>> scores = score_study(ecg="qtdb", fingerprints="uareu")  # doctest: +SKIP
    """
    protocol = Protocol() if protocol is None else protocol
    if not isinstance(protocol, Protocol):
        raise InputError(f"protocol must be a fusion.study.Protocol, not {protocol!r}.")
    seed = whole_number("seed", seed, least=0)
    check_pairing(pairing)
    recordings: Dataset[Any] | None = None
    images: Dataset[Any] | None = None
    reading = Reading()
    if ecg is None and fingerprints is None:
        recordings, images = cohort_for(protocol, seed)
    if ecg is not None:
        recordings = as_recordings(
            ecg, lead=lead, sampling_rate=sampling_rate, ecg_units=ecg_units, pattern=ecg_pattern
        )
        rate = None if sampling_rate is None else float(sampling_rate)
        reading = Reading(
            lead=lead, sampling_rate=rate, ecg_units=ecg_units, ecg_pattern=ecg_pattern
        )
    if fingerprints is not None:
        images = as_impressions(fingerprints, ppi=ppi, pattern=fingerprint_pattern)
        reading = replace(
            reading,
            ppi=None if ppi is None else float(ppi),
            fingerprint_pattern=fingerprint_pattern,
        )

    matchers = [] if images is None else [create("fingerprint", backend=nbis_backend)]
    if recordings is not None:
        matchers += as_ecg_matchers(ecg_matchers)
        if not any(matcher.trait == "ecg" for matcher in matchers):
            raise InputError("There is ECG data and no ECG matcher. Name one, such as ecg_svm.")
    plan = plan_study(recordings, images, protocol, seed=seed, reading=reading, pairing=pairing)
    trials = Trials(plan, impostors, enrolled)
    trials.check_size(len(matchers))  # Before every file is read for its hash.
    if progress:
        print(*who_takes_part(plan), sep="\n", file=sys.stderr)
    warn_of_data_problems(plan)
    table = score_plan(
        plan,
        matchers,
        impostors=impostors,
        enrolled=trials.enrolled,
        transform=transform,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    for name, cause in table.study.get("likely_causes", {}).items():
        warnings.warn(f"{name}: {cause}", stacklevel=2)
    return table


def cohort_for(protocol: Protocol, seed: int) -> tuple[Dataset[Any], Dataset[Any]]:
    """The synthetic cohort, with enough data for the protocol's lengths and counts."""
    needed = protocol.enrol_seconds + 2 * protocol.probes * protocol.probe_seconds
    impressions = max(protocol.probes + 1, protocol.enrol_impression)
    return synthetic_cohort(seed=seed, seconds=max(needed, 300), impressions=impressions)


def score_plan(
    plan: Plan,
    matchers: Sequence[Matcher],
    *,
    workers: int | None,
    progress: bool,
    impostors: int | None = None,
    enrolled: Iterable[str] | None = None,
    transform: Transform | Mapping[str, Transform] | None = None,
    scheduler: str | None = None,
) -> ScoreTable:
    count = None if workers is None else whole_number("workers", workers, least=1)
    trials = Trials(plan, impostors, enrolled)
    trials.check_size(sum(len(column_names(matcher)) for matcher in matchers))
    transforms = by_trait(transform, list(plan.datasets))
    try:
        outcomes = run_matchers(
            plan,
            trials,
            matchers,
            transforms=transforms,
            workers=count,
            scheduler=scheduler,
            progress=progress,
        )
    except NbisError as error:
        raise InputError(str(error)) from None

    probe_subjects, probes = zip(*trials.probes, strict=True)
    columns = {
        "reference_subject": pd.Categorical(trials.subjects)[trials.references.ravel()],
        "probe_subject": pd.Categorical(list(probe_subjects)).repeat(trials.shape[1]),
        "probe": pd.Categorical(list(probes)).repeat(trials.shape[1]),
        **{name: outcome.scores.ravel() for name, outcome in outcomes.items()},
    }
    info = {
        name: MatcherInfo(
            matcher.trait,
            seconds=plan.protocol.probe_seconds if matcher.trait == "ecg" else _FINGERPRINT_SECONDS,
            own_threshold=matcher.own_threshold,
            closed_set=matcher.closed_set,
        )
        for matcher in matchers
        for name in column_names(matcher)
    }
    study = describe(plan, matchers, outcomes, trials.impostors)
    extras = {"enrolled": trials.enrolled, "transform": describe_transforms(transforms)}
    study |= {key: value for key, value in extras.items() if value}
    return ScoreTable(columns, info=info, study=study)
