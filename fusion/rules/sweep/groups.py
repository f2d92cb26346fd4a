"""The kinds of trial that a rule is counted on: genuine, impostor, and each kind of attack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.rules.sweep.sampling import PairingSample, Trials
from fusion.rules.sweep.spoofing import copyable_traits, real_attacks, with_copied_trait
from fusion.scores import AllPairings, Scores, ScoreTable, tables_of


class Group(NamedTuple):
    """A kind of trial: "genuine", "impostor", or "attack" with the name of one."""

    kind: str
    attack: str = ""


GENUINE, IMPOSTOR = Group("genuine"), Group("impostor")


def has_real_attacks(scores: Scores) -> bool:
    return any(table.is_attack.any() for table in tables_of(_source(scores)))


def attack_names(scores: Scores) -> list[str]:
    """The kinds of attack row or, if there are none, the traits of which a copy is simulated."""
    scores = _source(scores)
    tables = tables_of(scores)
    if has_real_attacks(scores):
        return sorted({name for table in tables for name in real_attacks(table)})
    if isinstance(scores, AllPairings):
        return [t for table in tables for t in _only_trait(table) or copyable_traits(table)]
    return copyable_traits(scores)


def attack_group(scores: Scores, name: str) -> Group:
    """The group of a kind of attack, or of a copied trait, which must be one of these scores'."""
    if name not in (known := checked_attack_names(scores)):
        raise unknown_name("trait or attack", name, known)
    return Group("attack", name)


def checked_attack_names(scores: Scores) -> list[str]:
    if not (names := attack_names(scores)):
        raise InputError("Spoof rates need subject names or attack rows.")
    return names


def attack_sizes(scores: Scores) -> dict[str, int]:
    """The number of real attack rows of each kind."""
    kinds = [real_attacks(table) for table in tables_of(_source(scores))]
    return {
        name: max(int(rows[name].sum()) for rows in kinds if name in rows)
        for name in sorted({name for rows in kinds for name in rows})
    }


def trials_of(scores: Scores, group: Group, matchers: Sequence[str] = ()) -> list[Trials]:
    """A group's trials in each independent table that holds any of the matchers."""
    if isinstance(scores, PairingSample) and group.kind == "attack":
        sample = scores.of_attack(group.attack, trials_of(scores.pairings, group, scores.matchers))
        return [Trials(sample, np.ones(len(sample), dtype=bool))]
    return [_in_table(scores, table, group) for table in tables_of(scores, matchers)]


def _in_table(scores: Scores, table: ScoreTable, group: Group) -> Trials:
    if group.kind != "attack":
        return Trials(table, table.is_genuine if group == GENUINE else table.is_impostor)
    # The attacker presents their own trait wherever they have no artefact.
    rows: NDArray[np.bool_] = table.is_impostor
    if has_real_attacks(scores):
        rows = real_attacks(table).get(group.attack, rows)
    elif isinstance(scores, AllPairings) and _only_trait(table) == [group.attack]:
        rows = table.is_genuine
    elif any(info.trait == group.attack for info in table.info.values()):
        table = with_copied_trait(table, group.attack)
        rows = np.ones(len(table), dtype=bool)
    return Trials(table, rows)


def _only_trait(table: ScoreTable) -> list[str]:
    traits = {info.trait for info in table.info.values()}
    return list(traits) if len(traits) == 1 else []


def _source(scores: Scores) -> Scores:
    return scores.pairings if isinstance(scores, PairingSample) else scores
