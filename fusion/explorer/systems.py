"""The rules that the explorer offers."""

import itertools
from collections.abc import Iterator, Sequence

from fusion.errors import InputError
from fusion.rules import And, Cascade, CountedRule, Or, Single, Vote

MOST_MATCHERS = 4


def kinds_for(count: int) -> list[str]:
    """The kinds of rule for so many matchers. A number is a vote that needs so many yeses.

    >>> kinds_for(3)
    ['single', 'and', 'or', '2', 'cascade']
    """
    fused = ["and", "or", *map(str, range(2, count)), "cascade"]
    return ["single", *fused] if count > 1 else ["single"]


def rule_of(kind: str, matchers: Sequence[str]) -> CountedRule:
    """A single matcher is the first of them."""
    if kind not in kinds_for(len(matchers)) or len(matchers) > MOST_MATCHERS:
        raise InputError(f"The explorer has no rule {kind!r} for {len(matchers)} matchers.")
    if kind.isdigit():
        return Vote(*matchers, k=int(kind))
    if kind == "single":
        return Single(matchers[0])
    return {"and": And, "or": Or, "cascade": Cascade}[kind](*matchers)


def kind_of(rule: CountedRule) -> str:
    return str(rule.k) if type(rule) is Vote else rule.name


def every_rule(matchers: Sequence[str]) -> Iterator[CountedRule]:
    """Each rule on each ordering of any of the matchers, from the simplest up.

    >>> len(list(every_rule("ab"))), len(list(every_rule("abcd")))
    (8, 256)
    """
    yield from map(Single, matchers)
    for count in range(2, len(matchers) + 1):
        for kind in kinds_for(count)[1:]:
            yield from (rule_of(kind, order) for order in itertools.permutations(matchers, count))
