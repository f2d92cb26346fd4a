"""Cutting one matcher's trials into blocks that can be scored, and cached, on their own.

This is where the rule on learning is kept: nobody in a block's trials is among those whom its
copy of the matcher is fitted on.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from fusion.matchers import Matcher
from fusion.study.seeding import shuffled

FOLDS = 5
# About a second of fingerprint matching: worth sending to a worker, and little to lose.
_TRIALS_IN_A_BLOCK = 1000
# A large study is cut both ways, so that no job carries everyone's probes for one reference.
_REFERENCES_IN_A_TILE = 8

People = tuple[str, ...]


@dataclass(frozen=True)
class Block:
    """Work for one fresh copy of a matcher.

    Attributes
    ----------
    training
        The people to fit it on, or None if it does not learn from others.
    enrolled
        The people it enrols.
    trials
        Groups of references, each with the people whose probes are scored against them.
    """

    training: People | None
    enrolled: People
    trials: tuple[tuple[People, People], ...]


def cut_blocks(
    matcher: Matcher, people: People, probes: int, seed: int, *, share: float = 1.0
) -> list[Block]:
    """Cover every trial among ``people``, who have ``probes`` probes in all, exactly once.

    Where only a ``share`` of those trials will be scored, the blocks are larger to match.
    """
    if matcher.learns_from_others:
        return _between_folds(people, seed, enrol_everyone=matcher.closed_set)
    if matcher.closed_set:
        return [Block(None, people, ((people, people),))]
    references, probers = int(_TRIALS_IN_A_BLOCK / (probes * share)), len(people)
    if share == 1 and probes > _TRIALS_IN_A_BLOCK:
        references, probers = _REFERENCES_IN_A_TILE, _TRIALS_IN_A_BLOCK * len(people) // probes
    parts = _groups(people, probers)
    return [
        Block(None, group, ((group, part),))
        for group in _groups(people, references)
        for part in parts
    ]


def enrolling_only(enrolled: Sequence[str], blocks: Sequence[Block]) -> list[Block]:
    """The blocks with only these people as references, who enrol in the order given."""

    def among(people: People) -> People:
        return tuple(sorted(places.keys() & people, key=places.__getitem__))

    places = {person: place for place, person in enumerate(enrolled)}
    kept = []
    for block in blocks:
        trials = [(among(references), probers) for references, probers in block.trials]
        if trials := [group for group in trials if group[0]]:
            kept.append(Block(block.training, among(block.enrolled), tuple(trials)))
    return kept


def _groups(people: People, size: int) -> list[People]:
    size = max(size, 1)
    return [people[start : start + size] for start in range(0, len(people), size)]


def split_into_folds(people: Sequence[str], seed: int) -> list[People]:
    order = shuffled(people, "folds", seed)
    count = min(FOLDS, len(order))
    return [tuple(order[fold::count]) for fold in range(count)]


def _between_folds(people: People, seed: int, *, enrol_everyone: bool) -> list[Block]:
    folds = split_into_folds(people, seed)
    blocks = []
    for a, b in combinations(range(len(folds)), 2):
        trials = [(folds[a], folds[b]), (folds[b], folds[a])]
        # Every genuine trial lies within a fold. A copy that left out only that fold would be
        # better trained than those that score most impostors, so a fold borrows the copy that
        # also leaves out the next one.
        trials += [
            (folds[own], folds[own])
            for own, other in ((a, b), (b, a))
            if (own + 1) % len(folds) == other
        ]
        inside = {*folds[a], *folds[b]}
        training = tuple(person for person in people if person not in inside)
        enrolled = people if enrol_everyone else folds[a] + folds[b]
        blocks.append(Block(training, enrolled, tuple(trials)))
    return blocks
