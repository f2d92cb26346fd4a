"""Look up the trials of one file in another: in a list of scores, or of one score a probe."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores.formats.common import NAME_THE_COLUMNS, ScoreFile, warn
from fusion.scores.identity import describe_trial, first_repeat, trial_keys
from fusion.scores.names import stem
from fusion.scores.table import attack_rows

_TRUE_PAIRS = re.compile(r"(?<![a-z])(tp|true|genuines?|mate[ds]|targets?)(?![a-z])", re.IGNORECASE)


def is_attack_detector(file: ScoreFile) -> bool:
    """Whether a file has attacks, no impostors, and one row for each probe."""
    trials = file.trials
    is_attack = attack_rows(trials)
    if "probe" not in trials or not is_attack.any():
        return False
    if file.has_labels and not (file.is_genuine | is_attack).all():
        return False
    return first_repeat(trials.filter(["probe_subject", "probe", "attack"])) is None


def rows_for(base: ScoreFile, file: ScoreFile) -> NDArray[np.intp]:
    """The row of ``file`` that belongs to each trial of ``base``."""
    attempts = [(_find(base, file, pairing), pairing) for pairing in _column_mappings(base, file)]
    if not attempts:
        unnamed = file if "probe" in base.trials else base
        raise InputError(
            f"{unnamed.label} cannot be joined with other files: it names no subjects and no "
            "probes, so nothing says which rows are the same trial. Evaluate each file alone or, "
            f"if it does name them, {NAME_THE_COLUMNS}."
        )
    (rows, firsts), pairing = max(attempts, key=lambda attempt: (attempt[0][0] >= 0).sum())
    if (is_missing := rows < 0).any():
        raise InputError(
            f"The files cannot be joined: {file.label} lacks {is_missing.sum():,} of the "
            f"{len(rows):,} trials in {base.label}, such as "
            f"{describe_trial(base.trials, int(is_missing.argmax()))}. Its own first row is "
            f"{describe_trial(file.trials, 0)}. Give every trial a row, with an empty score where "
            f"a capture failed. If the names are in other columns, {NAME_THE_COLUMNS}."
        )
    _check_repeats(file, firsts)
    is_by_probe = {"reference", "reference_subject"}.isdisjoint(pairing)
    _check_labels(base, file, rows, is_by_probe)
    if is_by_probe and len(np.unique(rows)) < len(rows):
        warn(f"{file.label} has one score for each probe, which was given to all of its trials.")
    if pairing.get("reference") == "probe":
        warn(f"{file.label} has each trial's two names in the opposite order to {base.label}.")
    if unused := len(firsts) - int(np.isin(firsts, rows).sum()):
        warn(
            f"{file.label}: {unused:,} of {len(firsts):,} rows were left out, because they are "
            f"not among the trials of {base.label}."
        )
    return rows


def _column_mappings(base: ScoreFile, file: ScoreFile) -> Iterator[dict[str, str]]:
    """The ways in which the file's columns may stand for the base's, the likeliest first."""
    has, own = set(base.trials), set(file.trials)
    references = [name for name in ("reference", "reference_subject") if name in has]
    reference = next((name for name in ("reference", "reference_subject") if name in own), None)
    if "probe" not in own:
        return
    if not reference or not references or is_attack_detector(file):
        if "probe" in has:
            is_unique = first_repeat(file.trials[["probe"]]) is None
            more = [] if is_unique else sorted({"probe_subject", "attack"} & has & own)
            yield {name: name for name in ("probe", *more)}
    elif probe := next((name for name in ("probe", "probe_subject") if name in has), None):
        for name in references:
            yield {reference: name, "probe": probe}
        yield {reference: probe, "probe": references[0]}


def _find(
    base: ScoreFile, file: ScoreFile, pairing: Mapping[str, str]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The file's first row for each of the base's trials (or -1), and for each of its own."""
    renamed = pd.DataFrame({own: base.trials[name] for own, name in pairing.items()})
    wanted, keys = trial_keys([renamed, file.trials], list(pairing))
    distinct, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    found = pd.Index(distinct).get_indexer(wanted)
    return np.where(found < 0, -1, firsts[found]), firsts[inverse]


def _check_repeats(file: ScoreFile, firsts: NDArray[np.intp]) -> None:
    for matcher in file.matchers:
        scores = file.trials[matcher].to_numpy()
        # A trial that was scored twice may differ by rounding.
        differs = ~np.isclose(scores, scores[firsts], rtol=1e-5, atol=0, equal_nan=True)
        if differs.any():
            raise InputError(
                f"{file.label} cannot be joined with other files: it gives different scores to "
                f"{describe_trial(file.trials, int(differs.argmax()))}. Keep one. If a further "
                "column tells the trials apart, name both, as in --column probe=2,3 (columns= in "
                "Python)."
            )


def _check_labels(base: ScoreFile, file: ScoreFile, rows: NDArray[np.intp], by_probe: bool) -> None:
    is_attack = attack_rows(base.trials)
    differs = np.zeros(len(rows), dtype=bool)
    if file.has_labels and base.has_labels:
        is_own_attack = attack_rows(file.trials)[rows]
        if is_attack.any() and is_own_attack.any():
            differs |= is_attack != is_own_attack
        is_attack = is_attack | is_own_attack
        if not by_probe:
            differs |= (base.is_genuine != file.is_genuine[rows]) & ~is_attack
    if by_probe and "probe_subject" in base.trials:
        # Probes that are numbered within each subject would share one another's scores.
        owners = pd.Series(base.trials["probe_subject"].array.codes[~is_attack])
        first_owners = owners.groupby(rows[~is_attack]).transform("first")
        differs[~is_attack] |= (owners != first_owners).to_numpy()
    if differs.any():
        raise InputError(
            f"The files cannot be joined: {base.label} and {file.label} disagree on the label or "
            f"the subject of {describe_trial(base.trials, int(differs.argmax()))}. Correct one of "
            "them, and give each probe a name of its own."
        )


def lists_true_pairs(file: ScoreFile) -> bool:
    """Whether a file is a list of the genuine pairs, as pyeer's identification files have."""
    is_pairs = set(file.trials) == {"reference", "probe"}
    return is_pairs and _TRUE_PAIRS.search(stem(file.path)) is not None


def labelled_by(pairs: ScoreFile, file: ScoreFile) -> ScoreFile:
    """A list of scores, whose trials are genuine if they are among these pairs."""
    true_keys, keys = trial_keys([pairs.trials, file.trials], ["reference", "probe"])
    if (is_missing := ~np.isin(true_keys, keys)).any():
        raise InputError(
            f"The files cannot be joined: {file.label} has no score for the genuine trial "
            f"{describe_trial(pairs.trials, int(is_missing.argmax()))} of {pairs.label}. Give it "
            "a row, with an empty score if the capture failed."
        )
    warn(f"The pairs in {pairs.label} were taken as genuine, and all others as impostor trials.")
    return replace(file, trials=file.trials.assign(genuine=np.isin(keys, true_keys)))
